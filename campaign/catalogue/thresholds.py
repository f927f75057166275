"""Critical points. They stand apart from the models so that the analysis need not load numba."""

import math

# 2 sin(pi / 18), spelt out because streams are keyed by p and libraries differ in the last bit.
_TRIANGULAR_BOND = 0.3472963553338607
# Wang, Zhou, Zhang, Garoni and Deng (2013), as quoted by Xu et al.
_CUBIC_BOND = 0.24881182

_PERCOLATION = {
    "square-bond": 0.5,
    "triangular-site": 0.5,
    "triangular-bond": _TRIANGULAR_BOND,
    "cubic-bond": _CUBIC_BOND,
}
MODEL_NAMES = (*_PERCOLATION, "random-cluster")


def critical_p(model: str, q: float) -> float:
    """NaN for a model whose critical point is not known."""
    if model == "random-cluster":
        return math.sqrt(q) / (1 + math.sqrt(q))
    return _PERCOLATION.get(model, math.nan)

"""Quantities that are functions of the means at one L, with errors from their covariance."""

import math
from collections.abc import Callable, Mapping

from analysis.means.data import Dataset, Mean

# From means and the number of edges, to a value and its gradient.
Formula = Callable[[Mapping[str, float], int | None], tuple[float, dict[str, float]]]


def _pseudobridge_count(
    means: Mapping[str, float], edges: int | None
) -> tuple[float, dict[str, float]]:
    if edges is None:
        raise KeyError("edges")
    return edges * means["rho_pb"], {"rho_pb": edges}


def _branch_share(means: Mapping[str, float], _edges: int | None) -> tuple[float, dict[str, float]]:
    occupied = means["rho_b"] + means["rho_j"] + means["rho_n"]
    share = means["rho_b"] / occupied
    slope = -share / occupied
    return share, {"rho_b": 1 / occupied + slope, "rho_j": slope, "rho_n": slope}


def _burnt_share(means: Mapping[str, float], _edges: int | None) -> tuple[float, dict[str, float]]:
    kept = means["C_lf"] / means["C1"]
    return 1 - kept, {"C_lf": -1 / means["C1"], "C1": kept / means["C1"]}


DERIVED: dict[str, Formula] = {
    "N_pb": _pseudobridge_count,
    "branch_share": _branch_share,
    "burnt_share": _burnt_share,
}


def add_derived(dataset: Dataset) -> None:
    bounded = set()
    for name, formula in DERIVED.items():
        for size in sorted({size for by_size in dataset.means.values() for size in by_size}):
            here = {key: means[size] for key, means in dataset.means.items() if size in means}
            try:
                values = {key: mean.value for key, mean in here.items()}
                value, gradient = formula(values, dataset.system.edges(size))
            except (KeyError, ZeroDivisionError):
                continue
            if name in here:
                continue
            if covariance := dataset.covariance.get(size):
                terms = (
                    gradient[a] * gradient[b] * covariance[a, b] for a in gradient for b in gradient
                )
                variance = sum(terms)
                error = math.sqrt(variance) if variance >= 0 else math.nan
            else:
                error = sum(abs(slope) * here[key].error for key, slope in gradient.items())
                bounded |= {name} if len(gradient) > 1 else set()
            samples = here[next(iter(gradient))].samples
            dataset.means.setdefault(name, {})[size] = Mean(value, error, samples)
    if bounded:
        names = " and ".join(sorted(bounded))
        dataset.notes.append(
            f"a table holds no covariances, so the errors of {names} are upper bounds"
        )

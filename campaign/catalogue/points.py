"""What a campaign is made of: points, and the columns measured at each."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

_NEARLY_EQUAL = 1e-9


def digits(value: float) -> str:
    """Ten digits; or all of them, where ten would pass for a round number."""
    short = f"{value:.10g}"
    return repr(value) if float(short) != value and len(short) < 10 else short


def near_twins(systems: Iterable[tuple[str, float, float]]) -> list[str]:
    """A warning for each pair of (model, p, q) that differ only as rounding errors do."""
    doubts = []
    in_order = sorted(set(systems), key=lambda one: (one[0], round(one[2], 7), *one[1:]))
    for a, b in itertools.pairwise(in_order):
        pairs = zip(a[1:], b[1:], strict=True)
        if a[0] == b[0] and all(math.isclose(*pair, rel_tol=_NEARLY_EQUAL) for pair in pairs):
            name, i = ("p", 1) if a[2] == b[2] else ("q", 2)
            doubts.append(
                f"{name} = {a[i]!r} and {name} = {b[i]!r} differ only by rounding, yet are "
                "separate systems, each with its own samples and fits"
            )
    return list(dict.fromkeys(doubts))


class Point(NamedTuple):
    model: str
    p: float
    q: float
    L: int

    def __str__(self) -> str:
        weight = f", q = {digits(self.q)}" if self.q != 1 else ""
        return f"{self.model} at p = {digits(self.p)}{weight}, L = {self.L}"


@dataclass(frozen=True)
class Column:
    """A quantity that the kernels count as an integer, and that is reported as count / divisor."""

    name: str
    divisor: int = 1
    is_observable: bool = True

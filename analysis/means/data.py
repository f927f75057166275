"""Means against L: what the fits start from."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.models import MODELS, Model
from campaign.catalogue.points import digits
from campaign.catalogue.structure import Structure, structure_of
from campaign.shared import Sampled

Floats = NDArray[np.float64]
Covariance = dict[tuple[str, str], float]
# Lets a CSV file give an irrational threshold to seven digits.
_CRITICAL_WITHIN = 1e-7
_LEAST_POWER = 0.1


class System(NamedTuple):
    """The points that differ only in L."""

    model: str
    p: float | None  # None: a table's own model, at a threshold that it does not give
    q: float
    own: Model | None = None  # on a lattice that is not built in

    def __str__(self) -> str:
        weight = f", q = {digits(self.q)}" if self.has_q else ""
        return f"{self.model}{weight}" + ("" if self.p is None else f", p = {digits(self.p)}")

    @property
    def entry(self) -> Model | None:
        """None for a table's own model."""
        return self.own or MODELS.get(self.model)

    @property
    def structure(self) -> Structure | None:
        """That of the user's own cell; None for a built-in lattice or a table's own model."""
        return structure_of(self.own.own_cell) if self.own and self.own.own_cell else None

    def scales_alike(self, size: int, other: int) -> bool:
        """Two sizes of a user's lattice do not, if it falls into more components at one of them."""
        structure = self.structure
        return not structure or len(set(map(structure.spanning_components, (size, other)))) == 1

    @property
    def has_q(self) -> bool:
        return self.q != 1 or bool(self.entry and self.entry.max_q)

    @property
    def is_critical(self) -> bool:
        """Known to be so."""
        if self.entry is None or self.p is None:
            return False
        return math.isclose(self.p, self.entry.critical_p(self.q), abs_tol=_CRITICAL_WITHIN)

    @property
    def dimension(self) -> int | None:
        """None if it is not known, or if the lattice spans fewer dimensions than its cell has."""
        is_flat = self.structure and not self.structure.spans_all
        return self.entry.lattice.dimension if self.entry and not is_flat else None


class Mean(NamedTuple):
    value: float
    error: float
    samples: int | None = None


@dataclass(frozen=True)
class Curve:
    sizes: Floats
    values: Floats
    errors: Floats

    def where(self, keep: NDArray[np.bool_]) -> "Curve":
        return Curve(self.sizes[keep], self.values[keep], self.errors[keep])

    def at_sizes_of(self, other: "Curve") -> "Curve":
        return self.where(np.isin(self.sizes, other.sizes))

    @property
    def is_a_power(self) -> bool:
        """Whether the larger sizes go on as a power of L, where a density would level off."""
        if len(self.sizes) < 3 or not (np.all(self.values > 0) or np.all(self.values < 0)):
            return False
        x, y, middle = np.log(self.sizes), np.log(np.abs(self.values)), len(self.sizes) // 2
        early, late = (
            np.polyfit(x[at], y[at], 1)[0] for at in (np.s_[: middle + 1], np.s_[middle:])
        )
        return bool(abs(late) > max(_LEAST_POWER, abs(early) / 2))


@dataclass
class Dataset:
    system: System
    means: dict[str, dict[int, Mean]] = field(default_factory=dict)  # by observable, then L
    covariance: dict[int, Covariance] = field(default_factory=dict)
    sampled: dict[int, Sampled] = field(default_factory=dict)  # the sizes that checkpoints hold
    # For each control, how many errors its plain mean lies from its exact one, at each L.
    control_pulls: dict[str, list[float]] = field(default_factory=dict)
    untrusted_sizes: set[int] = field(default_factory=set)
    plain_sizes: list[int] = field(default_factory=list)  # where control variates were not possible
    # The means if the threshold were higher by its error, by observable and then L.
    nudged: dict[str, dict[int, float]] = field(default_factory=dict)
    is_in_a_scan: bool = False
    from_tables: set[str] = field(default_factory=set)  # observables that we did not measure
    notes: list[str] = field(default_factory=list)

    @property
    def tau(self) -> dict[int, float]:
        """The longest autocorrelation time at each size that has one."""
        return {size: one.tau for size, one in self.sampled.items() if one.tau}

    @property
    def sizes(self) -> list[int]:
        return sorted({size for by_size in self.means.values() for size in by_size})

    def curve(self, observable: str, is_nudged: bool = False) -> Curve:
        """The means that can be fitted; or what they would be at a threshold one error higher."""
        nudged = self.nudged.get(observable, {}) if is_nudged else {}
        rows = [
            (size, nudged.get(size, mean.value), mean.error)
            for size, mean in sorted(self.means[observable].items())
            if size not in self.untrusted_sizes and mean.error > 0
        ]
        return Curve(*np.array(rows, float).reshape(-1, 3).T)

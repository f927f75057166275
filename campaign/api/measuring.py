"""Measuring a single configuration, given as arrays, with the kernels of a run."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from campaign.api.arrays import LatticeLike, Periodic, checked_groups, configuration_from
from campaign.api.configurations import Configuration
from campaign.api.loops import loop_counts
from campaign.catalogue.ensembles import BondPercolation
from campaign.catalogue.geometries import Torus
from campaign.catalogue.lattices import KernelFamily
from campaign.catalogue.models import Model
from campaign.catalogue.observables import OBSERVABLES, Needs
from campaign.geometry.measurement import Measurement


@dataclass(frozen=True)
class _GivenGeometry(Torus):
    """The geometry of a user's array, which has one shape and no L."""

    sides: tuple[int, ...]
    edge_count: int

    def shape(self, size: int) -> tuple[int, ...]:
        return self.sides

    def edges(self, size: int) -> int:
        return max(1, self.edge_count)


def measure(
    bonds: ArrayLike | None = None,
    lattice: LatticeLike = None,
    sites: ArrayLike | None = None,
    observables: Iterable[str] = (),
    periodic: Periodic = True,
) -> dict[str, float]:
    """Every observable of one configuration, by name.

    `bonds[k][x]` says whether bond k of cell x is there, and `sites[s][x]` whether its site s is
    occupied; `sites` alone means site percolation. `lattice` is a name, or a cell such as
    {"sites": 1, "bonds": [[0, 0, [1, 0]], [0, 0, [0, 1]]]}; without it, the shapes pick square,
    triangular or cubic. `observables` names optional groups. `periodic` is for all axes, or each.
    """
    groups, given = checked_groups(observables), configuration_from(bonds, lattice, sites, periodic)
    geometry = _GivenGeometry(given.lattice, given.bonds.shape[1:], given.edges)
    every = Model("", geometry, BondPercolation).columns(0, groups)
    columns = [column for column in every if column.is_observable]
    counts = _counts(given, [column.name for column in columns])
    return {
        name: counts[name] if divisor == 1 else counts[name] / divisor
        for name, divisor in ((column.name, column.divisor) for column in columns)
    }


def classify(
    bonds: ArrayLike | None = None,
    lattice: LatticeLike = None,
    sites: ArrayLike | None = None,
    observables: Iterable[str] = (),
    periodic: Periodic = True,
) -> NDArray[np.uint8]:
    """The class of each bond, indexed [k][x]: 0 empty, 1 branch, 2 junction, 3 nonbridge.

    The arguments are those of `measure`; `observables` has no effect.
    """
    checked_groups(observables)
    return configuration_from(bonds, lattice, sites, periodic).classes()


def _counts(given: Configuration, names: list[str]) -> dict[str, int]:
    lattice, shape, counts = given.lattice, given.bonds.shape[1:], {}
    if len(set(shape)) > 1 or not lattice.min_size <= shape[0] <= lattice.max_size:
        # The tuned kernels need equal sides.
        lattice = replace(lattice, kernel=KernelFamily.GENERAL)
        if lattice.loop_divisor:
            counts = loop_counts(given)
        names = [name for name in names if OBSERVABLES[name].needs is not Needs.LOOPS]
    return counts | dict(
        zip(names, Measurement(lattice, names).measure(given.batch())[0].tolist(), strict=True)
    )

"""This module measures a single configuration, given as arrays, with the same kernels as a
campaign."""

# With this, help() shows the names of the types, and not pages of NumPy's definitions.
from __future__ import annotations

import functools
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from campaign.api.arrays import LatticeLike, Periodic, checked_groups, configuration_from
from campaign.api.loops import loop_counts
from campaign.catalogue.ensembles import BondPercolation
from campaign.catalogue.geometries import Torus
from campaign.catalogue.lattices import Lattice
from campaign.catalogue.models import Model
from campaign.catalogue.observables import OBSERVABLES, Needs
from campaign.geometry.batch import batch_of
from campaign.geometry.measurement import Measurement, has_a_tuned_kernel

# For a small array, preparing takes longer than measuring, and the memory that is kept is little.
_MOST_BONDS_TO_KEEP = 2**17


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
    """Measure the bond classes, the largest clusters and the loops of one configuration.

    A bridge is a bond whose deletion splits its cluster. It is a branch if one of the two parts is
    a tree, and a junction otherwise. All other bonds are nonbridges.

    Args:
        bonds: Booleans, where `bonds[k][x]` says whether bond k of the cell at x is present. On the
            square lattice the shape is (2, L0, L1), and bond k leads along axis k. By default all
            bonds between occupied sites are present.
        lattice: A name such as "kagome", or a cell such as
            `{"sites": 1, "bonds": [[0, 0, [1, 0]], [0, 0, [0, 1]]]}`, in which each bond is [from,
            to, offset in cells]. By default the shapes choose square, triangular or (hyper)cubic.
        sites: Booleans, where `sites[s][x]` says whether site s of the cell at x is occupied. With
            one site per cell, a plain image will do. By default all sites are occupied.
        observables: Optional groups to measure too: "wrapping", "clusters", "paths", "sizes"
            or "moments".
        periodic: Whether the boundaries are periodic, for all axes or for each.

    Returns:
        A dict of numbers. `rho_b`, `rho_j` and `rho_n` are the branches, junctions and nonbridges
        per lattice edge. `C1` is the number of sites in the largest cluster. `C_lf` is that
        without the branches, and `C_bf`, the backbone, is that without any bridges. On the
        built-in planar lattices `H_lf` and `H_bf` are the longest loops round those clusters.
        docs/observables.md defines all the keys.

    Raises:
        InputError: If the arrays do not describe a configuration.

    Example:
        >>> import percgeom
        >>> found = percgeom.measure(sites=[[1, 1, 1], [1, 1, 0]], periodic=False)
        >>> found["C1"], found["C_bf"]
        (5, 4)
    """
    groups, given = checked_groups(observables), configuration_from(bonds, lattice, sites, periodic)
    request = given.lattice, given.bonds.shape[1:], given.edges, tuple(groups)
    is_small = given.bonds.size <= _MOST_BONDS_TO_KEEP
    plan = _kept_plan(threading.get_ident(), *request) if is_small else _plan(*request)
    # Only some optional groups count the occupied sites, so packing those is otherwise spared.
    counts = plan.measurement.measure_one(batch_of(given.bonds, given.sites if groups else None))
    if plan.walks_loops:
        counts |= loop_counts(given)
    counts |= {name: counts[a] * counts[b] for name, (a, b) in plan.products.items()}
    return {name: counts[name] if by == 1 else counts[name] / by for name, by in plan.divisors}


def classify(
    bonds: ArrayLike | None = None,
    lattice: LatticeLike = None,
    sites: ArrayLike | None = None,
    observables: Iterable[str] = (),
    periodic: Periodic = True,
) -> NDArray[np.uint8]:
    """Say which bonds of one configuration are branches, junctions and nonbridges.

    Args:
        bonds, lattice, sites, periodic: They describe the configuration, as for `measure`.
        observables: It has no effect, and is there so that one call suits both functions.

    Returns:
        An array that is indexed like `bonds`. It holds 0 for no bond, 1 for a branch (a bridge
        with a tree on one side), 2 for a junction (any other bridge) and 3 for a nonbridge.

    Raises:
        InputError: If the arrays do not describe a configuration.

    Example:
        >>> import percgeom
        >>> classes = percgeom.classify(sites=[[1, 1, 1], [1, 1, 0]], periodic=False)
        >>> classes[1].tolist()  # the bonds from each site to the next in its row
        [[3, 1, 0], [3, 0, 0]]
    """
    checked_groups(observables)
    return configuration_from(bonds, lattice, sites, periodic).classes()


class _Plan(NamedTuple):
    """How to measure the arrays of one shape."""

    measurement: Measurement
    walks_loops: bool  # because the planar kernel cannot take this shape
    products: dict[str, tuple[str, ...]]  # the factors of each, which are measured too
    divisors: list[tuple[str, int]]  # of every observable


def _plan(lattice: Lattice, shape: tuple[int, ...], edges: int, groups: tuple[str, ...]) -> _Plan:
    """Choose the kernels, and find what each count is divided by."""
    every = Model("", _GivenGeometry(lattice, shape, edges), BondPercolation).columns(0, groups)
    wanted = [OBSERVABLES[column.name] for column in every if column.is_observable]
    walks_loops = bool(lattice.loop_divisor) and not has_a_tuned_kernel(lattice, shape)
    counted = (one for one in wanted if not (walks_loops and one.needs is Needs.LOOPS))
    return _Plan(
        Measurement(lattice, [one.name for one in counted if not one.factors], shape),
        walks_loops,
        {one.name: one.factors for one in wanted if one.factors},
        [(column.name, column.divisor) for column in every if column.is_observable],
    )


@functools.lru_cache(maxsize=32)
def _kept_plan(_thread: int, *request: Any) -> _Plan:
    """Return a plan that is kept for the next call. Threads must not share a kernel's memory."""
    return _plan(*request)

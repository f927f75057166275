"""This module turns a user's arrays into a configuration, or says plainly why it cannot."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from campaign.api.configurations import Configuration
from campaign.catalogue.cells import bravais, unit_steps
from campaign.catalogue.lattices import LATTICES, MOST_SITES, TRIANGULAR, Lattice
from campaign.catalogue.observables import group_names
from campaign.catalogue.own_cells import CellError, checked_cell, own_lattice
from campaign.geometry.batch import Booleans
from campaign.geometry.neighbours import bonds_that_count
from campaign.parsing.document import unknown
from campaign.terminal.errors import InputError

LatticeLike = str | Mapping[str, Any] | None
Periodic = bool | Sequence[bool]
_HYPERCUBIC = {
    one.dimension: one
    for one in LATTICES.values()
    if one.cell == bravais(*unit_steps(one.dimension))
}


def configuration_from(
    bonds: ArrayLike | None,
    lattice: LatticeLike = None,
    sites: ArrayLike | None = None,
    periodic: Periodic = True,
) -> Configuration:
    """Check the arguments of `measure`, and return the configuration that they describe."""
    if bonds is None and sites is None:
        raise InputError("give bonds, or sites, or both")
    present, occupied = _booleans("bonds", bonds), _booleans("sites", sites)
    chosen = _guessed(present, occupied) if lattice is None else _named(lattice)
    cell = chosen.cell
    if occupied is not None and occupied.ndim == cell.dimension and cell.sites == 1:
        occupied = occupied[np.newaxis]
    shapes = set()
    for name, array, planes in (
        ("bonds", present, len(cell.bonds)),
        ("sites", occupied, cell.sites),
    ):
        if array is not None and (array.ndim != cell.dimension + 1 or len(array) != planes):
            wanted = ", ".join([str(planes), *(f"L{axis}" for axis in range(cell.dimension))])
            raise InputError(
                f"on this lattice {name} must have shape ({wanted}), not {array.shape}"
            )
        shapes |= set() if array is None else {array.shape[1:]}
    if len(shapes) > 1:
        raise InputError(
            f"bonds and sites must have the same sides, not {' and '.join(map(str, shapes))}"
        )
    [shape] = shapes
    wraps = _periodic_axes(chosen, shape, periodic)
    counted, edges = bonds_that_count(chosen, present, occupied, wraps)
    return Configuration(chosen, counted, occupied, edges)


def checked_groups(observables: Any) -> list[str]:
    """Return the names of optional groups in lower case. One name may stand for a list of one."""
    is_several = isinstance(observables, Iterable) and not isinstance(observables, str)
    groups = [str(group).lower() for group in (observables if is_several else [observables])]
    for group in groups:
        if group not in group_names():
            raise InputError(unknown("group of observables", group, group_names()))
    return groups


def _booleans(name: str, given: ArrayLike | None) -> Booleans | None:
    """Return an array as booleans, or refuse it if it holds anything but two truth values."""
    if given is None:
        return None
    try:
        # What is masked is vacant. `np.ma` also keeps the masks of a list of masked planes.
        is_plain = type(given) is np.ndarray
        array: Any = given if is_plain else np.asarray(np.ma.asarray(given).filled(0))
    except ValueError as error:
        raise InputError(f"{name} must be a rectangular array") from error
    if array.dtype == bool:
        return np.asarray(array)
    # Image libraries write true as 255.
    true = 255 if array.dtype == np.uint8 and array.max(initial=0) == 255 else 1
    if array.dtype.kind not in "iuf" or not ((array == 0) | (array == true)).all():
        raise InputError(f"{name} must hold only True and False, or 1 and 0")
    return np.asarray(array, bool)


def _named(lattice: str | Mapping[str, Any]) -> Lattice:
    """Return the lattice that the user gave by its name or as a cell."""
    if isinstance(lattice, str):
        if lattice.lower() not in LATTICES:
            raise InputError(unknown("lattice", lattice, LATTICES))
        return LATTICES[lattice.lower()]
    try:
        return own_lattice("", checked_cell(lattice))
    except CellError as error:
        raise InputError(f"lattice: {error}") from error


def _guessed(bonds: Booleans | None, sites: Booleans | None) -> Lattice:
    """Return the lattice that the arrays' shapes suggest: square, triangular or (hyper)cubic."""
    if bonds is not None:
        shape, dimension = bonds.shape, bonds.ndim - 1
        if shape[:1] == (3,) and dimension == 2:
            return TRIANGULAR
    else:
        assert sites is not None
        dimension = sites.ndim - (sites.ndim > 2 and len(sites) == 1)
        shape = (dimension,)
    if shape[:1] == (dimension,) and dimension in _HYPERCUBIC:
        return _HYPERCUBIC[dimension]
    if bonds is None:
        raise InputError("without a lattice, sites must have from 2 to 7 axes")
    raise InputError(
        f"name a lattice, or give bonds the shape (2, L, L), (3, L, L) or (3, L, L, L), not {shape}"
    )


def _periodic_axes(
    lattice: Lattice, shape: tuple[int, ...], periodic: Periodic
) -> tuple[bool, ...]:
    """Return whether each axis is periodic, after checking that its side is long
    enough for that."""
    wraps = _flags(periodic, len(shape))
    for axis, (side, reach) in enumerate(zip(shape, lattice.cell.reach, strict=True)):
        if side < (least := 2 * reach + 1 if wraps[axis] else 1):
            kind = "periodic" if wraps[axis] else "open"
            raise InputError(f"L must be at least {least} along the {kind} axis {axis}, not {side}")
    if (sites := lattice.cell.sites * math.prod(shape)) > MOST_SITES:
        raise InputError(f"{sites} sites are past the limit of {MOST_SITES}")
    return wraps


def _flags(periodic: Periodic, axes: int) -> tuple[bool, ...]:
    """Return the argument `periodic` as a boolean for each axis."""
    if isinstance(periodic, bool):
        return (periodic,) * axes
    flags = np.array(periodic, object)
    if flags.shape not in ((), (axes,)) or not all(flag in (0, 1) for flag in flags.flat):
        raise InputError(f"periodic must be True, False, or one of them for each of {axes} axes")
    return tuple(np.broadcast_to(flags, axes).astype(bool).tolist())

"""Measuring a single configuration, given as an array, with the kernels of a run."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from campaign.catalogue.lattices import LATTICES, MIN_SIZE, Lattice
from campaign.geometry.planes import pack_bonds
from campaign.terminal.errors import InputError


def measure(bonds: ArrayLike) -> dict[str, float]:
    """Every observable of one configuration, by name.

    `bonds[k][x]` joins site x to x + steps[k], periodically. The shape picks the lattice:
    (2, L, L) is square, (3, L, L) triangular and (3, L, L, L) cubic.
    """
    lattice, occupied = checked_bonds(bonds)
    size = occupied.shape[1]
    counts = lattice.new_gauge().measure(size, pack_bonds(occupied)[np.newaxis])[0].tolist()
    return {
        column.name: count if column.divisor == 1 else count / column.divisor
        for column, count in zip(lattice.columns(size), counts, strict=True)
        if column.is_observable
    }


def classify(bonds: ArrayLike) -> NDArray[np.uint8]:
    """The class of each bond, shaped like `bonds`: 0 empty, 1 branch, 2 junction, 3 nonbridge."""
    lattice, occupied = checked_bonds(bonds)
    size, gauge = occupied.shape[1], lattice.new_gauge()
    gauge.measure(size, pack_bonds(occupied)[np.newaxis])
    alive, nonbridges = gauge.what_remains(size)
    axes = range(lattice.dimension)
    both_alive = [alive & np.roll(alive, np.negative(step), tuple(axes)) for step in lattice.steps]
    return occupied.astype(np.uint8) + (occupied & both_alive) + nonbridges


def checked_bonds(bonds: ArrayLike) -> tuple[Lattice, NDArray[np.bool_]]:
    try:
        array = np.asarray(bonds)
    except ValueError as error:
        raise InputError("bonds must be a rectangular array") from error
    lattice = _lattice_of(array.shape)
    if not MIN_SIZE <= array.shape[1] <= lattice.max_size:
        raise InputError(f"L must be from {MIN_SIZE} to {lattice.max_size}, not {array.shape[1]}")
    if array.dtype != bool and (array.dtype.kind not in "iuf" or not np.isin(array, (0, 1)).all()):
        raise InputError("bonds must hold only True and False, or 1 and 0")
    return lattice, array.astype(bool, copy=False)


def _lattice_of(shape: tuple[int, ...]) -> Lattice:
    for lattice in LATTICES:
        if shape == (len(lattice.steps), *shape[1:2] * lattice.dimension) and len(shape) > 1:
            return lattice
    raise InputError(f"bonds must have shape (2, L, L), (3, L, L) or (3, L, L, L), not {shape}")

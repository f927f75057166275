"""Measuring a single configuration, given as an array, with the kernels of a run."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from campaign.catalogue.lattices import CUBIC, SQUARE, TRIANGULAR, Lattice
from campaign.catalogue.models import Kind, Model
from campaign.catalogue.points import Point
from campaign.geometry.batch import Booleans, batch_of
from campaign.geometry.gauges import Gauge
from campaign.geometry.instrument import BASICS
from campaign.models.percolation import draw
from campaign.sampling.streams import open_stream
from campaign.terminal.errors import InputError


@dataclass(frozen=True)
class Configuration:
    lattice: Lattice
    bonds: Booleans

    def classes(self) -> NDArray[np.uint8]:
        batch, [instrument] = batch_of(self.bonds), Gauge(self.lattice, BASICS).instruments
        instrument.measure(batch)
        alive, nonbridges = instrument.what_remains(batch)
        return (
            self.bonds.astype(np.uint8) + (self.bonds & _joined(self.lattice, alive)) + nonbridges
        )


def measure(bonds: ArrayLike) -> dict[str, float]:
    """Every observable of one configuration, by name.

    `bonds[k][x]` joins site x to x + steps[k], periodically. The shape picks the lattice:
    (2, L, L) is square, (3, L, L) triangular and (3, L, L, L) cubic.
    """
    given = checked(bonds)
    model = Model("", given.lattice, Kind.BOND)
    columns = [column for column in model.columns(given.bonds.shape[1]) if column.is_observable]
    gauge = Gauge(given.lattice, [column.name for column in columns])
    return {
        column.name: count if column.divisor == 1 else count / column.divisor
        for column, count in zip(
            columns, gauge.measure(batch_of(given.bonds))[0].tolist(), strict=True
        )
    }


def classify(bonds: ArrayLike) -> NDArray[np.uint8]:
    """The class of each bond, shaped like `bonds`: 0 empty, 1 branch, 2 junction, 3 nonbridge."""
    return checked(bonds).classes()


def drawn(model: Model, p: float, size: int, seed: int) -> Configuration:
    """The first sample that a campaign would draw."""
    point = Point(model.name, p, 1.0, size)
    batch = draw(model, point, open_stream(seed, point, 0), 1)
    if batch.bonds is not None:
        return Configuration(model.lattice, batch.unpacked(batch.bonds[0]))
    assert batch.sites is not None
    return Configuration(model.lattice, _joined(model.lattice, batch.unpacked(batch.sites[0])))


def _joined(lattice: Lattice, sites: Booleans) -> Booleans:
    """The bonds with both their ends among `sites`."""
    axes = tuple(range(lattice.dimension))
    return np.array(
        [sites[a] & np.roll(sites[b], np.negative(step), axes) for a, b, step in lattice.cell.bonds]
    )


def checked(bonds: ArrayLike) -> Configuration:
    try:
        array = np.asarray(bonds)
    except ValueError as error:
        raise InputError("bonds must be a rectangular array") from error
    lattice = _lattice_of(array.shape)
    if not lattice.min_size <= array.shape[1] <= lattice.max_size:
        raise InputError(
            f"L must be from {lattice.min_size} to {lattice.max_size}, not {array.shape[1]}"
        )
    if array.dtype != bool and (array.dtype.kind not in "iuf" or not np.isin(array, (0, 1)).all()):
        raise InputError("bonds must hold only True and False, or 1 and 0")
    return Configuration(lattice, array.astype(bool, copy=False))


def _lattice_of(shape: tuple[int, ...]) -> Lattice:
    for lattice in (SQUARE, TRIANGULAR, CUBIC):
        if shape == (len(lattice.cell.bonds), *shape[1:2] * lattice.dimension) and len(shape) > 1:
            return lattice
    raise InputError(f"bonds must have shape (2, L, L), (3, L, L) or (3, L, L, L), not {shape}")

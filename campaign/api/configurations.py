"""One configuration, as plain arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Lattice
from campaign.catalogue.models import Model
from campaign.catalogue.points import Point
from campaign.geometry.batch import Batch, Booleans, batch_of
from campaign.geometry.general.instrument import GeneralInstrument
from campaign.geometry.instrument import BASICS
from campaign.models.percolation import draw
from campaign.sampling.streams import open_stream


@dataclass(frozen=True)
class Configuration:
    """Open boundaries are periodic ones that no bond crosses."""

    lattice: Lattice
    bonds: Booleans  # only those that count
    sites: Booleans | None
    edges: int  # that could be occupied

    def batch(self) -> Batch:
        return batch_of(self.bonds, self.sites)

    def classes(self) -> NDArray[np.uint8]:
        batch, instrument = batch_of(self.bonds), GeneralInstrument(self.lattice, BASICS)
        instrument.measure(batch)
        alive, nonbridges = instrument.what_remains(batch)
        return self.bonds.astype(np.uint8) + (self.bonds & joined(self.lattice, alive)) + nonbridges


def drawn(model: Model, p: float, size: int, seed: int) -> Configuration:
    """The first sample that a campaign would draw."""
    point, lattice = Point(model.name, p, 1.0, size), model.lattice
    batch = draw(model, point, open_stream(seed, point, 0), 1)
    if batch.bonds is not None:
        return Configuration(lattice, batch.unpacked(batch.bonds[0]), None, lattice.edges(size))
    assert batch.sites is not None
    sites = batch.unpacked(batch.sites[0])
    return Configuration(lattice, joined(lattice, sites), sites, lattice.edges(size))


def at_far_ends(lattice: Lattice, values: NDArray[np.generic]) -> NDArray[np.generic]:
    """From a value for each site to that at the end of each bond."""
    axes = tuple(range(lattice.dimension))
    return np.array(
        [np.roll(values[end], np.negative(step), axes) for _, end, step in lattice.cell.bonds]
    )


def joined(lattice: Lattice, sites: Booleans) -> Booleans:
    """The bonds with both their ends among `sites`."""
    return np.logical_and(
        sites[[bond.start for bond in lattice.cell.bonds]], at_far_ends(lattice, sites)
    )

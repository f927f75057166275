"""A configuration is one sample, held as plain arrays of booleans."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Lattice
from campaign.catalogue.systems import Point
from campaign.geometry.batch import Booleans, batch_of
from campaign.geometry.general.kernel import GeneralKernel
from campaign.geometry.kernel import BASICS
from campaign.geometry.neighbours import joined
from campaign.models.algorithms import algorithm_at
from campaign.sampling.streams import open_stream


@dataclass(frozen=True)
class Configuration:
    """The bonds and sites of one sample. An open boundary is a periodic one that
    no bond crosses."""

    lattice: Lattice
    bonds: Booleans  # only those that count
    sites: Booleans | None
    edges: int  # that could be occupied

    def classes(self) -> NDArray[np.uint8]:
        """Return each bond's class: 0 if it is empty, 1 branch, 2 junction, 3 nonbridge."""
        batch, kernel = batch_of(self.bonds), GeneralKernel(self.lattice, BASICS)
        alive, nonbridges = kernel.core_and_nonbridges(batch)
        return self.bonds.astype(np.uint8) + (self.bonds & joined(self.lattice, alive)) + nonbridges


def first_sample(point: Point, seed: int) -> Configuration:
    """Return the first of the independent samples that a campaign with this seed would draw."""
    geometry = point.system.geometry
    lattice, edges = geometry.lattice, geometry.edges(point.L)
    batch = algorithm_at(point).draw(open_stream(seed, point, 0), 1)
    sites = None if batch.sites is None else batch.unpacked(batch.sites[0])
    return Configuration(lattice, next(batch.bond_arrays(lattice)), sites, edges)

"""A batch holds several configurations in the form that the kernels take.

That form is the bit plane, which has one bit for each unit cell. There is a plane for each bond of
the cell, or for each site. Cells are numbered in C order and cut into rows of `width`. Cell x of
row r is bit x % 64 of word (x // 64) * rows + r, as lowlevel/planes.py shows. A whole lattice may
be one row.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Lattice
from campaign.geometry.lowlevel.planes import pack_planes, unpack
from campaign.geometry.neighbours import Booleans, joined

Planes = NDArray[np.uint64]


@dataclass(frozen=True)
class Batch:
    """Some samples of one size.

    A bond model gives only `bonds`, and all sites are occupied. A site model gives only `sites`,
    and occupied neighbours are joined. `measure` may give both; its bonds join only occupied sites.
    """

    shape: tuple[int, ...]  # cells along each axis
    width: int
    bonds: Planes | None = None  # indexed [sample, bond of the cell, word]
    sites: Planes | None = None  # indexed [sample, site of the cell, word]

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        planes = self.sites if self.bonds is None else self.bonds
        return 0 if planes is None else len(planes)

    def after(self, skipped: int) -> "Batch":
        """Return the batch without its first samples."""
        bonds, sites = (None if one is None else one[skipped:] for one in (self.bonds, self.sites))
        return replace(self, bonds=bonds, sites=sites)

    def unpacked(self, planes: Planes) -> Booleans:
        """Return one sample's planes as booleans, indexed [plane, *cell]."""
        return np.array([unpack(plane, self.width).reshape(self.shape) for plane in planes])

    def bond_arrays(self, lattice: Lattice) -> Iterator[Booleans]:
        """Yield the bonds of each sample as booleans, indexed [bond of the cell, *cell].

        This serves for bond and site models alike. It is simple, but much slower than bit planes.
        """
        if self.bonds is not None:
            yield from map(self.unpacked, self.bonds)
        elif self.sites is not None:
            yield from (joined(lattice, self.unpacked(sites)) for sites in self.sites)


def batch_of(bonds: Booleans | None, sites: Booleans | None = None) -> Batch:
    """Return a batch of one configuration, from arrays that are indexed [plane, *cell]."""
    shape = next(array.shape[1:] for array in (bonds, sites) if array is not None)
    packed = (None if one is None else pack_planes(one)[np.newaxis] for one in (bonds, sites))
    return Batch(shape, shape[-1], *packed)

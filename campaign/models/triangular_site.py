"""Site percolation on the triangular lattice: a bond is present when both its ends are occupied."""

import numpy as np

from campaign.catalogue.lattices import TRIANGULAR
from campaign.catalogue.points import Control, Point
from campaign.geometry.gauges import Planes
from campaign.geometry.jit import Buffer, entry_point
from campaign.geometry.planes import Grid, copy_words, from_east, from_south, grid_of, new_plane
from campaign.models.base import BALANCED_WRAPPING, Model, bond_density
from campaign.models.coins import toss_planes


@entry_point
def _join_occupied(
    grid: Grid, sites: Buffer, bonds: Buffer, samples: int, scratch: tuple[Buffer, ...]
) -> None:
    here, south, diagonal, east = scratch
    for sample in range(samples):
        copy_words(sites, sample * grid.words, here, 0, grid.words)
        from_south(grid, here, south)
        from_east(grid, south, diagonal)
        from_east(grid, here, east)
        for word in range(grid.words):
            at = 3 * sample * grid.words + word
            bonds[at] = here[word] & south[word]
            bonds[at + grid.words] = here[word] & diagonal[word]
            bonds[at + 2 * grid.words] = here[word] & east[word]


class TriangularSite(Model):
    name = "triangular-site"
    lattice = TRIANGULAR

    def draw(self, point: Point, stream: np.random.BitGenerator, samples: int) -> Planes:
        grid = grid_of(point.L)
        sites = toss_planes(stream, point.p, samples, point.L, point.L)
        bonds = np.empty((samples, 3, grid.words), np.uint64)
        scratch = tuple(new_plane(grid) for _ in range(4))
        _join_occupied(grid, Buffer(sites), Buffer(bonds), samples, scratch)
        return bonds

    def controls(self, point: Point) -> tuple[Control, ...]:
        # At p = 1/2 occupied and vacant sites can be exchanged, and their ranks add up to 2.
        return (bond_density(point.p**2), *((BALANCED_WRAPPING,) if point.p == 0.5 else ()))

"""This module labels the clusters of one configuration, with the fastest kernel that can."""

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import CUBIC, SQUARE, Lattice
from campaign.geometry.batch import Booleans, batch_of
from campaign.geometry.cubic.kernel import CubicKernel
from campaign.geometry.cubic.labels import label_a_cube
from campaign.geometry.general.labels import label_any_lattice
from campaign.geometry.kernel import Labelled
from campaign.geometry.lowlevel.jit import Buffer, new_buffer
from campaign.geometry.planar.kernel import PlanarKernel
from campaign.geometry.planar.labels import label_a_square

Integers = NDArray[np.int32]


def labels_and_sizes(
    lattice: Lattice, bonds: Booleans, sites: Booleans | None
) -> tuple[list[Integers], list[Integers]]:
    """Return the labels, and the size of each, for the full, leaf-free and bridge-free clusters.

    Labels are indexed [*cell, site of the cell].
    """
    shape, count = bonds.shape[1:], lattice.cell.sites * bonds[0].size
    a, b, c = (
        Labelled(new_buffer(count, np.int32), new_buffer(count + 2, np.int32)) for _ in "abc"
    )
    if lattice.cell == SQUARE.cell and PlanarKernel.takes(SQUARE, shape):
        clusters = label_a_square(batch_of(bonds, sites), (a, b, c))
    elif lattice.cell == CUBIC.cell and CubicKernel.takes(CUBIC, shape):
        clusters = label_a_cube(batch_of(bonds), _as_bytes(sites, count), (a, b, c))
    else:
        clusters = label_any_lattice(lattice.cell, bonds, _as_bytes(sites, count), (a, b, c))
    return (
        [one.labels.array.reshape(*shape, -1) for one in (a, b, c)],
        [one.sizes.array[: n + 1] for one, n in zip((a, b, c), clusters, strict=True)],
    )


def _as_bytes(sites: Booleans | None, count: int) -> Buffer:
    """Return a byte for each site that says whether it is occupied, and 64 spare ones."""
    occupied = np.ones(count + 64, np.uint8)
    if sites is not None:
        in_order = np.moveaxis(sites, 0, -1)
        occupied[:count].reshape(in_order.shape)[...] = in_order
    return Buffer(occupied)

"""These functions find the neighbours of all sites at once, in plain NumPy arrays on a torus.

An array of sites is indexed [site of the cell, *cell], and one of bonds [bond of the cell, *cell].
"""

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Lattice


def at_far_ends(lattice: Lattice, values: NDArray[np.generic]) -> NDArray[np.generic]:
    """Given a value for each site, return the value at the far end of each bond."""
    axes = tuple(range(lattice.dimension))
    return np.array(
        [np.roll(values[end], np.negative(step), axes) for _, end, step in lattice.cell.bonds]
    )


def joined(lattice: Lattice, sites: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the bonds that have both their ends among `sites`."""
    return np.logical_and(
        sites[[bond.start for bond in lattice.cell.bonds]], at_far_ends(lattice, sites)
    )

"""This module gives the clusters of a single configuration, as arrays of labels."""

# With this, help() shows the names of the types, and not pages of NumPy's definitions.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from campaign.api.arrays import LatticeLike, Periodic, checked_groups, configuration_from
from campaign.geometry.labelling import labels_and_sizes


@dataclass(frozen=True, kw_only=True)
class Labels:
    """The clusters of one configuration, as `label` returns them.

    Clusters are numbered from 1 in the order of their first sites, as `scipy.ndimage.label` numbers
    them. A vacant site has the label 0. An occupied site that has lost all its bonds is a cluster
    of its own.

    Attributes:
        full: The label of each site's cluster.
        leaf_free: The labels after the branches are deleted.
        bridge_free: The labels after the junctions are deleted too.
        full_sizes, leaf_free_sizes, bridge_free_sizes: The number of sites with each label. So
            `full_sizes[full]` is the size of each site's cluster.

    Example:
        >>> import percgeom
        >>> labels = percgeom.label(sites=[[1, 1, 0, 1]], periodic=False)
        >>> labels.full_sizes[labels.full].tolist()
        [[2, 2, 0, 1]]
    """

    full: NDArray[np.int32]
    leaf_free: NDArray[np.int32]
    bridge_free: NDArray[np.int32]
    full_sizes: NDArray[np.int32]
    leaf_free_sizes: NDArray[np.int32]
    bridge_free_sizes: NDArray[np.int32]


def label(
    bonds: ArrayLike | None = None,
    lattice: LatticeLike = None,
    sites: ArrayLike | None = None,
    observables: Iterable[str] = (),
    periodic: Periodic = True,
) -> Labels:
    """Number the full, the leaf-free and the bridge-free clusters of one configuration.

    Args:
        bonds, lattice, sites, periodic: They describe the configuration, as for `measure`.
        observables: It has no effect, and is there so that one call suits both functions.

    Returns:
        Labels. Its arrays are shaped like `sites`. Without `sites`, they have a first axis for the
        sites of a cell only if a cell has several.

    Raises:
        InputError: If the arrays do not describe a configuration.

    Example:
        >>> import percgeom
        >>> labels = percgeom.label(sites=[[1, 1, 1], [1, 1, 0]], periodic=False)
        >>> labels.full.tolist()
        [[1, 1, 1], [1, 1, 0]]
        >>> labels.bridge_free.tolist()  # the square keeps its bonds, and the corner is cut off
        [[1, 1, 2], [1, 1, 0]]
    """
    checked_groups(observables)
    given = configuration_from(bonds, lattice, sites, periodic)
    cell = given.lattice.cell
    labels, sizes = labels_and_sizes(given.lattice, given.bonds, given.sites)
    arrays = [np.moveaxis(one, -1, 0) for one in labels]
    if cell.sites == 1 and (sites is None or np.ndim(sites) == cell.dimension):
        arrays = [array[0] for array in arrays]
    return Labels(**dict(zip(Labels.__dataclass_fields__, arrays + sizes, strict=True)))

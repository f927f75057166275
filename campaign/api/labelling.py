"""This module gives the clusters of a single configuration, as arrays of labels."""

# With this, help() shows the names of the types, and not pages of NumPy's definitions.
from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from campaign.api.arrays import LatticeLike, Periodic, checked_groups, configuration_from
from campaign.geometry.general.cluster_sizes import SearchWorkspace
from campaign.geometry.general.graph import Rows, new_graph
from campaign.geometry.general.labels import label_sites
from campaign.geometry.general.pruning import new_leaf_queue, new_path
from campaign.geometry.lowlevel.jit import Buffer, new_buffer
from campaign.geometry.lowlevel.planes import pack_planes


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
    cell, shape = given.lattice.cell, given.bonds.shape[1:]
    count = cell.sites * given.bonds[0].size
    occupied = np.ones(count, bool) if given.sites is None else np.moveaxis(given.sites, 0, -1)
    planes, queue = (
        pack_planes(given.bonds.reshape(len(given.bonds), -1)),
        new_buffer(count + 1, np.int64),
    )
    a, b, c = (SearchWorkspace(new_buffer(count, np.int32), queue) for _ in range(3))
    sizes = (
        new_buffer(count + 1, np.int32),
        new_buffer(count + 1, np.int32),
        new_buffer(count + 1, np.int32),
    )
    found = label_sites(
        new_graph(cell, shape, new_buffer(2 * count, np.uint32)),
        new_leaf_queue(),
        new_path(count),
        Rows(1, given.bonds[0].size, planes.shape[1]),
        Buffer(planes),
        Buffer(occupied.astype(np.uint8)),
        (a, b, c),
        sizes,
    )
    arrays = [np.moveaxis(flood.labels.array.reshape(*shape, -1), -1, 0) for flood in (a, b, c)]
    if cell.sites == 1 and (sites is None or np.ndim(sites) == cell.dimension):
        arrays = [array[0] for array in arrays]
    arrays += [of[: number + 1].copy() for of, number in zip(sizes, found, strict=True)]
    return Labels(**dict(zip(Labels.__dataclass_fields__, arrays, strict=True)))

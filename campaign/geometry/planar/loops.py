"""The longest BKW loop, from cluster sizes alone.

A loop is a chain of corners, each between a site and a face, and it parts one cluster from one
dual cluster. Clusters nest, so loops are the edges of a tree. All the corners of a cluster lie on
its outer loop or on the outer loops of its children, hence

    outer loop = corners of the cluster - outer loops of its children.

A cluster's parent lies due north of its first node. Clusters that wind have no outer loop and are
the tree's roots. If they wind in one direction only, each is left with the sum of two winding
loops, which winding_loops.py parts.

Lengths are in the drawing's unit of corners.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.lowlevel.bits import Word, select, through
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel, new_buffer
from campaign.geometry.lowlevel.planes import Grid, north_of, word_of
from campaign.geometry.planar.labelling import first_node, lies_in, most_labels, runs_of
from campaign.geometry.planar.torus import Clusters, new_clusters, placed_cluster


class Nesting(NamedTuple):
    """One side of the tree, primal or dual. Cluster 0 stands in for a root's parent."""

    clusters: Clusters
    parent: Buffer
    loop: Buffer  # in: corners not on loops round single nodes; out: the outer loop
    listed: Buffer  # the clusters that have such corners


def new_nesting(grid: Grid) -> Nesting:
    clusters, listed = new_clusters(grid), new_buffer(most_labels(grid), np.int32)
    # Stitching is over before nesting begins, so its buffers serve again.
    return Nesting(clusters, parent=clusters.root, loop=clusters.shift, listed=listed)


@inline
def _find_parents(grid: Grid, side: Nesting, count: int, other: Clusters, rows_up: int) -> int:
    """Return how many are listed. Trees and stitched pieces, which are most, have no corners."""
    listed = 0
    for cluster in range(1, count):
        side.listed[listed] = cluster
        listed += side.loop[cluster] != 0
    for entry in range(listed):
        cluster = side.listed[entry]
        strip, row, bit = first_node(side.clusters.labelling, cluster)
        word = strip * grid.size + select(row < rows_up, grid.size, row) - rows_up
        if grid.twist and row < rows_up:
            x, y = north_of(grid, 64 * strip + bit, row)
            word, bit = word_of(grid, x, y), x & 63
        parent = placed_cluster(other, runs_of(other.labelling, word), through(bit)) >> 2
        side.parent[cluster] = select(side.clusters.winds[cluster] != 0, 0, parent)
    return listed


@kernel
def find_outer_loops(
    grid: Grid, primal: Nesting, primal_count: int, dual: Nesting, dual_count: int
) -> None:
    clusters = _find_parents(grid, primal, primal_count, dual.clusters, 1)
    holes = _find_parents(grid, dual, dual_count, primal.clusters, 0)
    primal.loop[0] = dual.loop[0] = 0
    for entry in range(holes):
        hole = dual.listed[entry]
        primal.loop[dual.parent[hole]] -= dual.loop[hole]
    for entry in range(clusters - 1, -1, -1):
        ancestor = cluster = primal.listed[entry]
        length = primal.loop[cluster]
        # Only an ancestor across a seam can have had its turn already; pass the length on for it.
        while ancestor >= cluster:
            hole = primal.parent[ancestor]
            dual.loop[hole] -= length
            ancestor = dual.parent[hole]
            primal.loop[ancestor] += length


@inline
def longest_outer_loop(side: Nesting, count: int, torus_bits: Word) -> int:
    longest = 0
    for cluster in range(1, count):
        counts = (side.parent[cluster] != 0) & lies_in(side.clusters.labelling, cluster, torus_bits)
        longest = max(longest, side.loop[cluster] * counts)
    return longest

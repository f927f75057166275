"""One sample on the cubic lattice, which has no dual to lean on.

Leaves are burnt from a queue, and each hands its *mass*, the sites that hung from it, to its
neighbour. Near the threshold that leaves a small core, and one depth-first search of the core
(Tarjan, 1974) finds the bridges and sums all three cluster sizes.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from campaign.catalogue.lattices import Lattice
from campaign.geometry.adjacency import (
    Adjacency,
    bonds_of,
    first_direction,
    neighbour,
    new_adjacency,
    plane_words,
    read_planes,
    toggle_bond,
)
from campaign.geometry.batch import Batch
from campaign.geometry.bits import popcount, signed
from campaign.geometry.instrument import BASICS, Counts, Instrument
from campaign.geometry.jit import Buffer, entry_point, inline, kernel, new_buffer

COUNTS = 6
# Flags in a site's bond byte.
DIRECTIONS = 0b0011_1111
IN_CORE = 0b0100_0000


class Search(NamedTuple):
    """Scratch space, indexed by site or by depth in the search."""

    mass: Buffer  # by site; once the search has been there, minus its number in the search
    path: Buffer  # by depth: 64 * (direction back) + directions left to try
    earliest: Buffer  # by depth: the lowest number reachable from the subtree; first, the queue
    blob: Buffer  # by depth: sites of the subtree that no bridge parts from its top


def new_search(sites: int) -> Search:
    return Search(
        mass=new_buffer(sites, np.int32),
        path=new_buffer(sites, np.int16),
        earliest=new_buffer(sites + 1, np.int32),
        blob=new_buffer(sites, np.int32),
    )


@inline
def _is_leaf(bonds: int) -> bool:
    return popcount(np.uint64(bonds)) == 1


@kernel
def _burn_leaves(graph: Adjacency, search: Search) -> tuple[int, int]:
    """Return the number of branches, and the largest mass gathered."""
    queue, mass = search.earliest, search.mass
    for site in range(graph.sites):
        mass[site] = 1
    branches, heaviest, layer = 0, 1, graph.size**2
    # Burning a layer at a time keeps the work in cache.
    for first in range(0, graph.sites, layer):
        head = queued = 0
        for site in range(first, first + layer):
            queue[queued] = site
            queued += _is_leaf(bonds_of(graph, site))
        while head < queued:
            leaf = signed(queue[head])
            head += 1
            bond = bonds_of(graph, leaf)
            # The other end of the last bond of a tree may have gone first; then nothing changes.
            burns = signed(bond != 0)
            direction = first_direction(bond | 32)
            stem = neighbour(graph, leaf, direction)
            graph.bonds[leaf] = 0
            left = bonds_of(graph, stem) & ~(burns << (direction ^ 1))
            graph.bonds[stem] = left
            mass[stem] += mass[leaf] * burns
            heaviest = max(heaviest, mass[stem])
            branches += burns
            queue[queued] = stem
            queued += burns & _is_leaf(left)
    return branches, heaviest


@inline
def _enter(graph: Adjacency, search: Search, site: int, depth: int, back: int, number: int) -> int:
    """Put a site on the path; return its mass."""
    mass, search.mass[site] = search.mass[site], -number
    search.path[depth] = back << 6 | bonds_of(graph, site) & ~(1 << back)
    search.earliest[depth], search.blob[depth] = number, 1
    graph.bonds[site] |= IN_CORE
    return mass


@kernel
def _search_cluster(graph: Adjacency, search: Search, site: int) -> tuple[int, int, int, int]:
    """Delete a cluster's junctions; return their number and the cluster's three largest sizes."""
    depth, core, junctions, largest_blob = 0, 1, 0, 1
    size = signed(_enter(graph, search, site, depth, 7, core))
    while depth or search.path[0] & DIRECTIONS:
        state = signed(search.path[depth])
        if state & DIRECTIONS:
            search.path[depth] = state & (state - 1)
            direction = first_direction(state)
            other = neighbour(graph, site, direction)
            if search.mass[other] < 0:
                search.earliest[depth] = min(search.earliest[depth], -search.mass[other])
            else:
                site, depth, core = other, depth + 1, core + 1
                size += _enter(graph, search, site, depth, direction ^ 1, core)
        else:
            parent = neighbour(graph, site, state >> 6)
            if search.earliest[depth] > -search.mass[parent]:
                toggle_bond(graph, site, parent, state >> 6)
                junctions += 1
                largest_blob = max(largest_blob, search.blob[depth])
            else:
                search.earliest[depth - 1] = min(search.earliest[depth - 1], search.earliest[depth])
                search.blob[depth - 1] += search.blob[depth]
            site, depth = parent, depth - 1
    return junctions, size, core, max(largest_blob, search.blob[0])


@entry_point
def measure_samples(
    graph: Adjacency, search: Search, bonds: Buffer, counts: Buffer, samples: int
) -> None:
    """Count branches, junctions, nonbridges and the three largest clusters of each sample."""
    words = graph.dimension * plane_words(graph)
    for sample in range(samples):
        occupied = 0
        for word in range(sample * words, (sample + 1) * words):
            occupied += popcount(bonds[word])
        read_planes(graph, bonds, sample * words)
        branches, largest = _burn_leaves(graph, search)
        junctions, largest_core, largest_blob = 0, 1, 1
        for site in range(graph.sites):
            if 0 < bonds_of(graph, site) < IN_CORE:
                found, size, core, blob = _search_cluster(graph, search, site)
                junctions += found
                largest, largest_core = max(largest, size), max(largest_core, core)
                largest_blob = max(largest_blob, blob)
        at = sample * COUNTS
        counts[at], counts[at + 1] = branches, junctions
        counts[at + 2] = occupied - branches - junctions
        counts[at + 3], counts[at + 4], counts[at + 5] = largest, largest_core, largest_blob


class CubicInstrument(Instrument):
    offers, takes_sites = BASICS, False

    def __init__(self, lattice: Lattice, wanted: Collection[str]) -> None:
        super().__init__(lattice, wanted)
        self._graph = new_adjacency(3, 3)
        self._search = new_search(self._graph.sites)

    def measure(self, batch: Batch) -> Counts:
        assert batch.bonds is not None
        if batch.width != self._graph.size:
            self._graph = new_adjacency(batch.width, 3)
        if self._graph.sites > len(self._search.mass.array):
            self._search = new_search(self._graph.sites)
        counts = np.empty((len(batch), COUNTS), np.int64)
        measure_samples(self._graph, self._search, Buffer(batch.bonds), Buffer(counts), len(batch))
        return dict(zip(BASICS, counts.T, strict=True))

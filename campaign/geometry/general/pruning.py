"""This module deletes the branches and then the junctions, and finds the three largest clusters.

Burning removes sites of degree one until none is left, and so deletes the branches. A site's mass
counts itself and the removed sites that hung from it, so cluster sizes are kept. Near the threshold
only a small core remains.

One depth-first search of the core finds its bridges, which are the junctions (Tarjan, 1974). It
also sums the sizes of the full clusters, the leaf-free ones and the bridge-free ones, or blobs. In
place of a site's mass it leaves IN_CORE plus the number at which the site was reached.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.general.graph import (
    Graph,
    first_direction,
    links_of,
    mass_of,
    move,
    set_links,
    set_mass,
    toggle_bond,
)
from campaign.geometry.lowlevel.bits import signed
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel, new_buffer

IN_CORE = 1 << 31
_SITES_AT_A_TIME = 4096  # a power of two: the queue is a ring


class Path(NamedTuple):
    """The stack of a depth-first search: an element for each site above the present one."""

    site: Buffer
    untried: Buffer  # its directions, from the one being followed on
    earliest: Buffer  # the lowest number that can be reached from its subtree
    blob: Buffer  # how many sites of its subtree are joined to it without a bridge


def new_path(sites: int) -> Path:
    """Return a stack that is deep enough for so many sites."""
    return Path(*(new_buffer(sites + 1, np.uint32) for _ in Path._fields))


def new_leaf_queue() -> Buffer:
    """Return the ring in which `burn_leaves` queues leaves."""
    return new_buffer(2 * _SITES_AT_A_TIME, np.int32)


@inline
def _is_leaf(links: int) -> bool:
    """Return whether exactly one bit is set. Subtracting 1 clears the lowest bit of 0b100, and
    leaves nothing in common with it."""
    return (links & (links - 1) == 0) & (links != 0)


@kernel
def burn_leaves(graph: Graph, queue: Buffer) -> tuple[int, int]:
    """Delete all branches. Return their number, and the largest mass of any site."""
    branches, heaviest, head, tail, ring = 0, 1, 0, 0, 2 * _SITES_AT_A_TIME - 1
    for first in range(0, graph.sites, _SITES_AT_A_TIME):
        scanned = min(graph.sites, first + _SITES_AT_A_TIME)
        for site in range(first, scanned):
            queue[tail & ring] = site
            tail += _is_leaf(links_of(graph, site))
        # A short queue would make each leaf wait for the memory of the one before. So the last
        # few are kept until more have been found.
        while tail - head > (32 if scanned < graph.sites else 0):
            leaf = signed(queue[head & ring])
            head += 1
            link = links_of(graph, leaf)
            # The other end of the last bond of a tree may have gone first; then nothing changes.
            burns = signed(link != 0)
            parent, back, _ = move(graph, leaf, first_direction(link | (1 - burns)))
            set_links(graph, leaf, 0)
            left = links_of(graph, parent) & ~(burns << back)
            mass = mass_of(graph, parent) + mass_of(graph, leaf) * burns
            set_links(graph, parent, left)
            set_mass(graph, parent, mass)
            heaviest = max(heaviest, mass)
            branches += burns
            queue[tail & ring] = parent
            tail += burns & _is_leaf(left) & (parent < scanned)
    return branches, heaviest


@inline
def _search_cluster(graph: Graph, path: Path, site: int) -> tuple[int, int, int, int]:
    """Delete the junctions of one cluster of the core.

    Return their number, the cluster's full size, its leaf-free size, and the size of its largest
    blob.
    """
    size, core, junctions, largest_blob = mass_of(graph, site), 1, 0, 1
    set_mass(graph, site, IN_CORE + core)
    depth, untried, earliest, blob = 0, links_of(graph, site), IN_CORE + core, 1
    while depth or untried:
        if untried:
            other, back, _ = move(graph, site, first_direction(untried))
            mass = mass_of(graph, other)
            if mass >= IN_CORE:
                earliest, untried = min(earliest, mass), untried & (untried - 1)
                continue
            path.site[depth], path.untried[depth] = site, untried
            path.earliest[depth], path.blob[depth] = earliest, blob
            size, core, depth = size + mass, core + 1, depth + 1
            set_mass(graph, other, IN_CORE + core)
            site, untried = other, links_of(graph, other) & ~(1 << back)
            earliest, blob = IN_CORE + core, 1
        else:
            depth -= 1
            site, untried = signed(path.site[depth]), signed(path.untried[depth])
            if earliest > mass_of(graph, site):
                toggle_bond(graph, site, first_direction(untried))
                junctions, largest_blob, blob = junctions + 1, max(largest_blob, blob), 0
            earliest = min(earliest, signed(path.earliest[depth]))
            untried, blob = untried & (untried - 1), blob + signed(path.blob[depth])
    return junctions, size, core, max(largest_blob, blob)


@kernel
def delete_junctions(graph: Graph, path: Path) -> tuple[int, int, int, int]:
    """Delete all junctions, after the branches.

    Return their number, and the largest full, leaf-free and bridge-free sizes among clusters with a
    cycle.
    """
    junctions, largest, largest_core, largest_blob = 0, 1, 1, 1
    for site in range(graph.sites):
        if links_of(graph, site) * (mass_of(graph, site) < IN_CORE):
            found, size, core, blob = _search_cluster(graph, path, site)
            junctions += found
            largest, largest_core = max(largest, size), max(largest_core, core)
            largest_blob = max(largest_blob, blob)
    return junctions, largest, largest_core, largest_blob

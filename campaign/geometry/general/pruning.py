"""Deleting the branches and then the junctions, and the three largest clusters on the way.

A burnt leaf hands its *mass*, the sites that hung from it, to its neighbour. Near the threshold
that leaves a small *core*, and one depth-first search of the core (Tarjan, 1974) finds the bridges
and sums all three cluster sizes. The search leaves IN_CORE + a site's number in place of its mass.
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
    """The sites above the present one, by depth in a search."""

    site: Buffer
    untried: Buffer  # its directions, from the one being followed on
    earliest: Buffer  # the lowest number that can be reached from its subtree
    blob: Buffer  # the sites of its subtree that no bridge parts from it


def new_path(sites: int) -> Path:
    return Path(*(new_buffer(sites + 1, np.uint32) for _ in Path._fields))


def new_leaf_queue() -> Buffer:
    return new_buffer(2 * _SITES_AT_A_TIME, np.int32)


@inline
def _is_leaf(links: int) -> bool:
    return (links & (links - 1) == 0) & (links != 0)


@kernel
def burn_leaves(graph: Graph, queue: Buffer) -> tuple[int, int]:
    """Return the number of branches, and the largest mass gathered."""
    branches, heaviest, head, tail, ring = 0, 1, 0, 0, 2 * _SITES_AT_A_TIME - 1
    for first in range(0, graph.sites, _SITES_AT_A_TIME):
        scanned = min(graph.sites, first + _SITES_AT_A_TIME)
        for site in range(first, scanned):
            queue[tail & ring] = site
            tail += _is_leaf(links_of(graph, site))
        # The last few burn one after another, each waiting for memory; so they wait for company.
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
    """Delete a cluster's junctions; return their number and the cluster's three largest sizes."""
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
    """Return their number, and the largest full, leaf-free and bridge-free cluster with a cycle."""
    junctions, largest, largest_core, largest_blob = 0, 1, 1, 1
    for site in range(graph.sites):
        if links_of(graph, site) * (mass_of(graph, site) < IN_CORE):
            found, size, core, blob = _search_cluster(graph, path, site)
            junctions += found
            largest, largest_core = max(largest, size), max(largest_core, core)
            largest_blob = max(largest_blob, blob)
    return junctions, largest, largest_core, largest_blob

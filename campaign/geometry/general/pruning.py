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
from campaign.geometry.lowlevel.bits import lowest_index, select, signed, through, without_lowest
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel, new_buffer
from campaign.geometry.lowlevel.packing import prefetch, with_bits_and_no_flag, with_one_bit

IN_CORE = 1 << 31
_SITES_AT_A_TIME = 1024
_LIST = 2 * _SITES_AT_A_TIME  # the room for leaves; as much again follows for their neighbours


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
    """Return the array in which `burn_leaves` lists leaves."""
    return new_buffer(2 * _LIST, np.int64)


@inline
def _is_leaf(links: int) -> bool:
    """Return whether exactly one bit is set. Subtracting 1 clears the lowest bit of 0b100, and
    leaves nothing in common with it."""
    return (links & (links - 1) == 0) & (links != 0)


@inline
def _burn_listed(graph: Graph, queue: Buffer, count: int, scanned: int) -> tuple[int, int, int]:
    """Burn the leaves at the start of `queue`, and list the new ones before site `scanned` there.

    Return their number, the number of bonds deleted, and the largest new mass. There are three
    loops, so that within each no step has to wait for an address from the step before.
    """
    for entry in range(count):
        leaf = queue[entry]
        link = links_of(graph, leaf)
        parent, back, _ = move(graph, leaf, first_direction(link | (link == 0)))
        queue[_LIST + entry] = parent << 8 | back
        prefetch(graph.state, 2 * parent)
    branches, heaviest = 0, 1
    for entry in range(count):
        leaf, parent, back = queue[entry], queue[_LIST + entry] >> 8, queue[_LIST + entry] & 31
        # The other end of the last bond of a tree may have gone first; then nothing changes.
        burns = signed(links_of(graph, leaf) != 0)
        set_links(graph, leaf, 0)
        left = links_of(graph, parent) & ~(burns << back)
        mass = mass_of(graph, parent) + mass_of(graph, leaf) * burns
        set_links(graph, parent, left)
        set_mass(graph, parent, mass)
        branches, heaviest = branches + burns, max(heaviest, mass)
        queue[_LIST + entry] = select(burns & _is_leaf(left) != 0, parent, scanned)
    listed = 0
    for entry in range(count):
        parent = queue[listed] = queue[_LIST + entry]
        listed += parent < scanned
    return listed, branches, heaviest


@kernel
def burn_leaves(graph: Graph, queue: Buffer) -> tuple[int, int]:
    """Delete all branches. Return their number, and the largest mass of any site."""
    branches, heaviest, count = 0, 1, signed(0)
    for first in range(0, graph.sites, _SITES_AT_A_TIME):
        scanned = min(graph.sites, first + _SITES_AT_A_TIME)
        for start in range(first, scanned, 64):
            leaves = with_one_bit(graph.state, 2 * start) & through(min(63, scanned - 1 - start))
            while leaves:
                queue[count], count = start + lowest_index(leaves), count + 1
                leaves = without_lowest(leaves)
        # A short list would make each leaf wait for the memory of the one before. So the last few
        # are kept until more have been found.
        while count > (_SITES_AT_A_TIME // 8 if scanned < graph.sites else 0):
            count, burnt, mass = _burn_listed(graph, queue, count, scanned)
            branches, heaviest = branches + burnt, max(heaviest, mass)
    return branches, heaviest


@inline
def _search_cluster(
    graph: Graph, path: Path, site: int, deletes: np.bool_
) -> tuple[int, int, int, int]:
    """Find the junctions of one cluster of the core.

    Return their number, the cluster's full size, its leaf-free size, and the size of its largest
    blob.
    """
    size, core, junctions, largest_blob = mass_of(graph, site), 1, 0, 1
    set_mass(graph, site, IN_CORE + core)
    depth, untried, earliest, blob = 0, links_of(graph, site), IN_CORE + core, 1
    while depth or untried:
        if untried:
            other, back, _ = move(graph, site, first_direction(untried))
            prefetch(graph.place, other)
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
            is_bridge = earliest > mass_of(graph, site)
            if deletes and is_bridge:
                toggle_bond(graph, site, first_direction(untried))
            junctions, largest_blob = junctions + is_bridge, max(largest_blob, blob)
            blob *= not is_bridge
            earliest = min(earliest, signed(path.earliest[depth]))
            untried, blob = untried & (untried - 1), blob + signed(path.blob[depth])
    return junctions, size, core, max(largest_blob, blob)


@kernel
def find_junctions(graph: Graph, path: Path, deletes: np.bool_) -> tuple[int, int, int, int]:
    """Find all junctions once the branches are gone, and delete them if that is wanted.

    Return their number, and the largest full, leaf-free and bridge-free sizes among clusters with a
    cycle.
    """
    junctions, largest, largest_core, largest_blob = 0, 1, 1, 1
    for start in range(0, graph.sites, 64):
        inside = through(min(63, graph.sites - 1 - start))
        unseen = with_bits_and_no_flag(graph.state, 2 * start) & inside
        while unseen:
            site = start + lowest_index(unseen)
            found, size, core, blob = _search_cluster(graph, path, site, deletes)
            junctions += found
            largest, largest_core = max(largest, size), max(largest_core, core)
            largest_blob = max(largest_blob, blob)
            unseen = with_bits_and_no_flag(graph.state, 2 * start) & inside
    return junctions, largest, largest_core, largest_blob

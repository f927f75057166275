"""This module makes one depth-first search of the core, which is what burning the leaves has left.

A bond of the search tree is a bridge if no other bond leads from the subtree below it to a site
above it (Tarjan, 1974). Every bridge of the core is a junction. The search counts those, and sums
the sizes of the full, the leaf-free and the bridge-free clusters. A bridge-free cluster is called a
blob. A site that the search has reached has the entry 0.
"""

from campaign.geometry.cubic.cube import (
    LINKS,
    Cube,
    Workspace,
    degree,
    first_direction,
    mass_of,
    neighbour,
)
from campaign.geometry.lowlevel.bits import lowest_index, signed
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel
from campaign.geometry.lowlevel.packing import prefetch, with_any_link


@inline
def _prefetch_around(cube: Cube, work: Workspace, site: int) -> None:
    """Fetch a site's far neighbours early, so that the search waits for memory only
    half as often."""
    for stride in (cube.size, cube.first):
        prefetch(work.entries, site - stride)
        prefetch(work.entries, site + stride)


@inline
def _enter(work: Workspace, site: int, entry: int, depth: int) -> int:
    """Mark a site as reached, and return its mass.

    A cycle can close only on a site with three bonds or more, or on the one where the search began.
    So only those need to record their depth.
    """
    mass = mass_of(work, site, entry)
    work.entries[site] = 0
    work.large[site if (degree(entry) > 2) | (depth == 0) else 0] = depth
    return mass


@inline
def _search_cluster(cube: Cube, work: Workspace, site: int) -> tuple[int, int, int, int, int]:
    """Search one cluster of the core, whose sites lose their links.

    Return its junctions, its bonds, its full size, its leaf-free size, and the size of its largest
    blob.
    """
    state, depth, highest, blob = signed(work.entries[site]), 0, 0, 1
    size, core, junctions, cycles, largest_blob = _enter(work, site, state, 0), 1, 0, 0, 1
    while depth or state & LINKS:
        if state & LINKS:
            direction, state = first_direction(state), state & (state - 1)
            other, back = neighbour(cube, site, state, direction), 1 << (direction ^ 1)
            entry = signed(work.entries[other])
            _prefetch_around(cube, work, other)
            if not entry:
                reached = signed(work.large[other])
                work.untried[reached] &= ~back
                highest, cycles = min(highest, reached), cycles + 1
                continue
            work.above[depth], work.untried[depth] = site, state
            work.highest[depth], work.blob[depth] = highest, blob
            site, state, depth = other, entry & ~back, depth + 1
            size, core, highest, blob = size + _enter(work, site, entry, depth), core + 1, depth, 1
        else:
            is_bridge, depth = highest == depth, depth - 1
            junctions, largest_blob = junctions + is_bridge, max(largest_blob, blob)
            site, state = signed(work.above[depth]), signed(work.untried[depth])
            highest = min(highest, signed(work.highest[depth]))
            blob = work.blob[depth] + blob * (not is_bridge)
    return junctions, core - 1 + cycles, size, core, max(largest_blob, blob)


@kernel
def search_the_core(cube: Cube, work: Workspace, counts: Buffer, at: int) -> int:
    """Search every cluster of the core, and return the core's number of bonds.

    The counts after the first are written in the order of BASICS, although the largest cluster may
    yet be a tree, which the caller knows of. Searching clears a cluster's entries, so each is found
    only once.
    """
    junctions, bonds, largest, largest_core, largest_blob = 0, 0, 1, 1, 1
    for start in range(cube.first, cube.end, 64):
        unseen = with_any_link(work.entries, start)
        while unseen:
            its_junctions, its_bonds, size, core, blob = _search_cluster(
                cube, work, start + lowest_index(unseen)
            )
            junctions, bonds, largest = (
                junctions + its_junctions,
                bonds + its_bonds,
                max(largest, size),
            )
            largest_core, largest_blob = max(largest_core, core), max(largest_blob, blob)
            unseen = with_any_link(work.entries, start)
    counts[at + 1], counts[at + 2] = junctions, bonds - junctions
    counts[at + 3], counts[at + 4], counts[at + 5] = largest, largest_core, largest_blob
    return bonds

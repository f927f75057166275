"""One sample on a two-dimensional torus: three labellings, and everything that follows from them.

Deleting a bridge joins no two dual clusters, so one dual labelling serves the full, the leaf-free
and the bridge-free configuration. It is made on the leaf-free one, which has the fewest runs.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.bits import ALL, Word, popcount, signed
from campaign.geometry.jit import Buffer, entry_point, inline, kernel, new_buffer
from campaign.geometry.planar.bridges import keep_only_bridges
from campaign.geometry.planar.drawings import Drawing, nodes_of
from campaign.geometry.planar.labelling import (
    Links,
    lengthen_runs,
    link_sites,
    marked_in,
    new_links,
    size_of,
)
from campaign.geometry.planar.leaves import Burner, burn_leaves, new_burner
from campaign.geometry.planar.loops import Nesting, longest_contractible_loop, new_nesting
from campaign.geometry.planar.torus import find_clusters, tally
from campaign.geometry.planar.winding_loops import Exits, longest_with_winding_loops
from campaign.geometry.planes import (
    Grid,
    columns_of,
    copy_words,
    from_east,
    from_north,
    from_south,
    from_west,
    new_plane,
)
from campaign.geometry.stopwatch import lap

# The integers that `measure_sample` writes.
(
    BRANCHES,
    JUNCTIONS,
    NONBRIDGES,
    LARGEST,
    LARGEST_LEAF_FREE,
    LARGEST_BRIDGE_FREE,
    LONGEST_LEAF_FREE,
    LONGEST_BRIDGE_FREE,
    ON_ONE_LOOP,
    ON_TWO_LOOPS,
    PSEUDOBRIDGES,
    WRAP_RANK,
    LARGEST_DUAL,
    WRAPPED_AXES,
) = range(14)
COUNTS = 14
STAGES = (
    "burn leaves",
    "label sites",
    "label faces",
    "leaf-free loops",
    "find junctions",
    "label blobs, their loops",
)


class Planar(NamedTuple):
    """A configuration and the room to measure it. Measuring leaves only its nonbridges."""

    grid: Grid
    drawing: Drawing
    finds_axes: bool
    rows: Buffer  # the low bits of each word's row
    east: Buffer
    south: Buffer
    alive: Buffer  # the sites that keep a bond in the leaf-free configuration
    plaquettes: Buffer  # the faces with all their bonds
    links: Links
    burner: Burner
    primal: Nesting
    dual: Nesting


def new_planar(grid: Grid, drawing: Drawing, finds_axes: bool) -> Planar:
    return Planar(
        grid,
        drawing,
        finds_axes,
        rows=new_buffer(grid.words, np.uint8),
        east=new_plane(grid),
        south=new_plane(grid),
        alive=new_plane(grid),
        plaquettes=new_plane(grid),
        links=new_links(grid),
        burner=new_burner(grid),
        primal=new_nesting(grid),
        dual=new_nesting(grid),
    )


@inline
def _nodes(work: Planar, pattern: int, word: int) -> Word:
    return ALL if work.drawing.is_square else nodes_of(pattern, signed(work.rows[word]))


@inline
def _sites(work: Planar, word: int) -> Word:
    return _nodes(work, work.drawing.sites, word)


@inline
def _faces(work: Planar, word: int) -> Word:
    return _nodes(work, work.drawing.faces, word)


@inline
def _wrap_rank(dual_span: int) -> int:
    return 2 - popcount(dual_span) // 2


@inline
def _corners(work: Planar, sites: int, faces: int) -> int:
    return work.drawing.site_corners * sites + work.drawing.face_corners * faces


@kernel
def _count_bonds(work: Planar) -> int:
    total = 0
    for word in range(work.grid.words):
        total += popcount(work.east[word] & _nodes(work, work.drawing.bonds_east, word))
        total += popcount(work.south[word] & _nodes(work, work.drawing.bonds_south, word))
    return total


@kernel
def _revive_from_the_east(work: Planar) -> None:
    from_east(work.grid, work.alive, work.links.west)
    for word in range(work.grid.words):
        work.alive[word] |= work.links.west[word] & _nodes(work, work.drawing.revived, word)


@kernel
def label_sites(work: Planar, marks: Buffer, faces: np.bool_) -> int:
    """Find the present clusters; their second count is of the sites, or faces, marked."""
    grid, links = work.grid, work.links
    link_sites(grid, work.east, work.south, links)
    for word in range(grid.words):
        sites = _sites(work, word)
        links.counted[word] = links.members[word] & sites
        links.marked[word] = marks[word] & (_faces(work, word) if faces else sites)
    lengthen_runs(grid, links)
    return find_clusters(grid, links, work.primal.clusters)[0]


@kernel
def delete_branches(work: Planar) -> None:
    grid, to_east, to_south = work.grid, work.links.west, work.links.north
    from_east(grid, work.alive, to_east)
    from_south(grid, work.alive, to_south)
    for word in range(grid.words):
        work.east[word] &= work.alive[word] & to_east[word]
        work.south[word] &= work.alive[word] & to_south[word]


@kernel
def label_faces(work: Planar) -> tuple[int, int]:
    """Find the dual clusters; their second count is of the burnt sites inside them."""
    grid, links = work.grid, work.links
    from_east(grid, work.south, links.west)
    from_south(grid, work.east, links.north)
    for word in range(grid.words):
        sides = work.east[word] & work.south[word]
        work.plaquettes[word] = sides & links.west[word] & links.north[word]
    for strip in range(grid.strips):
        columns, top = columns_of(grid, strip), strip * grid.size
        for word in range(top, top + grid.size):
            members = links.members[word] = columns & ~work.plaquettes[word]
            links.west[word] = members & ~work.south[word]
            links.north[word] = members & ~work.east[word]
            links.counted[word] = members & _faces(work, word)
            links.marked[word] = columns & ~work.alive[word] & _sites(work, word)
    return find_clusters(grid, links, work.dual.clusters)


@kernel
def delete_junctions(work: Planar, span: int) -> int:
    """Return the number of nonbridges that have one dual cluster on both sides."""
    grid, east, south = work.grid, work.links.north, work.links.west
    from_north(grid, work.plaquettes, east)
    from_west(grid, work.plaquettes, south)
    for word in range(grid.words):
        east[word] = work.east[word] & ~(east[word] | work.plaquettes[word])
        east[word] &= _nodes(work, work.drawing.bonds_east, word)
        south[word] = work.south[word] & ~(south[word] | work.plaquettes[word])
        south[word] &= _nodes(work, work.drawing.bonds_south, word)
    spared = keep_only_bridges(grid, work.dual.clusters, span, east, south)
    for word in range(grid.words):
        work.east[word] &= ~east[word]
        work.south[word] &= ~south[word]
    return spared


@kernel
def _start_dual_loops(work: Planar, count: int) -> int:
    """Give each dual cluster its corners, less those of burnt sites; return the largest's size."""
    labelling, largest = work.dual.clusters.labelling, 1
    for cluster in range(count):
        faces = size_of(labelling, cluster)
        work.dual.loop[cluster] = _corners(work, -marked_in(labelling, cluster), faces)
        largest = max(largest, faces)
    return largest


@kernel
def _longest_loop(work: Planar, clusters: int, dual_clusters: int, span: int, sites: int) -> int:
    """The longest loop of the present bonds, which touch so many `sites`, in half units."""
    grid, drawing, primal, dual = work.grid, work.drawing, work.primal, work.dual
    longest = 2 * longest_contractible_loop(grid, primal, clusters, dual, dual_clusters)
    if _wrap_rank(span) == 1:
        exits = Exits(work.east, work.south, work.links.west, work.links.north)
        from_west(grid, work.east, exits.west)
        from_north(grid, work.south, exits.north)
        longest = longest_with_winding_loops(
            grid, drawing, exits, work.plaquettes, primal, clusters, dual, span, longest
        )
    has_lone_site = 16 * sites < popcount(np.uint64(drawing.sites)) * grid.size * grid.width
    return max(longest, 2 * (drawing.site_corners if has_lone_site else drawing.face_corners))


@kernel
def measure_leaf_free(
    work: Planar, clusters: int, dual_clusters: int, span: int, counts: Buffer, at: int
) -> None:
    labelling, plaquettes = work.primal.clusters.labelling, work.links.marked
    largest, largest_core, sites = 1, 1, signed(0)
    for cluster in range(clusters):
        core = marked_in(labelling, cluster)
        largest, largest_core = max(largest, size_of(labelling, cluster)), max(largest_core, core)
        work.primal.loop[cluster] = work.drawing.site_corners * core
        sites += core
    for word in range(work.grid.words):
        plaquettes[word] = work.plaquettes[word] & _faces(work, word)
    tally(work.grid, work.primal.clusters, plaquettes, work.primal.loop, -work.drawing.face_corners)
    counts[at + LARGEST], counts[at + LARGEST_LEAF_FREE] = largest, largest_core
    counts[at + LARGEST_DUAL] = _start_dual_loops(work, dual_clusters)
    counts[at + LONGEST_LEAF_FREE] = _longest_loop(work, clusters, dual_clusters, span, sites)


@kernel
def measure_bridge_free(
    work: Planar, dual_clusters: int, span: int, counts: Buffer, at: int
) -> None:
    clusters = label_sites(work, work.plaquettes, np.bool_(True))
    labelling, stranded = work.primal.clusters.labelling, work.links.marked
    largest, sites = 1, signed(0)
    for cluster in range(clusters):
        size = size_of(labelling, cluster)
        work.primal.loop[cluster] = _corners(work, size, -marked_in(labelling, cluster))
        largest = max(largest, size)
        sites += size
    _start_dual_loops(work, dual_clusters)
    for word in range(work.grid.words):
        living = work.alive[word] & _sites(work, word)
        stranded[word] = living & ~work.links.members[word]
    tally(work.grid, work.dual.clusters, stranded, work.dual.loop, -work.drawing.site_corners)
    counts[at + LARGEST_BRIDGE_FREE] = largest
    counts[at + LONGEST_BRIDGE_FREE] = _longest_loop(work, clusters, dual_clusters, span, sites)


@kernel
def _wrapped_axes(work: Planar, clusters: int) -> int:
    axes = 0
    for cluster in range(clusters):
        axes |= work.primal.clusters.winds[cluster]
    return axes


@kernel
def measure_sample(work: Planar, counts: Buffer, at: int, laps: Buffer | None) -> None:
    """Write the sample's COUNTS integers from `counts[at]` on."""
    occupied = _count_bonds(work)
    burn_leaves(work.grid, work.east, work.south, work.alive, work.burner)
    if work.drawing.revived:
        _revive_from_the_east(work)
    lap(laps, 1)
    clusters = label_sites(work, work.alive, np.bool_(False))
    if work.finds_axes:
        counts[at + WRAPPED_AXES] = _wrapped_axes(work, clusters)
    lap(laps, 2)

    delete_branches(work)
    leaf_free = _count_bonds(work)
    dual_clusters, span = label_faces(work)
    rank = counts[at + WRAP_RANK] = _wrap_rank(span)
    lap(laps, 3)
    measure_leaf_free(work, clusters, dual_clusters, span, counts, at)
    lap(laps, 4)

    spared = delete_junctions(work, span)
    nonbridges = _count_bonds(work)
    lap(laps, 5)
    measure_bridge_free(work, dual_clusters, span, counts, at)
    lap(laps, 6)

    # With rank 1 a winding dual cluster has two loops, and a spared bond lies between them.
    pseudobridges = spared if rank == 2 else 0
    counts[at + BRANCHES] = occupied - leaf_free
    counts[at + JUNCTIONS] = leaf_free - nonbridges
    counts[at + NONBRIDGES] = nonbridges
    counts[at + ON_ONE_LOOP] = occupied - nonbridges + pseudobridges
    counts[at + ON_TWO_LOOPS] = nonbridges - pseudobridges
    counts[at + PSEUDOBRIDGES] = pseudobridges


@entry_point
def measure_samples(
    work: Planar, bonds: Buffer, counts: Buffer, samples: int, laps: Buffer | None
) -> None:
    """`bonds` holds the planes (south, east) of one sample after another."""
    words = work.grid.words
    for strip in range(0 if work.drawing.is_square else work.grid.strips):
        for y in range(work.grid.size):
            work.rows[strip * work.grid.size + y] = y & 3
    lap(laps, 0)
    for sample in range(samples):
        copy_words(bonds, 2 * sample * words, work.south, signed(0), words)
        copy_words(bonds, (2 * sample + 1) * words, work.east, signed(0), words)
        measure_sample(work, counts, sample * COUNTS, laps)

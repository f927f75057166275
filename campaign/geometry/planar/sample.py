"""One sample on a two-dimensional torus: three labellings, and everything that follows from them.

Deleting a bridge joins no two dual clusters, so one dual labelling serves the full, the leaf-free
and the bridge-free configuration. It is made on the leaf-free one, which has the fewest runs.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.bits import ALL, ZERO, Word, popcount, signed
from campaign.geometry.jit import Buffer, entry_point, inline, kernel, new_buffer, typed_once
from campaign.geometry.planar.bridges import Verdicts, find_bridges, pass_on
from campaign.geometry.planar.drawings import Drawing, nodes_of
from campaign.geometry.planar.labelling import lies_in, marked_in, size_of
from campaign.geometry.planar.leaves import Burner, burn_leaves, new_burner
from campaign.geometry.planar.links import Links, lengthen_runs, link_sites, new_links
from campaign.geometry.planar.loops import (
    Nesting,
    find_outer_loops,
    longest_outer_loop,
    new_nesting,
)
from campaign.geometry.planar.torus import find_clusters, span_of, tally
from campaign.geometry.planar.winding_loops import Exits, longest_with_winding_loops
from campaign.geometry.planes import (
    Bonds,
    Grid,
    bits_of_torus,
    columns_of,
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


@typed_once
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
    spare: Buffer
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
        spare=new_plane(grid),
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


@inline
def _count(work: Planar, bonds: Bonds, torus: int) -> int:
    total, bits = 0, bits_of_torus(work.grid, torus)
    for word in range(work.grid.words):
        total += popcount(bonds.east[word] & bits & _nodes(work, work.drawing.bonds_east, word))
        total += popcount(bonds.south[word] & bits & _nodes(work, work.drawing.bonds_south, word))
    return total


@kernel
def _count_bonds(work: Planar, counts: Buffer, at: int) -> None:
    for torus in range(work.grid.abreast):
        counts[at + torus * COUNTS] = _count(work, Bonds(work.east, work.south), torus)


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
def delete_junctions(work: Planar, spans: int, counts: Buffer, at: int) -> None:
    grid, links = work.grid, work.links
    east, south = bridges = Bonds(links.north, links.west)
    from_north(grid, work.plaquettes, east)
    from_west(grid, work.plaquettes, south)
    for word in range(grid.words):
        east[word] = work.east[word] & ~(east[word] | work.plaquettes[word])
        east[word] &= _nodes(work, work.drawing.bonds_east, word)
        south[word] = work.south[word] & ~(south[word] | work.plaquettes[word])
        south[word] &= _nodes(work, work.drawing.bonds_south, word)
    found = Verdicts(Bonds(links.members, work.spare), bridges, Bonds(links.counted, links.marked))
    find_bridges(grid, work.dual.clusters, spans, Bonds(work.east, work.south), found)
    for word in range(grid.words):
        work.east[word] &= ~east[word]
        work.south[word] &= ~south[word]
    pass_on(grid, found.followers, found.spared)
    for torus in range(grid.abreast):
        # With rank 1 a winding dual cluster has two loops, and a spared bond lies between them.
        has_some = _wrap_rank(span_of(spans, torus)) == 2
        counts[at + torus * COUNTS + PSEUDOBRIDGES] = _count(work, found.spared, torus) * has_some


@inline
def _start_dual_loops(work: Planar, count: int) -> None:
    """Give each dual cluster its corners, less those of burnt sites."""
    labelling = work.dual.clusters.labelling
    for cluster in range(count):
        faces = size_of(labelling, cluster)
        work.dual.loop[cluster] = _corners(work, -marked_in(labelling, cluster), faces)


@inline
def _census(side: Nesting, count: int, torus_bits: Word) -> tuple[int, int, int, int]:
    """In one torus: the largest size and second count, and the sum of each."""
    labelling, largest, most_marked, nodes, marked = side.clusters.labelling, 1, 1, 0, 0
    for cluster in range(count):
        is_here = lies_in(labelling, cluster, torus_bits)
        size, second = (
            size_of(labelling, cluster) * is_here,
            marked_in(labelling, cluster) * is_here,
        )
        largest, most_marked = max(largest, size), max(most_marked, second)
        nodes, marked = nodes + size, marked + second
    return largest, most_marked, nodes, marked


@kernel
def _longest_loop(
    work: Planar, clusters: int, dual_clusters: int, torus: int, span: int, sites: int
) -> int:
    """The longest loop of the present bonds, which touch so many `sites`, in half units."""
    grid, drawing, primal, dual = work.grid, work.drawing, work.primal, work.dual
    bits = bits_of_torus(grid, torus)
    longest = 2 * max(
        longest_outer_loop(primal, clusters, bits), longest_outer_loop(dual, dual_clusters, bits)
    )
    if _wrap_rank(span) == 1:
        exits = Exits(work.east, work.south, work.links.west, work.links.north)
        from_west(grid, work.east, exits.west)
        from_north(grid, work.south, exits.north)
        longest = longest_with_winding_loops(
            grid, drawing, exits, work.plaquettes, primal, clusters, dual, torus, span, longest
        )
    has_lone_site = 16 * sites < popcount(np.uint64(drawing.sites)) * grid.size * grid.width
    return max(longest, 2 * (drawing.site_corners if has_lone_site else drawing.face_corners))


@kernel
def measure_leaf_free(
    work: Planar, clusters: int, dual_clusters: int, spans: int, counts: Buffer, at: int
) -> None:
    grid, labelling, plaquettes = work.grid, work.primal.clusters.labelling, work.links.marked
    for cluster in range(clusters):
        work.primal.loop[cluster] = work.drawing.site_corners * marked_in(labelling, cluster)
    for word in range(grid.words):
        plaquettes[word] = work.plaquettes[word] & _faces(work, word)
    tally(grid, work.primal.clusters, plaquettes, work.primal.loop, -work.drawing.face_corners)
    _start_dual_loops(work, dual_clusters)
    find_outer_loops(grid, work.primal, clusters, work.dual, dual_clusters)
    for torus in range(grid.abreast):
        bits, span, row = bits_of_torus(grid, torus), span_of(spans, torus), at + torus * COUNTS
        largest, largest_core, _, sites = _census(work.primal, clusters, bits)
        counts[row + LARGEST], counts[row + LARGEST_LEAF_FREE] = largest, largest_core
        counts[row + LARGEST_DUAL] = _census(work.dual, dual_clusters, bits)[0]
        counts[row + WRAP_RANK] = _wrap_rank(span)
        longest = _longest_loop(work, clusters, dual_clusters, torus, span, sites)
        counts[row + LONGEST_LEAF_FREE] = longest


@kernel
def measure_bridge_free(
    work: Planar, dual_clusters: int, spans: int, counts: Buffer, at: int
) -> None:
    clusters = label_sites(work, work.plaquettes, np.bool_(True))
    grid, labelling, stranded = work.grid, work.primal.clusters.labelling, work.links.marked
    for cluster in range(clusters):
        size = size_of(labelling, cluster)
        work.primal.loop[cluster] = _corners(work, size, -marked_in(labelling, cluster))
    _start_dual_loops(work, dual_clusters)
    for word in range(grid.words):
        living = work.alive[word] & _sites(work, word)
        stranded[word] = living & ~work.links.members[word]
    tally(grid, work.dual.clusters, stranded, work.dual.loop, -work.drawing.site_corners)
    find_outer_loops(grid, work.primal, clusters, work.dual, dual_clusters)
    for torus in range(grid.abreast):
        largest, _, sites, _ = _census(work.primal, clusters, bits_of_torus(grid, torus))
        longest = _longest_loop(work, clusters, dual_clusters, torus, span_of(spans, torus), sites)
        row = at + torus * COUNTS
        counts[row + LARGEST_BRIDGE_FREE], counts[row + LONGEST_BRIDGE_FREE] = largest, longest


@kernel
def _find_wrapped_axes(work: Planar, clusters: int, counts: Buffer, at: int) -> None:
    found = work.primal.clusters
    for torus in range(work.grid.abreast):
        axes, bits = 0, bits_of_torus(work.grid, torus)
        for cluster in range(clusters):
            axes |= found.winds[cluster] * lies_in(found.labelling, cluster, bits)
        counts[at + torus * COUNTS + WRAPPED_AXES] = axes


@inline
def _settle_bond_counts(counts: Buffer, at: int) -> None:
    """Until now, the branches and the junctions include the classes after them."""
    occupied, nonbridges = counts[at + BRANCHES], counts[at + NONBRIDGES]
    counts[at + BRANCHES] -= counts[at + JUNCTIONS]
    counts[at + JUNCTIONS] -= nonbridges
    counts[at + ON_TWO_LOOPS] = nonbridges - counts[at + PSEUDOBRIDGES]
    counts[at + ON_ONE_LOOP] = occupied - counts[at + ON_TWO_LOOPS]


@kernel
def measure_tori(work: Planar, counts: Buffer, at: int, laps: Buffer | None) -> None:
    """Write COUNTS integers for each torus, from `counts[at]` on."""
    _count_bonds(work, counts, at + BRANCHES)
    burn_leaves(work.grid, work.east, work.south, work.alive, work.burner)
    if work.drawing.revived:
        _revive_from_the_east(work)
    lap(laps, 1)
    clusters = label_sites(work, work.alive, np.bool_(False))
    if work.finds_axes:
        _find_wrapped_axes(work, clusters, counts, at)
    lap(laps, 2)

    delete_branches(work)
    _count_bonds(work, counts, at + JUNCTIONS)
    dual_clusters, spans = label_faces(work)
    lap(laps, 3)
    measure_leaf_free(work, clusters, dual_clusters, spans, counts, at)
    lap(laps, 4)

    delete_junctions(work, spans, counts, at)
    _count_bonds(work, counts, at + NONBRIDGES)
    lap(laps, 5)
    measure_bridge_free(work, dual_clusters, spans, counts, at)
    for torus in range(work.grid.abreast):
        _settle_bond_counts(counts, at + torus * COUNTS)
    lap(laps, 6)


@inline
def _load(work: Planar, bonds: Buffer, first: int, samples: int) -> None:
    words = work.grid.words
    for word in range(words):
        work.south[word] = work.east[word] = ZERO
    for torus in range(samples):
        south, offset = 2 * (first + torus) * words, torus * work.grid.width
        for word in range(words):
            work.south[word] |= bonds[south + word] << offset
            work.east[word] |= bonds[south + words + word] << offset


@entry_point
def measure_samples(
    work: Planar, bonds: Buffer, counts: Buffer, samples: int, laps: Buffer | None
) -> None:
    """`bonds` holds the planes (south, east) of one sample after another. `counts` must have room
    for the empty tori that fill the last strip."""
    grid = work.grid
    for strip in range(0 if work.drawing.is_square else grid.strips):
        for y in range(grid.size):
            work.rows[strip * grid.size + y] = y & 3
    lap(laps, 0)
    for first in range(0, samples, grid.abreast):
        _load(work, bonds, first, min(grid.abreast, samples - first))
        measure_tori(work, counts, first * COUNTS, laps)

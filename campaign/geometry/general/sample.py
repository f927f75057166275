"""One sample on any lattice."""

from typing import NamedTuple

from campaign.geometry.general.census import CENSUS, Flood, take_census
from campaign.geometry.general.graph import Graph, Rows, read_bonds, read_sites
from campaign.geometry.general.pruning import Path, burn_leaves, delete_junctions
from campaign.geometry.general.windings import wrapped_axes
from campaign.geometry.jit import Buffer, entry_point, kernel

# The six basic counts, and then:
WRAPPED_AXES = 6
COUNTS = 7


class Room(NamedTuple):
    leaves: Buffer
    path: Path
    positions: Buffer
    flood: Flood


class Wishes(NamedTuple):
    from_sites: bool
    pruning: bool
    wrapping: bool
    censuses: int  # of the full, then the leaf-free, then the bridge-free configuration


@kernel
def _prune(
    graph: Graph,
    room: Room,
    wishes: Wishes,
    bonds: int,
    counts: Buffer,
    at: int,
    census: Buffer,
    first: int,
) -> None:
    branches, largest_tree = burn_leaves(graph, room.leaves)
    if wishes.censuses > 1:
        take_census(graph, room.flood, census, first + CENSUS)
    junctions, largest, largest_core, largest_blob = delete_junctions(graph, room.path)
    if wishes.censuses > 2:
        take_census(graph, room.flood, census, first + 2 * CENSUS)
    counts[at], counts[at + 1], counts[at + 2] = branches, junctions, bonds - branches - junctions
    counts[at + 3] = max(largest_tree, largest)
    counts[at + 4], counts[at + 5] = largest_core, largest_blob
    if wishes.wrapping:
        counts[at + WRAPPED_AXES] = wrapped_axes(graph, room.path, room.positions)


@entry_point
def measure_samples(
    graph: Graph,
    room: Room,
    wishes: Wishes,
    rows: Rows,
    planes: Buffer,
    counts: Buffer,
    census: Buffer,
    samples: int,
) -> None:
    for sample in range(samples):
        if wishes.from_sites:
            bonds = read_sites(graph, rows, planes, sample * graph.cell_sites * rows.words)
        else:
            bonds = read_bonds(graph, rows, planes, sample * graph.cell_bonds * rows.words)
        first = sample * wishes.censuses * CENSUS
        if wishes.censuses:
            take_census(graph, room.flood, census, first)
        if wishes.pruning:
            _prune(graph, room, wishes, bonds, counts, sample * COUNTS, census, first)

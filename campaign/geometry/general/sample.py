"""One sample on any lattice."""

from typing import NamedTuple

from campaign.geometry.general.graph import Graph, Rows, read_bonds, read_sites
from campaign.geometry.general.pruning import Path, burn_leaves, delete_junctions
from campaign.geometry.general.windings import wrapped_axes
from campaign.geometry.jit import Buffer, entry_point

# The six basic counts, and then:
WRAPPED_AXES = 6
COUNTS = 7


class Room(NamedTuple):
    leaves: Buffer
    path: Path
    positions: Buffer


class Wishes(NamedTuple):
    from_sites: bool
    wrapping: bool


@entry_point
def measure_samples(
    graph: Graph,
    room: Room,
    wishes: Wishes,
    rows: Rows,
    planes: Buffer,
    counts: Buffer,
    samples: int,
) -> None:
    for sample in range(samples):
        if wishes.from_sites:
            bonds = read_sites(graph, rows, planes, sample * graph.cell_sites * rows.words)
        else:
            bonds = read_bonds(graph, rows, planes, sample * graph.cell_bonds * rows.words)
        branches, largest_tree = burn_leaves(graph, room.leaves)
        junctions, largest, largest_core, largest_blob = delete_junctions(graph, room.path)
        at = sample * COUNTS
        counts[at], counts[at + 1], counts[at + 2] = (
            branches,
            junctions,
            bonds - branches - junctions,
        )
        counts[at + 3] = max(largest_tree, largest)
        counts[at + 4], counts[at + 5] = largest_core, largest_blob
        if wishes.wrapping:
            counts[at + WRAPPED_AXES] = wrapped_axes(graph, room.path, room.positions)

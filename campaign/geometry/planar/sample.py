"""Samples on a two-dimensional torus: three labellings, and everything that follows from them.

Deleting a bridge joins no two dual clusters, so one dual labelling serves the full, the leaf-free
and the bridge-free configuration. It is made on the leaf-free one, which has the fewest runs.
"""

import numpy as np

from campaign.geometry.bits import ZERO
from campaign.geometry.jit import Buffer, entry_point, inline, kernel
from campaign.geometry.planar import readings, steps
from campaign.geometry.planar.leaves import burn_leaves
from campaign.geometry.planar.readings import COUNTS
from campaign.geometry.planar.workspace import Planar
from campaign.geometry.stopwatch import lap

STAGES = (
    "burn leaves",
    "label sites",
    "label faces",
    "leaf-free loops",
    "find junctions",
    "label blobs, their loops",
)


@kernel
def measure_tori(work: Planar, counts: Buffer, at: int, laps: Buffer | None) -> None:
    """Write COUNTS integers for each torus, from `counts[at]` on."""
    readings.count_bonds(work, counts, at + readings.BRANCHES)
    burn_leaves(work.grid, work.east, work.south, work.alive, work.burner)
    if work.drawing.revived:
        steps.revive_from_the_east(work)
    lap(laps, 1)
    clusters = steps.label_sites(work, work.alive, np.bool_(False))
    if work.finds_axes:
        readings.find_wrapped_axes(work, clusters, counts, at)
    lap(laps, 2)

    steps.delete_branches(work)
    readings.count_bonds(work, counts, at + readings.JUNCTIONS)
    dual_clusters, spans = steps.label_faces(work)
    lap(laps, 3)
    readings.measure_leaf_free(work, clusters, dual_clusters, spans, counts, at)
    lap(laps, 4)

    readings.count_pseudobridges(work, steps.delete_junctions(work, spans), spans, counts, at)
    readings.count_bonds(work, counts, at + readings.NONBRIDGES)
    lap(laps, 5)
    clusters = steps.label_sites(work, work.plaquettes, np.bool_(True))
    readings.measure_bridge_free(work, clusters, dual_clusters, spans, counts, at)
    for torus in range(work.grid.abreast):
        readings.settle_bond_counts(counts, at + torus * COUNTS)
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

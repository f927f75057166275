"""The twin of `scanning.scan_by_runs` for CPUs with lanes, which labels a word's runs all at once.

Lane k is the word's run k. What has to go to scattered places, the weights and the unions, waits in
a *backlog* and is then done in two flat loops.
"""

import numpy as np

from campaign.geometry import lanes
from campaign.geometry.bits import (
    ALL,
    ONE,
    ZERO,
    Word,
    lowest_bit,
    popcount,
    signed,
    without_lowest,
)
from campaign.geometry.jit import inline, kernel
from campaign.geometry.lanes import Lanes
from campaign.geometry.planar.labelling import (
    BACKLOG,
    Labelling,
    Scan,
    open_labels,
    place_of,
    runs_of,
    start_word,
    unite,
)
from campaign.geometry.planar.links import Links, distinct_contacts
from campaign.geometry.planes import Grid

_OCTET_OF_EACH_HALF = np.uint64(0xFF_0000_00FF)


@inline
def _clear_backlog(labelling: Labelling, first_run: int, runs: int, unions: int) -> None:
    for run in range(runs):
        weight = signed(lanes.scattered(labelling.run_weights[run], _OCTET_OF_EACH_HALF))
        labelling.weight[labelling.label_of_run[first_run + run]] += weight
    for entry in range(unions):
        label, partner = labelling.unions[entry], labelling.unions[BACKLOG + entry]
        unite(labelling.cluster_of_label, label, partner)


@inline
def _labels_at(labels: Lanes, starts: Word, nodes: Word) -> Lanes:
    return lanes.look_up(labels, lanes.ranks(nodes, without_lowest(starts)))


@inline
def _ends_of(starts: Word) -> Word:
    """The last bit before the next run, for each run."""
    return (starts >> 1 | ONE << 63) & ZERO - lowest_bit(starts)


@inline
def _note_first_nodes(labelling: Labelling, labels: int, place: int, nodes: Word) -> None:
    lanes.store_few(labelling.first, labels, lanes.plus(lanes.ranks(nodes, ALL), place - 1))


@inline
def _note_unions(labelling: Labelling, unions: int, labels: Lanes, partners: Lanes) -> None:
    lanes.store_few(labelling.unions, unions, labels)
    lanes.store_few(labelling.unions, BACKLOG + unions, partners)


@kernel
def scan_in_lanes(grid: Grid, links: Links, labelling: Labelling, strip: int, scan: Scan) -> Scan:
    """Stops when the backlog is full, or at a word with too much for the lanes."""
    (row, runs, labels, opened), top, unions = scan, strip * grid.size, 0
    starts_above, before = runs_of(labelling, top + row - 1) if row else (ZERO, signed(0))
    above = lanes.load(labelling.label_of_run, before + 1)
    end = grid.size if popcount(starts_above) <= lanes.LANES else row
    while row < end and max(runs - scan.runs, unions) <= BACKLOG - lanes.LANES:
        word = top + row
        starts = start_word(grid, links, labelling, word, runs)
        north, ends = links.north[word] if row else ZERO, _ends_of(starts)
        leads = (north | ends) & ~((north | ends) - starts)  # a run's first contact, or its end
        lonely = lanes.gathered(~north, leads)  # a bit for each run that has none
        contacts = distinct_contacts(grid, links, word, links.west[word - (row > 0)])
        further = contacts & north & ~leads
        if popcount(starts) > lanes.LANES or max(popcount(lonely), popcount(further)) > lanes.FEW:
            break
        here = lanes.numbered(_labels_at(above, starts_above, leads), lonely, labels)
        lanes.store(labelling.label_of_run, runs + 1, here)
        _note_first_nodes(labelling, labels, place_of(strip, row), lanes.scattered(lonely, starts))
        counted, marked = links.counted[word], links.marked[word]
        lanes.store_counts(labelling.run_weights, runs - scan.runs, ends, counted, marked)
        partners = _labels_at(above, starts_above, further)
        _note_unions(labelling, unions, _labels_at(here, starts, further), partners)
        row, runs, labels = row + 1, runs + popcount(starts), labels + popcount(lonely)
        above, starts_above, unions = here, starts, unions + popcount(further)
    while opened < labels:
        opened = open_labels(labelling, labels, opened)
    _clear_backlog(labelling, scan.runs + 1, runs - scan.runs, unions)
    return Scan(row, runs, labels, opened)

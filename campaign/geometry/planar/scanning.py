"""Labelling the cut grid, one word after another.

A run takes its label from the first run that it touches in the row above, or opens a new one, and
further contacts unite labels. Where the CPU has lanes, all runs of a word are labelled at once, and
their weights and unions wait in a *backlog*. The result is the same either way.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry import lanes
from campaign.geometry.bits import (
    ALL,
    ONE,
    ZERO,
    Word,
    first_of_each_segment,
    lowest_bit,
    lowest_index,
    pick,
    popcount,
    signed,
    through_lowest,
    without_lowest,
)
from campaign.geometry.jit import Buffer, inline, kernel
from campaign.geometry.lanes import Lanes
from campaign.geometry.planar.labelling import (
    BACKLOG,
    LABELS_OPENED_AT_ONCE,
    Labelling,
    label_at,
    runs_of,
)
from campaign.geometry.planar.links import Links, distinct_contacts, sideways_contacts
from campaign.geometry.planes import Grid

_OCTET_OF_EACH_HALF = np.uint64(0xFF_0000_00FF)


@inline
def _root(parent: Buffer, label: int) -> int:
    # Two steps nearly always suffice, and taking them blindly keeps the loop predictable.
    root = parent[parent[label]]
    while parent[root] != root:
        parent[root] = parent[parent[root]]
        root = parent[root]
    return root


@inline
def _unite(parent: Buffer, a: int, b: int) -> None:
    root_a, root_b = _root(parent, a), _root(parent, b)
    winner = min(root_a, root_b)
    parent[root_a] = parent[root_b] = parent[a] = parent[b] = winner


@inline
def _label_runs(
    links: Links, labelling: Labelling, word: int, place: int, north: Word, above: int, labels: int
) -> int:
    """Label and weigh the runs of one word; return the new number of labels."""
    counted, marked = links.counted[word], links.marked[word]
    runs_above, (starts, run) = runs_of(labelling, above), runs_of(labelling, word)
    while starts:
        later = without_lowest(starts)
        nodes = lowest_bit(later) - lowest_bit(starts)
        contacts = north & nodes
        touched = label_at(labelling, runs_above, through_lowest(contacts))
        label = pick(contacts != ZERO, touched, labels)
        labelling.first[labels] = place + lowest_index(starts)
        labels += contacts == ZERO
        run += 1
        labelling.label_of_run[run] = label
        labelling.weight[label] += popcount(counted & nodes) + (popcount(marked & nodes) << 32)
        starts = later
    return labels


@inline
def _unite_further_contacts(grid: Grid, links: Links, labelling: Labelling, word: int) -> None:
    used = first_of_each_segment(links.north[word], ~links.west[word] | grid.firsts)
    contacts = distinct_contacts(grid, links, word, links.west[word - 1]) & ~used
    runs, runs_above = runs_of(labelling, word), runs_of(labelling, word - 1)
    while contacts:
        node = through_lowest(contacts)
        here, above = label_at(labelling, runs, node), label_at(labelling, runs_above, node)
        _unite(labelling.cluster_of_label, here, above)
        contacts = without_lowest(contacts)


@inline
def _unite_with_western_strip(grid: Grid, links: Links, labelling: Labelling, strip: int) -> None:
    for top in range(0, grid.size, 64):
        here = strip * grid.size + top
        there, rows = here - grid.size, min(64, grid.size - top)
        contacts = sideways_contacts(links, here, signed(0), there, signed(63), rows)
        while contacts:
            row = lowest_index(contacts)
            east = label_at(labelling, runs_of(labelling, here + row), ONE)
            west = label_at(labelling, runs_of(labelling, there + row), ALL)
            _unite(labelling.cluster_of_label, east, west)
            contacts = without_lowest(contacts)


@inline
def _flatten(labelling: Labelling, labels: int) -> int:
    """Number the clusters in order of their roots, and gather their weights, in place."""
    parent, weight = labelling.cluster_of_label, labelling.weight
    clusters = 0
    for label in range(labels):
        is_root = parent[label] == label
        cluster = pick(is_root, clusters, parent[parent[label]])
        parent[label] = cluster
        own_weight, weight[label] = weight[label], 0
        weight[cluster] += own_weight
        labelling.first[clusters] = labelling.first[label]
        clusters += is_root
    return clusters


@inline
def _start_word(grid: Grid, links: Links, labelling: Labelling, word: int, runs: int) -> Word:
    starts = links.members[word] & (~links.west[word] | grid.firsts)
    labelling.run_starts[word], labelling.runs_before[word] = starts, runs
    return starts


@inline
def _open_labels(labelling: Labelling, labels: int, opened: int) -> int:
    if opened > labels + 64:
        return opened
    for label in range(opened, opened + LABELS_OPENED_AT_ONCE):
        labelling.cluster_of_label[label] = label
        labelling.weight[label] = 0
    return opened + LABELS_OPENED_AT_ONCE


class _Scan(NamedTuple):
    """How far a scan has come."""

    row: int
    runs: int
    labels: int
    opened: int


@kernel
def _scan_by_runs(
    grid: Grid, links: Links, labelling: Labelling, strip: int, scan: _Scan, end: int
) -> _Scan:
    (first, runs, labels, opened), top = scan, strip * grid.size
    for word in range(top + first, top + end):
        opened = _open_labels(labelling, labels, opened)
        runs += popcount(_start_word(grid, links, labelling, word, runs))
        north = links.north[word] if word > top else ZERO
        place = (strip << 15 | word - top) << 6
        labels = _label_runs(links, labelling, word, place, north, max(word - 1, top), labels)
        if north:
            _unite_further_contacts(grid, links, labelling, word)
    return _Scan(end, runs, labels, opened)


@inline
def _clear_backlog(labelling: Labelling, first_run: int, runs: int, unions: int) -> None:
    for run in range(runs):
        weight = signed(lanes.scattered(labelling.run_weights[run], _OCTET_OF_EACH_HALF))
        labelling.weight[labelling.label_of_run[first_run + run]] += weight
    for entry in range(unions):
        pair = labelling.unions[entry], labelling.unions[BACKLOG + entry]
        _unite(labelling.cluster_of_label, pair[0], pair[1])


@inline
def _labels_at(labels: Lanes, starts: Word, nodes: Word) -> Lanes:
    return lanes.look_up(labels, lanes.ranks(nodes, without_lowest(starts)))


@inline
def _ends_of(starts: Word) -> Word:
    """The last bit before the next run, for each run."""
    return (starts >> 1 | ONE << 63) & ZERO - lowest_bit(starts)


@kernel
def _scan_in_lanes(
    grid: Grid, links: Links, labelling: Labelling, strip: int, scan: _Scan
) -> _Scan:
    """Stops when the backlog is full, or at a word with too much for the lanes."""
    (row, runs, labels, opened), top, unions = scan, strip * grid.size, 0
    starts_above, before = runs_of(labelling, top + row - 1) if row else (ZERO, signed(0))
    above = lanes.load(labelling.label_of_run, before + 1)
    last_row = grid.size if popcount(starts_above) <= lanes.LANES else row
    while row < last_row and max(runs - scan.runs, unions) <= BACKLOG - lanes.LANES:
        word, place = top + row, (strip << 15 | row) << 6
        starts = _start_word(grid, links, labelling, word, runs)
        north, ends = links.north[word] if row else ZERO, _ends_of(starts)
        # Each run's first contact, or else its end.
        leads = (north | ends) & ~((north | ends) - starts)
        lonely = lanes.gathered(~north, leads)
        further = (
            distinct_contacts(grid, links, word, links.west[word - (row > 0)]) & north & ~leads
        )
        if popcount(starts) > lanes.LANES or max(popcount(lonely), popcount(further)) > lanes.FEW:
            break
        here = lanes.numbered(_labels_at(above, starts_above, leads), lonely, labels)
        lanes.store(labelling.label_of_run, runs + 1, here)
        places = lanes.plus(lanes.ranks(lanes.scattered(lonely, starts), ALL), place - 1)
        lanes.store_few(labelling.first, labels, places)
        counted, marked = links.counted[word], links.marked[word]
        lanes.store_counts(labelling.run_weights, runs - scan.runs, ends, counted, marked)
        lanes.store_few(labelling.unions, unions, _labels_at(here, starts, further))
        lanes.store_few(
            labelling.unions, BACKLOG + unions, _labels_at(above, starts_above, further)
        )
        row, runs, labels = row + 1, runs + popcount(starts), labels + popcount(lonely)
        above, starts_above, unions = here, starts, unions + popcount(further)
    while opened < labels:
        opened = _open_labels(labelling, labels, opened)
    _clear_backlog(labelling, scan.runs + 1, runs - scan.runs, unions)
    return _Scan(row, runs, labels, opened)


@inline
def _scan_strip_in_lanes(
    grid: Grid, links: Links, labelling: Labelling, strip: int, scan: _Scan
) -> _Scan:
    while scan.row < grid.size:
        row, scan = scan.row, _scan_in_lanes(grid, links, labelling, strip, scan)
        if scan.row == row:
            scan = _scan_by_runs(grid, links, labelling, strip, scan, row + 1)
    return scan


@inline
def _scan_strip_by_runs(
    grid: Grid, links: Links, labelling: Labelling, strip: int, scan: _Scan
) -> _Scan:
    return _scan_by_runs(grid, links, labelling, strip, scan, grid.size)


_scan_strip = _scan_strip_in_lanes if lanes.HAS_LANES else _scan_strip_by_runs


@kernel
def label_cut_grid(grid: Grid, links: Links, labelling: Labelling) -> tuple[int, int]:
    """Return the numbers of labels and of clusters. Number 0 of each is an empty stand-in."""
    runs, labels, opened = signed(0), signed(1), signed(0)
    for strip in range(grid.strips):
        scan = _Scan(signed(0), runs, labels, opened)
        _, runs, labels, opened = _scan_strip(grid, links, labelling, strip, scan)
        if strip:
            _unite_with_western_strip(grid, links, labelling, strip)
    return labels, _flatten(labelling, labels)

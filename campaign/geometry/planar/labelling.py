"""Clusters of a square grid that is cut open along its two seams.

The nodes are sites or faces. A *run* is a row of joined nodes inside one word; it is found from
a node by a popcount. A run takes its *label* from the first run that it touches in the row above,
or opens a new one, and further contacts unite labels. The smaller label always wins, so a cluster
is represented by its *first* node: its northernmost in the westernmost strip that it reaches.

    node --popcount--> run --label_of_run--> label --cluster_of_label--> cluster

Nodes with no bond at all are not *members*: they are most of the clusters, and callers account
for them with bit masks. Looking one up returns some other cluster.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.bits import (
    ALL,
    ONE,
    ZERO,
    Word,
    first_of_each_segment,
    is_set,
    lowest_bit,
    lowest_index,
    pick,
    popcount,
    signed,
    through_lowest,
    without_lowest,
)
from campaign.geometry.jit import Buffer, inline, kernel, new_buffer
from campaign.geometry.planes import Grid, from_north, from_west, new_plane

_LABELS_OPENED_AT_ONCE = 128
_MOST_NODES_ABREAST = 64 * 32
_LOW_HALF = (1 << 32) - 1
Runs = tuple[Word, int]  # of one word: where they start, and how many come before


class Links(NamedTuple):
    """What is to be labelled: planes with a bit for each node."""

    west: Buffer  # joined to the node at x - 1
    north: Buffer  # joined to the node at y - 1
    members: Buffer
    counted: Buffer  # the members that add to a cluster's size
    marked: Buffer  # the members that add to its second count


def new_links(grid: Grid) -> Links:
    return Links(*(new_plane(grid) for _ in Links._fields))


@kernel
def link_sites(grid: Grid, east: Buffer, south: Buffer, links: Links) -> None:
    """Set all but `counted` and `marked`, from a configuration's bonds."""
    from_west(grid, east, links.west)
    from_north(grid, south, links.north)
    for word in range(grid.words):
        links.members[word] = east[word] | south[word] | links.west[word] | links.north[word]


class Labelling(NamedTuple):
    run_starts: Buffer  # a plane
    runs_before: Buffer  # for each word; runs are numbered from 1
    label_of_run: Buffer
    cluster_of_label: Buffer  # the union-find forest, until it is flattened
    first: Buffer  # for each label and then for each cluster; see `first_node`
    weight: Buffer  # size + (marked nodes << 32), likewise


def new_labelling(grid: Grid) -> Labelling:
    labels = most_labels(grid)
    return Labelling(
        run_starts=new_plane(grid),
        runs_before=new_buffer(grid.words, np.int32),
        label_of_run=new_buffer(grid.size * grid.width + _MOST_NODES_ABREAST + 1, np.int32),
        cluster_of_label=new_buffer(labels, np.int32),
        first=new_buffer(labels, np.int32),
        weight=new_buffer(labels, np.int64),
    )


def most_labels(grid: Grid) -> int:
    """Away from the edges of its strip, a new label takes two nodes that no other can take."""
    spare = _MOST_NODES_ABREAST + 2 * _LABELS_OPENED_AT_ONCE
    return grid.size * grid.width // 2 + 2 * grid.words + 2 * grid.width + spare


@inline
def size_of(labelling: Labelling, cluster: int) -> int:
    return labelling.weight[cluster] & _LOW_HALF


@inline
def marked_in(labelling: Labelling, cluster: int) -> int:
    return labelling.weight[cluster] >> 32


@inline
def first_node(labelling: Labelling, cluster: int) -> tuple[int, int, int]:
    """Its strip, row and bit."""
    first = labelling.first[cluster]
    return first >> 21, first >> 6 & (1 << 15) - 1, first & 63


@inline
def lies_in(labelling: Labelling, cluster: int, torus_bits: Word) -> bool:
    return is_set(torus_bits, labelling.first[cluster] & 63)


@inline
def runs_of(labelling: Labelling, word: int) -> Runs:
    """Read once for a word, outside loops whose stores would force it to be read again."""
    return labelling.run_starts[word], signed(labelling.runs_before[word])


@inline
def label_at(labelling: Labelling, runs: Runs, through_node: Word) -> int:
    """The label of a member, given the mask of its own bit and all lower ones."""
    return labelling.label_of_run[runs[1] + popcount(runs[0] & through_node)]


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
def distinct_contacts(grid: Grid, links: Links, word: int, west_above: Word) -> Word:
    """The word's links to the north, one for each pair of runs that touch."""
    return first_of_each_segment(links.north[word], ~(links.west[word] & west_above) | grid.firsts)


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
def sideways_contacts(links: Links, here: int, bit: int, there: int, edge: int, rows: int) -> Word:
    """Bit r: in row r of up to 64, `bit` is joined to the `edge` on its west, and by no detour
    through r - 1."""
    joined = parallel = ZERO
    for row in range(rows):
        joined |= (links.west[here + row] >> bit & ONE) << row
        parallel |= (links.north[here + row] >> bit & links.north[there + row] >> edge & ONE) << row
    return joined & ~(parallel & joined << 1)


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


@kernel
def label_cut_grid(grid: Grid, links: Links, labelling: Labelling) -> tuple[int, int]:
    """Return the numbers of labels and of clusters. Number 0 of each is an empty stand-in."""
    runs, labels, opened = 0, signed(1), 0
    for strip in range(grid.strips):
        top = strip * grid.size
        for word in range(top, top + grid.size):
            if opened <= labels + 64:
                for label in range(opened, opened + _LABELS_OPENED_AT_ONCE):
                    labelling.cluster_of_label[label] = label
                    labelling.weight[label] = 0
                opened += _LABELS_OPENED_AT_ONCE
            starts = links.members[word] & (~links.west[word] | grid.firsts)
            labelling.run_starts[word], labelling.runs_before[word] = starts, runs
            runs += popcount(starts)
            north = links.north[word] if word > top else ZERO
            place = (strip << 15 | word - top) << 6
            labels = _label_runs(links, labelling, word, place, north, max(word - 1, top), labels)
            if north:
                _unite_further_contacts(grid, links, labelling, word)
        if strip:
            _unite_with_western_strip(grid, links, labelling, strip)
    return labels, _flatten(labelling, labels)


@inline
def _close_squares_sideways(grid: Grid, west: Buffer, north: Buffer, first: int, last: int) -> None:
    joined, inner = west[first], ~grid.firsts
    for word in range(first + 1, last):
        joined = west[word] = west[word] | joined & (north[word] & north[word] << 1 & inner)
    for word in range(last - 1, first, -1):
        joined = west[word - 1] = west[word - 1] | joined & (north[word] & north[word] << 1 & inner)


@inline
def _close_squares_upwards(west: Buffer, north: Buffer, first: int, last: int) -> None:
    for word in range(first + 1, last):
        both = west[word] & west[word - 1]
        north[word] |= north[word] << 1 & both | (north[word] & both) >> 1


@kernel
def lengthen_runs(grid: Grid, links: Links) -> None:
    """Add the fourth side to squares that have three: fewer runs, the same clusters."""
    for strip in range(grid.strips):
        first, last = strip * grid.size, (strip + 1) * grid.size
        _close_squares_sideways(grid, links.west, links.north, first, last)
        if grid.strips > 1:  # on a small torus a second round costs more than it saves
            _close_squares_upwards(links.west, links.north, first, last)
            _close_squares_sideways(grid, links.west, links.north, first, last)

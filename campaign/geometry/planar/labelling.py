"""Clusters of a square grid that is cut open along its two seams.

The nodes are sites or faces. A *run* is a row of joined nodes inside one word; it is found from
a node by a popcount, and has a *label*. When labels unite the smaller always wins, so a cluster
is represented by its *first* node: its northernmost in the westernmost strip that it reaches.

    node --popcount--> run --label_of_run--> label --cluster_of_label--> cluster

Nodes with no bond at all are not *members*: they are most of the clusters, and callers account
for them with bit masks. Looking one up returns some other cluster.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.lowlevel.bits import (
    Word,
    is_set,
    popcount,
    select,
    signed,
)
from campaign.geometry.lowlevel.jit import Buffer, inline, new_buffer
from campaign.geometry.lowlevel.planes import Grid, new_plane
from campaign.geometry.planar.links import Links

_LABELS_OPENED_AT_ONCE = 128
MOST_DEFERRED = 1000
_MOST_NODES_SIDE_BY_SIDE = 64 * 32
_LOW_HALF = (1 << 32) - 1
Runs = tuple[Word, int]  # of one word: where they start, and how many come before


class Labelling(NamedTuple):
    run_starts: Buffer  # a plane
    runs_before: Buffer  # for each word; runs are numbered from 1
    label_of_run: Buffer
    cluster_of_label: Buffer  # the union-find forest, until it is flattened
    first: Buffer  # for each label and then for each cluster; see `first_node`
    weight: Buffer  # size + (marked nodes << 32), likewise
    run_weights: Buffer  # the backlog of label_rows_avx512.py
    unions: Buffer  # likewise; the partner of each label stands MOST_DEFERRED further on


def new_labelling(grid: Grid) -> Labelling:
    labels = most_labels(grid)
    return Labelling(
        run_starts=new_plane(grid),
        runs_before=new_buffer(grid.words, np.int32),
        label_of_run=new_buffer(grid.size * grid.width + _MOST_NODES_SIDE_BY_SIDE + 1, np.int32),
        cluster_of_label=new_buffer(labels, np.int32),
        first=new_buffer(labels, np.int32),
        weight=new_buffer(labels, np.int64),
        run_weights=new_buffer(MOST_DEFERRED, np.uint16),
        unions=new_buffer(2 * MOST_DEFERRED, np.int32),
    )


def most_labels(grid: Grid) -> int:
    """Away from the edges of its strip, a new label takes two nodes that no other can take."""
    spare = _MOST_NODES_SIDE_BY_SIDE + 2 * _LABELS_OPENED_AT_ONCE
    return grid.size * grid.width // 2 + 2 * grid.words + 2 * grid.width + spare


@inline
def size_of(labelling: Labelling, cluster: int) -> int:
    return labelling.weight[cluster] & _LOW_HALF


@inline
def marked_in(labelling: Labelling, cluster: int) -> int:
    return labelling.weight[cluster] >> 32


@inline
def place_of(strip: int, row: int) -> int:
    """What `first` holds for the row's bit 0."""
    return (strip << 15 | row) << 6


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
def unite(parent: Buffer, a: int, b: int) -> None:
    root_a, root_b = _root(parent, a), _root(parent, b)
    winner = min(root_a, root_b)
    parent[root_a] = parent[root_b] = parent[a] = parent[b] = winner


class Progress(NamedTuple):
    """How far the scan of a strip has come. Labels below `opened` are ready for use."""

    row: int
    runs: int
    labels: int
    opened: int


@inline
def start_word(grid: Grid, links: Links, labelling: Labelling, word: int, runs: int) -> Word:
    starts = links.members[word] & (~links.west[word] | grid.firsts)
    labelling.run_starts[word], labelling.runs_before[word] = starts, runs
    return starts


@inline
def open_labels(labelling: Labelling, labels: int, opened: int) -> int:
    if opened > labels + 64:
        return opened
    for label in range(opened, opened + _LABELS_OPENED_AT_ONCE):
        labelling.cluster_of_label[label] = label
        labelling.weight[label] = 0
    return opened + _LABELS_OPENED_AT_ONCE


@inline
def flatten(labelling: Labelling, labels: int) -> int:
    """Number the clusters in order of their roots, and gather their weights, in place."""
    parent, weight = labelling.cluster_of_label, labelling.weight
    clusters = 0
    for label in range(labels):
        is_root = parent[label] == label
        cluster = select(is_root, clusters, parent[parent[label]])
        parent[label] = cluster
        own_weight, weight[label] = weight[label], 0
        weight[cluster] += own_weight
        labelling.first[clusters] = labelling.first[label]
        clusters += is_root
    return clusters

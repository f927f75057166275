"""The sizes and depths of all clusters of the present bonds, by breadth-first search."""

from typing import NamedTuple

import numpy as np

from campaign.geometry.bits import highest_index, signed
from campaign.geometry.general.graph import Graph, first_direction, links_of, move
from campaign.geometry.jit import Buffer, inline, kernel, new_buffer

# The integers of one census. They are of the clusters with a bond; bin k has the sizes from 2^k.
CLUSTERS, SITES, LARGEST, SECOND, SQUARES, DEEPEST, BINS = range(7)
CENSUS = BINS + 31


class Flood(NamedTuple):
    labels: Buffer  # each site's cluster, from 1 in the order of their first sites; 0 with no bond
    queue: Buffer


def new_flood(sites: int) -> Flood:
    return Flood(new_buffer(sites, np.int32), new_buffer(sites + 1, np.int32))


@inline
def fill(graph: Graph, flood: Flood, first: int, label: int) -> tuple[int, int]:
    """Return the cluster's size, and its depth from `first`."""
    labels, queue = flood
    queue[0], labels[first] = first, label
    head, tail, end_of_level, depth = 0, 1, 1, 0
    while head < tail:
        deeper = head == end_of_level
        depth, end_of_level = depth + deeper, end_of_level + deeper * (tail - end_of_level)
        site = signed(queue[head])
        head += 1
        links = links_of(graph, site)
        while links:
            other = move(graph, site, first_direction(links))[0]
            queue[tail] = other
            tail += labels[other] == 0
            labels[other] = label
            links &= links - 1
    return tail, depth


@kernel
def take_census(graph: Graph, flood: Flood, counts: Buffer, at: int) -> None:
    """Add to the CENSUS zeros from `counts[at]` on."""
    for site in range(graph.sites):
        flood.labels[site] = 0
    for site in range(graph.sites):
        if links_of(graph, site) * (flood.labels[site] == 0):
            counts[at + CLUSTERS] += 1
            size, depth = fill(graph, flood, site, counts[at + CLUSTERS])
            counts[at + SITES] += size
            counts[at + SECOND] = max(counts[at + SECOND], min(counts[at + LARGEST], size))
            counts[at + LARGEST] = max(counts[at + LARGEST], size)
            counts[at + SQUARES] += size * size
            counts[at + DEEPEST] = max(counts[at + DEEPEST], depth)
            counts[at + BINS + highest_index(np.uint64(size))] += 1

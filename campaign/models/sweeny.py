"""Sweeny's algorithm, for q < 1: heat-bath updates of one edge after another.

An edge is occupied with probability p if its ends are connected without it, and with
p / (p + q (1 - p)) if not. Only a random number between the two needs the answer, which comes from
two interleaved breadth-first searches: they stop when they meet or the smaller side runs out.
"""

import functools
from typing import NamedTuple

import numpy as np

from campaign.geometry.adjacency import (
    Adjacency,
    bonds_of,
    neighbour,
    new_adjacency,
    plane_words,
    read_planes,
    toggle_bond,
    write_planes,
)
from campaign.geometry.batch import Planes
from campaign.geometry.bits import signed
from campaign.geometry.jit import Buffer, entry_point, inline, kernel, new_buffer
from campaign.models.coins import Source, random_fraction, source_of
from campaign.models.square_chain import SquareChain


class _Searches(NamedTuple):
    reached_by: Buffer  # 1 or 2; zero again between searches
    first_queue: Buffer
    second_queue: Buffer


def _workspace(size: int) -> tuple[Adjacency, _Searches]:
    queues = (new_buffer(size**2 + 1, np.int32) for _ in range(2))
    return new_adjacency(size, 2), _Searches(new_buffer(size**2, np.int8), *queues)


@inline
def _expand(
    graph: Adjacency, reached_by: Buffer, queue: Buffer, head: int, tail: int, side: int
) -> tuple[int, int]:
    """Queue a site's new neighbours, with no branch; return the tail and the sides met."""
    site, met = signed(queue[head]), 0
    bonds = bonds_of(graph, site)
    for direction in range(4):
        other, is_open = neighbour(graph, site, direction), bonds >> direction & 1
        owner = reached_by[other]
        is_new = is_open & (owner == 0)
        met |= owner * is_open
        reached_by[other] = owner | side * is_new
        queue[tail] = other
        tail += is_new
    return tail, met


@kernel
def _connected(graph: Adjacency, searches: _Searches, a: int, b: int) -> bool:
    reached_by, first, second = searches
    first[0], second[0] = a, b
    reached_by[a], reached_by[b] = 1, 2
    head, first_tail, second_tail, crossed = 0, 1, 1, 0
    while head < min(first_tail, second_tail) and not crossed:
        first_tail, met_by_first = _expand(graph, reached_by, first, head, first_tail, 1)
        second_tail, met_by_second = _expand(graph, reached_by, second, head, second_tail, 2)
        crossed = met_by_first & 2 | met_by_second & 1
        head += 1
    for place in range(first_tail):
        reached_by[first[place]] = 0
    for place in range(second_tail):
        reached_by[second[place]] = 0
    return crossed != 0


@entry_point
def _sweep(
    graph: Adjacency,
    searches: _Searches,
    source: Source,
    p: float,
    q: float,
    bonds: Buffer,
    history: Buffer,
    sweeps: int,
) -> None:
    p_if_apart = p / (p + q * (1 - p))
    read_planes(graph, bonds, 0)
    for sweep in range(sweeps):
        for edge in range(2 * graph.sites):
            site, direction = edge >> 1, 2 * (edge & 1)
            other = neighbour(graph, site, direction)
            if bonds_of(graph, site) >> direction & 1:
                toggle_bond(graph, site, other, direction)
            chance = random_fraction(source)
            if chance < p or (chance < p_if_apart and not _connected(graph, searches, site, other)):
                toggle_bond(graph, site, other, direction)
        write_planes(graph, history, 2 * sweep * plane_words(graph))


class Sweeny(SquareChain):
    @functools.cached_property
    def _room(self) -> tuple[Adjacency, _Searches]:
        return _workspace(self.point.L)

    def sweep(self, bonds: Planes, stream: np.random.BitGenerator, sweeps: int) -> Planes:
        history, (graph, searches) = self.new_history(sweeps), self._room
        p, q = self.point.p, self.point.q
        _sweep(graph, searches, source_of(stream), p, q, Buffer(bonds), Buffer(history), sweeps)
        return history

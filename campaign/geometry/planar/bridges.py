"""Bridges on the torus, read off the dual clusters with no search.

A bond is a bridge exactly when its two faces lie in one dual cluster, and the cycle that its dual
edge would close has a winding class in the span of those that dual cycles have already. Otherwise
deleting the bond cuts a primal cycle; if its faces lie in one dual cluster, it is *spared*.

The two bonds of a site that has no others lie between the same clusters. So the later one *follows*
the earlier, in the order north, west, east, south, and only a third of the bonds are looked up.
"""

from typing import NamedTuple

import numpy as np

from campaign.geometry.bits import (
    ZERO,
    Word,
    lowest_bit,
    lowest_index,
    signed,
    through,
    through_lowest,
    without_lowest,
)
from campaign.geometry.jit import inline, kernel
from campaign.geometry.planar.labelling import runs_of
from campaign.geometry.planar.torus import (
    EASTWARD_CLASS,
    SOUTHWARD_CLASS,
    Clusters,
    placed_cluster,
    span_of,
)
from campaign.geometry.planes import (
    Bonds,
    Grid,
    before,
    last_bit,
    north_of,
    torus_at,
    word_of,
)


class Verdicts(NamedTuple):
    followers: Bonds
    bridges: Bonds
    spared: Bonds


@inline
def _set_followers_apart(grid: Grid, present: Bonds, doubtful: Bonds, followers: Bonds) -> None:
    """No bond follows one across a seam, or from another word's columns."""
    for strip in range(grid.strips):
        top = strip * grid.size
        followers.east[top] = followers.south[top] = ZERO
        for word in range(top + 1, top + grid.size):
            east, south, north = present.east[word], present.south[word], present.south[word - 1]
            west = east << 1
            has_two = ~(north ^ west ^ east ^ south | north & west | grid.firsts)
            in_doubt = doubtful.south[word - 1] | doubtful.east[word] << 1
            followers.east[word] = doubtful.east[word] & has_two & in_doubt
            in_doubt |= doubtful.east[word]
            followers.south[word] = doubtful.south[word] & has_two & in_doubt


@kernel
def pass_on(grid: Grid, followers: Bonds, chosen: Bonds) -> None:
    """Add the bonds that follow the chosen ones."""
    south = ZERO
    for word in range(grid.words):
        east, row = chosen.east[word], followers.east[word]
        east = chosen.east[word] = east | (((south | east << 1) & row) + row ^ row) & row
        south = chosen.south[word] | (south | east << 1 | east) & followers.south[word]
        chosen.south[word] = south


@inline
def _judge(
    grid: Grid, dual: Clusters, spans: int, bonds: Word, here: int, there: int
) -> tuple[Word, Word]:
    """The lowest of `bonds`, between faces placed in one copy: as a bridge, and as spared."""
    closed, bond = here ^ there, lowest_bit(bonds)
    if np.uint64(closed - 1) < np.uint64(3):
        if span_of(spans, torus_at(grid, through_lowest(bonds))) >> closed & 1:
            dual.winds[here >> 2] = 1
            return bond, ZERO
        return ZERO, bond
    return bond & ZERO - np.uint64(closed == 0), ZERO


@inline
def _judge_beside(
    grid: Grid,
    dual: Clusters,
    spans: int,
    bonds: Word,
    word: int,
    other: int,
    slide: int,
    seam: int,
) -> tuple[Word, Word]:
    """A bond at bit b lies between face b of `word` and face b - `slide` of `other`."""
    runs, other_runs = runs_of(dual.labelling, word), runs_of(dual.labelling, other)
    bridges = spared = ZERO
    while bonds:
        face = through_lowest(bonds)
        beside = face >> slide if slide >= 0 else ~(~face << -slide)
        here, there = placed_cluster(dual, runs, face), placed_cluster(dual, other_runs, beside)
        bridge, spare = _judge(grid, dual, spans, bonds, here, there ^ seam)
        bridges, spared, bonds = bridges | bridge, spared | spare, without_lowest(bonds)
    return bridges, spared


@kernel
def _judge_on_the_twist(
    grid: Grid, dual: Clusters, spans: int, bonds: Word, strip: int
) -> tuple[Word, Word]:
    """For the top row, whose other faces lie anywhere in the bottom one."""
    bridges, spared, runs = ZERO, ZERO, runs_of(dual.labelling, strip * grid.size)
    while bonds:
        column = 64 * strip + lowest_index(bonds)
        x, y = north_of(grid, column, signed(0))
        here = placed_cluster(dual, runs, through_lowest(bonds))
        there = placed_cluster(dual, runs_of(dual.labelling, word_of(grid, x, y)), through(x & 63))
        seam = SOUTHWARD_CLASS + EASTWARD_CLASS * (column < grid.twist)
        bridge, spare = _judge(grid, dual, spans, bonds, here, there ^ seam)
        bridges, spared, bonds = bridges | bridge, spared | spare, without_lowest(bonds)
    return bridges, spared


@kernel
def find_bridges(grid: Grid, dual: Clusters, spans: int, present: Bonds, found: Verdicts) -> None:
    """`found.bridges` starts as the bonds in doubt, whose faces must be members of `dual`.

    Dual clusters that wind once the bridges are gone are marked so. The spared bonds are still to
    be passed on.
    """
    (followers, bridges, spared), zero = found, signed(0)
    _set_followers_apart(grid, present, bridges, followers)
    for strip in range(grid.strips):
        top, western = strip * grid.size, before(strip, grid.strips)
        west_seam, edge = EASTWARD_CLASS * (strip == 0), last_bit(grid, western)
        for y in range(grid.size):
            word, above = top + y, top + before(y, grid.size)
            east = bridges.east[word] & ~followers.east[word]
            bridges.east[word], spared.east[word] = (
                _judge_on_the_twist(grid, dual, spans, east, strip)
                if grid.twist and y == 0
                else _judge_beside(
                    grid, dual, spans, east, word, above, zero, SOUTHWARD_CLASS * (y == 0)
                )
            )
            south, beyond = bridges.south[word] & ~followers.south[word], western * grid.size + y
            inner = _judge_beside(
                grid, dual, spans, south & ~grid.firsts, word, word, zero + 1, zero
            )
            outer = _judge_beside(
                grid, dual, spans, south & grid.firsts, word, beyond, -edge, west_seam
            )
            bridges.south[word], spared.south[word] = inner[0] | outer[0], inner[1] | outer[1]
    pass_on(grid, followers, bridges)

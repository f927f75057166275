"""Bridges on the torus, read off the dual clusters with no search.

A bond is a bridge exactly when its two faces lie in one dual cluster, and the cycle that its dual
edge would close has a winding class in the span of those that dual cycles have already. Otherwise
deleting the bond cuts a primal cycle.
"""

import numpy as np

from campaign.geometry.bits import (
    ALL,
    ONE,
    ZERO,
    Word,
    lowest_bit,
    lowest_index,
    pick,
    signed,
    through,
    through_lowest,
    without_lowest,
)
from campaign.geometry.jit import Buffer, inline, kernel
from campaign.geometry.planar.labelling import Runs, runs_of
from campaign.geometry.planar.torus import EASTWARD_CLASS, SOUTHWARD_CLASS, Clusters, placed_cluster
from campaign.geometry.planes import Grid, before, north_of, word_of


@inline
def _is_bridge(dual: Clusters, span: int, here: int, there: int, seam: int) -> tuple[Word, int]:
    """For a bond between two placed faces: a mask, full for a bridge, and 1 if it is spared."""
    closed = here ^ there ^ seam
    if np.uint64(closed - 1) < np.uint64(3):
        if span >> closed & 1:
            dual.winds[here >> 2] = 1
            return ALL, 0
        return ZERO, 1
    return ZERO - np.uint64(closed == 0), 0


@inline
def _bridges_among(
    dual: Clusters, span: int, bonds: Word, runs: Runs, other_runs: Runs, slide: int, seam: int
) -> tuple[Word, int]:
    """A bond at bit b lies between face b of `runs` and face b - `slide` of `other_runs`."""
    bridges, spared = ZERO, 0
    while bonds:
        face = through_lowest(bonds)
        here, there = (
            placed_cluster(dual, runs, face),
            placed_cluster(dual, other_runs, face >> slide),
        )
        mask, is_spared = _is_bridge(dual, span, here, there, seam)
        bridges |= lowest_bit(bonds) & mask
        spared += is_spared
        bonds = without_lowest(bonds)
    return bridges, spared


@kernel
def _bridges_on_the_twist(
    grid: Grid, dual: Clusters, span: int, bonds: Word, strip: int
) -> tuple[Word, int]:
    """Like `_bridges_among`, for the top row, whose other faces lie anywhere in the bottom one."""
    bridges, spared, runs = ZERO, 0, runs_of(dual.labelling, strip * grid.size)
    while bonds:
        column = 64 * strip + lowest_index(bonds)
        x, y = north_of(grid, column, signed(0))
        there = placed_cluster(dual, runs_of(dual.labelling, word_of(grid, x, y)), through(x & 63))
        seam = SOUTHWARD_CLASS + EASTWARD_CLASS * (column < grid.twist)
        mask, is_spared = _is_bridge(
            dual, span, placed_cluster(dual, runs, through_lowest(bonds)), there, seam
        )
        bridges, spared = bridges | lowest_bit(bonds) & mask, spared + is_spared
        bonds = without_lowest(bonds)
    return bridges, spared


@kernel
def keep_only_bridges(grid: Grid, dual: Clusters, span: int, east: Buffer, south: Buffer) -> int:
    """Reduce planes of bonds, whose faces must be members of `dual`, to the bridges among them.

    Dual clusters that wind once the bridges are gone are marked so. Returns how many bonds are
    *spared*: they have one dual cluster on both sides, and are yet no bridges.
    """
    labelling, spared, no_seam = dual.labelling, 0, signed(0)
    for strip in range(grid.strips):
        top, western = strip * grid.size, before(strip, grid.strips) * grid.size
        west_seam = EASTWARD_CLASS if strip == 0 else no_seam
        for y in range(grid.size):
            word, north_seam = top + y, SOUTHWARD_CLASS if y == 0 else no_seam
            runs, above = runs_of(labelling, word), runs_of(labelling, top + before(y, grid.size))
            if grid.twist and y == 0:
                east[word], a = _bridges_on_the_twist(grid, dual, span, east[word], strip)
            else:
                east[word], a = _bridges_among(
                    dual, span, east[word], runs, above, signed(0), north_seam
                )
            inner, b = _bridges_among(
                dual, span, south[word] & ~ONE, runs, runs, signed(1), no_seam
            )
            # The first column looks into the next strip. If it has no bond, -1 matches no face.
            beyond = placed_cluster(dual, runs_of(labelling, western + y), ALL)
            beyond = pick(south[word] & ONE != ZERO, beyond, -1)
            outer, c = _is_bridge(dual, span, placed_cluster(dual, runs, ONE), beyond, west_seam)
            south[word] = inner | outer & ONE
            spared += a + b + c
    return spared

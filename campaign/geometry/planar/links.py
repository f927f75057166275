"""What is to be labelled: the nodes of a grid, sites or faces, and the links between them."""

from typing import NamedTuple

from campaign.geometry.lowlevel.bits import (
    ONE,
    ZERO,
    Word,
    first_of_each_segment,
)
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel
from campaign.geometry.lowlevel.planes import Grid, from_north, from_west, new_plane


class Links(NamedTuple):
    """Planes with a bit for each node."""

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


@inline
def distinct_contacts(grid: Grid, links: Links, word: int, west_above: Word) -> Word:
    """The word's links to the north, one for each pair of runs that touch."""
    return first_of_each_segment(links.north[word], ~(links.west[word] & west_above) | grid.firsts)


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
def _close_squares_sideways(grid: Grid, west: Buffer, north: Buffer, first: int, last: int) -> None:
    joined, inner = west[first], ~grid.firsts
    for word in range(first + 1, last):
        joined = west[word] = west[word] | joined & (north[word] & north[word] << 1 & inner)
    for word in range(last - 1, first, -1):
        joined = west[word - 1] = west[word - 1] | joined & (north[word] & north[word] << 1 & inner)


@inline
def _close_squares_upwards(grid: Grid, west: Buffer, north: Buffer, first: int, last: int) -> None:
    for word in range(first + 1, last):
        both = west[word] & west[word - 1] & ~grid.firsts
        north[word] |= north[word] << 1 & both | (north[word] & both) >> 1


@kernel
def lengthen_runs(grid: Grid, links: Links) -> None:
    """Add the fourth side to squares that have three: fewer runs, the same clusters."""
    for strip in range(grid.strips):
        first, last = strip * grid.size, (strip + 1) * grid.size
        _close_squares_sideways(grid, links.west, links.north, first, last)
        _close_squares_upwards(grid, links.west, links.north, first, last)
        _close_squares_sideways(grid, links.west, links.north, first, last)

"""The triangular lattice, drawn on a square grid of twice the size.

A site becomes four nodes, joined (= and #) wherever a bond needs it; see drawings.py.

        c
        #               Node a, in an even row and column, is the one that counts as the site.
        a = b - east    The two faces of each even row count as the two triangles.
        |   #
    south   d - diagonal
"""

import numpy as np

from campaign.geometry.bits import Word
from campaign.geometry.jit import Buffer, entry_point, inline, kernel
from campaign.geometry.planes import Grid, after, before, columns_of, last_bit

_EVEN: Word = np.uint64(0x5555_5555_5555_5555)
_ODD: Word = ~_EVEN


@kernel
def revive_whole_sites(grid: Grid, alive: Buffer) -> None:
    """Make all four nodes of a site alive if one is."""
    for strip in range(grid.strips):
        top = strip * grid.size
        for y in range(0, grid.size, 2):
            above, row, below = top + before(y, grid.size), top + y, top + after(y, grid.size)
            nodes = alive[row] | alive[above] & _EVEN | alive[below] & _ODD
            sites = (nodes | nodes >> 1) & _EVEN
            alive[above] |= sites
            alive[row] = sites | sites << 1
            alive[below] |= sites << 1


@kernel
def add_closed_triangles(grid: Grid, east: Buffer, south: Buffer, plaquettes: Buffer) -> None:
    """The triangle below a diagonal is three faces of the grid. Mark them if it is closed."""
    for strip in range(grid.strips):
        top = strip * grid.size
        for y in range(0, grid.size, 2):
            row, next_row = top + y, top + after(y + 1, grid.size)
            closed = south[row] & (east[row + 1] & east[next_row]) >> 1 & _EVEN
            plaquettes[row] |= closed
            plaquettes[row + 1] |= closed | closed << 1


@inline
def spread(half: Word) -> Word:
    """Move bit i of the low 32 to bit 2 i."""
    half &= np.uint64(0xFFFF_FFFF)
    half = (half | half << 16) & np.uint64(0x0000_FFFF_0000_FFFF)
    half = (half | half << 8) & np.uint64(0x00FF_00FF_00FF_00FF)
    half = (half | half << 4) & np.uint64(0x0F0F_0F0F_0F0F_0F0F)
    half = (half | half << 2) & np.uint64(0x3333_3333_3333_3333)
    return (half | half << 1) & _EVEN


@entry_point
def embed(lattice: Grid, bonds: Buffer, grid: Grid, joins: Buffer, samples: int) -> None:
    """Turn each sample's planes (south, diagonal, east) into the grid's (south, east)."""
    for sample in range(samples):
        first = 3 * sample * lattice.words
        for strip in range(grid.strips):
            here, western = strip >> 1, before(strip >> 1, lattice.strips)
            edge, half = last_bit(lattice, western), 32 * (strip & 1)
            for y in range(lattice.size):
                word = first + here * lattice.size + y
                diagonals = bonds[word + lattice.words]
                entering = bonds[first + lattice.words + western * lattice.size + y] >> edge
                from_north_west = (diagonals << 1 | entering) & columns_of(lattice, here)
                south, diagonal = spread(bonds[word] >> half), spread(diagonals >> half)
                east = spread(bonds[word + 2 * lattice.words] >> half)

                row = 2 * sample * grid.words + strip * grid.size + 2 * y
                joins[row] = south | diagonal << 1
                joins[row + 1] = south | spread(from_north_west >> half)
                joins[row + grid.words] = east | diagonal | east << 1
                joins[row + grid.words + 1] = diagonal << 1

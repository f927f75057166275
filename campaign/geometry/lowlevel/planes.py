"""Bit planes: one bit for each site of a torus of `size` rows.

The torus is cut into strips 64 columns wide. A word is one row of one strip, and a strip's words
are consecutive, so a sweep down a strip stays in cache at any L:

    site (x, y)  is bit  x % 64  of word  (x // 64) * size + y

x grows to the east and y to the south. Bits past the last column are always zero. The bond planes
`east` and `south` give each site's bonds to (x + 1, y) and (x, y + 1). Face (x, y) is the one
whose north-west corner is site (x, y).

The torus may be twisted: south of (x, last row) lies (x + twist, 0).

Narrow tori with no twist may lie *abreast* in one strip, each in its own `width` bits of every
word. One pass then serves them all, and pays once for each row and each loop's end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from campaign.geometry.lowlevel.bits import ONE, ZERO, Word, is_set, popcount, signed, through
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel, new_buffer

MOST_TORI_PER_WORD = 8


class Grid(NamedTuple):
    size: int
    strips: int
    words: int
    width: int
    twist: int
    tori_per_word: int = 1
    firsts: Word = ONE  # the first column of each torus in a word


class Bonds(NamedTuple):
    east: Buffer
    south: Buffer


def grid_of(size: int, width: int | None = None, twist: int = 0) -> Grid:
    strips = -(-(width or size) // 64)
    return Grid(size, strips, strips * size, width or size, twist)


def side_by_side(grid: Grid, tori: int) -> Grid:
    """With as many of the tori in a strip as fit."""
    tori_per_word = 1 if grid.twist else max(1, min(tori, 64 // grid.width, MOST_TORI_PER_WORD))
    firsts = sum(1 << torus * grid.width for torus in range(tori_per_word))
    return grid._replace(tori_per_word=tori_per_word, firsts=np.uint64(firsts))


def new_plane(grid: Grid) -> Buffer:
    return new_buffer(grid.words, np.uint64)


def pack_planes(bonds: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """Axes are [plane, ..., x]; all those between count as rows."""
    directions, size = len(bonds), bonds.shape[-1]
    packed = np.packbits(bonds, axis=-1, bitorder="little").reshape(directions, -1, -(-size // 8))
    bytes_ = np.zeros((*packed.shape[:2], -(-size // 64) * 8), np.uint8)
    bytes_[..., : packed.shape[2]] = packed
    return np.ascontiguousarray(bytes_.view("<u8").transpose(0, 2, 1)).reshape(directions, -1)


def unpack(plane: NDArray[np.uint64], size: int) -> NDArray[np.bool_]:
    """A plane as an array indexed [row, x]."""
    words = np.ascontiguousarray(plane.reshape(-(-size // 64), -1).T, "<u8")
    return np.unpackbits(words.view(np.uint8), axis=1, count=size, bitorder="little").view(bool)


@inline
def last_bit(grid: Grid, strip: int) -> int:
    return min(63, grid.width - 1 - 64 * strip)


@inline
def columns_of(grid: Grid, strip: int) -> Word:
    return through(last_bit(grid, strip)) * grid.firsts


@inline
def bits_of_torus(grid: Grid, torus: int) -> Word:
    """In any strip."""
    return through(last_bit(grid, signed(0))) << torus * grid.width


@inline
def torus_at(grid: Grid, through_node: Word) -> int:
    """Given the mask of a node's own bit and all lower ones."""
    return popcount(grid.firsts & through_node) - 1


@inline
def before(index: int, count: int) -> int:
    return (count if index == 0 else index) - 1


@inline
def after(index: int, count: int) -> int:
    return 0 if index + 1 == count else index + 1


@inline
def word_of(grid: Grid, x: int, y: int) -> int:
    return (x >> 6) * grid.size + y


@inline
def has_site(grid: Grid, plane: Buffer, x: int, y: int) -> bool:
    return is_set(plane[word_of(grid, x, y)], x & 63)


@inline
def round_the_torus(grid: Grid, x: int) -> int:
    return x + grid.width * (int(x < 0) - int(x >= grid.width))


@inline
def north_of(grid: Grid, x: int, y: int) -> tuple[int, int]:
    return (x, y - 1) if y else (x - grid.twist + grid.width * (x < grid.twist), grid.size - 1)


@inline
def turned(grid: Grid, plane: Buffer, strip: int, y: int, shift: int) -> Word:
    """A strip's word of row y, if the row were moved west by `shift` round the torus."""
    x, word, filled = round_the_torus(grid, 64 * strip + shift), ZERO, 0
    while filled <= last_bit(grid, strip):
        count = min(64 - (x & 63), grid.width - x)
        word |= plane[word_of(grid, x, y)] >> (x & 63) << filled
        x, filled = round_the_torus(grid, x + count), filled + count
    return word & columns_of(grid, strip)


@inline
def above_the_top(grid: Grid, plane: Buffer, strip: int) -> Word:
    if grid.twist:
        return turned(grid, plane, strip, grid.size - 1, -grid.twist)
    return plane[(strip + 1) * grid.size - 1]


@inline
def below_the_bottom(grid: Grid, plane: Buffer, strip: int) -> Word:
    return (
        turned(grid, plane, strip, signed(0), grid.twist)
        if grid.twist
        else plane[strip * grid.size]
    )


@kernel
def copy_words(source: Buffer, start: int, target: Buffer, at: int, count: int) -> None:
    for word in range(count):
        target[at + word] = source[start + word]


@kernel
def from_west(grid: Grid, source: Buffer, target: Buffer) -> None:
    """target(x, y) = source(x - 1, y)"""
    for strip in range(grid.strips):
        west = before(strip, grid.strips)
        here, there = strip * grid.size, west * grid.size
        edge, inner = last_bit(grid, west), columns_of(grid, strip) & ~grid.firsts
        for y in range(grid.size):
            entering = source[there + y] >> edge & grid.firsts
            target[here + y] = source[here + y] << 1 & inner | entering


@kernel
def from_east(grid: Grid, source: Buffer, target: Buffer) -> None:
    """target(x, y) = source(x + 1, y)"""
    for strip in range(grid.strips):
        here, there = strip * grid.size, after(strip, grid.strips) * grid.size
        edge = last_bit(grid, strip)
        for y in range(grid.size):
            entering = (source[there + y] & grid.firsts) << edge
            target[here + y] = (source[here + y] & ~grid.firsts) >> 1 | entering


@kernel
def from_north(grid: Grid, source: Buffer, target: Buffer) -> None:
    """target(x, y) = source(x, y - 1)"""
    for word in range(1, grid.words):
        target[word] = source[word - 1]
    for strip in range(grid.strips):
        target[strip * grid.size] = above_the_top(grid, source, strip)


@kernel
def from_south(grid: Grid, source: Buffer, target: Buffer) -> None:
    """target(x, y) = source(x, y + 1)"""
    for word in range(1, grid.words):
        target[word - 1] = source[word]
    for strip in range(grid.strips):
        target[(strip + 1) * grid.size - 1] = below_the_bottom(grid, source, strip)

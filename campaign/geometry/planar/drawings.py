"""Lattices drawn on the square grid, so that one set of kernels serves them all.

A cell takes `spacing` x `spacing` nodes. One node counts as each site and one *join* as each bond;
the other joins only lead there, and contracting them changes no cluster, bridge or loop. Below,
digits are bonds, = and # are joins that are always there, and capitals are the nodes that count.

    honeycomb      . . .1.        kagome      .4.4A1C=         triangular: see embedding.py
                     1                            0 2
                   B2A0                         .5B2.
                   #                            5 3
                                                . .
                                                5 3
                                              .5. . .=
                                                  3 #
"""

from typing import NamedTuple

import numpy as np

from campaign.catalogue.lattices import HONEYCOMB, KAGOME, SQUARE, TRIANGULAR, Lattice
from campaign.geometry.bits import ALL, Word
from campaign.geometry.jit import Buffer, inline

SOUTH, EAST = 0, 1
Node = tuple[int, int]  # row, column
Join = tuple[int, int, int]  # SOUTH or EAST, from a row and column


class Sketch(NamedTuple):
    spacing: int
    sites: list[Node]
    faces: list[Node]  # the faces of the grid that count
    bonds: list[list[Join]]  # the first join of each counts
    always: list[Join]
    # Loops are counted in corners, in any unit. A bond that a winding loop passes stands for so
    # many half units, plus its `lopsided` share southwards and less it northwards.
    site_corners: int
    face_corners: int
    bond_corners: int
    lopsided: dict[int, int] | None = None


SKETCHES: dict[Lattice, Sketch] = {
    SQUARE: Sketch(1, [(0, 0)], [(0, 0)], [[(SOUTH, 0, 0)], [(EAST, 0, 0)]], [], 1, 1, 1),
    TRIANGULAR: Sketch(
        2,
        [(0, 0)],
        [(0, 0), (0, 1)],
        [[(SOUTH, 0, 0)], [(EAST, 1, 1)], [(EAST, 0, 1)]],
        [],
        2,
        1,
        2,
    ),
    HONEYCOMB: Sketch(
        spacing=2,
        sites=[(1, 1), (1, 0)],
        faces=[(0, 0)],
        bonds=[[(EAST, 1, 1)], [(SOUTH, 0, 1), (EAST, 0, 1)], [(EAST, 1, 0)]],
        always=[(SOUTH, 1, 0)],
        site_corners=1,
        face_corners=2,
        bond_corners=1,
    ),
    KAGOME: Sketch(
        spacing=4,
        sites=[(0, 2), (1, 2), (0, 3)],
        faces=[(0, 2), (1, 1), (0, 0), (0, 1)],  # two triangles, and the hexagon twice
        bonds=[
            [(SOUTH, 0, 2)],
            [(EAST, 0, 2)],
            [(EAST, 1, 2), (SOUTH, 0, 3)],
            [(SOUTH, 1, 2), (SOUTH, 2, 2), (SOUTH, 3, 2)],
            [(EAST, 0, 1), (EAST, 0, 0)],
            [(EAST, 1, 1), (SOUTH, 1, 1), (SOUTH, 2, 1), (EAST, 3, 0)],
        ],
        always=[(EAST, 0, 3), (EAST, 3, 3), (SOUTH, 3, 3)],
        site_corners=4,
        face_corners=3,
        bond_corners=4,
        # A loop has more corners on the side of a triangle; one bond of each triangle tells.
        lopsided={0: 2, 3: -2},
    ),
}


class Drawing(NamedTuple):
    """A sketch as the kernels take it. A *pattern* has bit 4 * row + column for 4 x 4 nodes."""

    spacing: int
    sites: int
    faces: int
    bonds_south: int
    bonds_east: int
    site_corners: int
    face_corners: int
    is_triangular: bool
    passing: Buffer  # half units for each step of a walk, indexed [heading, row, column]


def _pattern(spacing: int, nodes: list[Node]) -> int:
    return sum(1 << 4 * y + x for y, x in np.ndindex(4, 4) if (y % spacing, x % spacing) in nodes)


def drawing_of(lattice: Lattice) -> Drawing:
    sketch = SKETCHES[lattice]
    spacing, counted = sketch.spacing, [joins[0] for joins in sketch.bonds]
    passing = np.zeros((4, 4, 4), np.int64)  # east, south, west, north; by the join's own node
    for bond, (way, row, column) in enumerate(counted):
        excess, heading = (sketch.lopsided or {}).get(bond, 0), 1 if way == SOUTH else 0
        passing[heading, row::spacing, column::spacing] = sketch.bond_corners + excess
        passing[heading + 2, row::spacing, column::spacing] = sketch.bond_corners - excess
    south, east = ([join[1:] for join in counted if join[0] == way] for way in (SOUTH, EAST))
    return Drawing(
        spacing,
        _pattern(spacing, sketch.sites),
        _pattern(spacing, sketch.faces),
        _pattern(spacing, south),
        _pattern(spacing, east),
        sketch.site_corners,
        sketch.face_corners,
        lattice == TRIANGULAR,
        Buffer(passing),
    )


@inline
def nodes_of(drawing: Drawing, pattern: int, word: int) -> Word:
    """A pattern's nodes in one word of a plane."""
    if drawing.spacing == 1:
        return ALL
    return np.uint64(pattern >> 4 * (word & 3) & 15) * np.uint64(0x1111_1111_1111_1111)

"""A configuration on the square grid, and the room to measure it."""

from typing import NamedTuple

import numpy as np

from campaign.geometry.bits import ALL, Word, signed
from campaign.geometry.jit import Buffer, inline, new_buffer, typed_once
from campaign.geometry.planar.drawings import Drawing, nodes_of
from campaign.geometry.planar.leaves import Burner, new_burner
from campaign.geometry.planar.links import Links, new_links
from campaign.geometry.planar.loops import (
    Nesting,
    new_nesting,
)
from campaign.geometry.planes import (
    Grid,
    new_plane,
)


@typed_once
class Planar(NamedTuple):
    """Measuring leaves only the nonbridges in `east` and `south`."""

    grid: Grid
    drawing: Drawing
    finds_axes: bool
    rows: Buffer  # the low bits of each word's row
    east: Buffer
    south: Buffer
    alive: Buffer  # the sites that keep a bond in the leaf-free configuration
    plaquettes: Buffer  # the faces with all their bonds
    spare: Buffer
    links: Links
    burner: Burner
    primal: Nesting
    dual: Nesting


def new_planar(grid: Grid, drawing: Drawing, finds_axes: bool) -> Planar:
    return Planar(
        grid,
        drawing,
        finds_axes,
        rows=new_buffer(grid.words, np.uint8),
        east=new_plane(grid),
        south=new_plane(grid),
        alive=new_plane(grid),
        plaquettes=new_plane(grid),
        spare=new_plane(grid),
        links=new_links(grid),
        burner=new_burner(grid),
        primal=new_nesting(grid),
        dual=new_nesting(grid),
    )


@inline
def nodes_in(work: Planar, pattern: int, word: int) -> Word:
    return ALL if work.drawing.is_square else nodes_of(pattern, signed(work.rows[word]))


@inline
def sites_in(work: Planar, word: int) -> Word:
    return nodes_in(work, work.drawing.sites, word)


@inline
def faces_in(work: Planar, word: int) -> Word:
    return nodes_in(work, work.drawing.faces, word)

"""The Chayes-Machta algorithm, for q > 1.

Each cluster takes one of floor(q) active colours, each with probability 1/q, or else stays
inactive. Edges inside an active colour are then drawn afresh as percolation. For integer q this is
the Swendsen-Wang algorithm.
"""

import functools
from typing import NamedTuple

import numpy as np

from campaign.geometry.batch import Planes
from campaign.geometry.bits import ZERO, Word, lowest_bit, signed, without_lowest
from campaign.geometry.jit import Buffer, entry_point, inline, kernel, new_buffer, typed_once
from campaign.geometry.planar.labelling import most_labels
from campaign.geometry.planar.links import Links, lengthen_runs, link_sites, new_links
from campaign.geometry.planar.torus import Clusters, find_clusters, new_clusters
from campaign.geometry.planes import (
    Grid,
    columns_of,
    copy_words,
    from_east,
    from_south,
    new_plane,
)
from campaign.models.coins import Source, random_fraction, source_of, toss
from campaign.models.square_chain import SquareChain


@typed_once
class _Canvas(NamedTuple):
    south: Buffer
    east: Buffer
    links: Links
    clusters: Clusters
    colour_of_cluster: Buffer
    low: Buffer  # planes with the two bits of each site's colour
    high: Buffer


def _canvas(grid: Grid) -> _Canvas:
    colours = new_buffer(most_labels(grid), np.int8)
    south, east, low, high = (new_plane(grid) for _ in range(4))
    return _Canvas(south, east, new_links(grid), new_clusters(grid), colours, low, high)


@inline
def _everywhere(bit: int) -> Word:
    return ZERO - np.uint64(bit & 1)


@inline
def _random_colour(source: Source, q: float) -> int:
    """Colour floor(q) is the inactive one; it has the probability that is left."""
    return int(random_fraction(source) * q)


@inline
def _paint_word(canvas: _Canvas, word: int, lone_sites: Word, source: Source, q: float) -> None:
    labelling = canvas.clusters.labelling
    starts, run = labelling.run_starts[word], signed(labelling.runs_before[word])
    low = high = ZERO
    while starts:
        run += 1
        colour = canvas.colour_of_cluster[
            labelling.cluster_of_label[labelling.label_of_run[run]] >> 2
        ]
        sites = (lowest_bit(without_lowest(starts)) - lowest_bit(starts)) & canvas.links.members[
            word
        ]
        low |= sites & _everywhere(colour)
        high |= sites & _everywhere(colour >> 1)
        starts = without_lowest(starts)
    while lone_sites:
        own_colour = _random_colour(source, q)
        low |= lowest_bit(lone_sites) & _everywhere(own_colour)
        high |= lowest_bit(lone_sites) & _everywhere(own_colour >> 1)
        lone_sites = without_lowest(lone_sites)
    canvas.low[word], canvas.high[word] = low, high


@kernel
def _paint_clusters(grid: Grid, canvas: _Canvas, source: Source, q: float) -> None:
    links = canvas.links
    link_sites(grid, canvas.east, canvas.south, links)
    for word in range(grid.words):
        links.counted[word] = links.marked[word] = ZERO
    lengthen_runs(grid, links)
    for cluster in range(find_clusters(grid, links, canvas.clusters)[0]):
        canvas.colour_of_cluster[cluster] = _random_colour(source, q)
    for strip in range(grid.strips):
        for word in range(strip * grid.size, (strip + 1) * grid.size):
            _paint_word(canvas, word, columns_of(grid, strip) & ~links.members[word], source, q)


@kernel
def _redraw(grid: Grid, canvas: _Canvas, bonds: Buffer, source: Source, p: float, q: float) -> None:
    """The colours of the bonds' far ends are in `links.counted` and `links.marked`."""
    inactive = int(q)
    for strip in range(grid.strips):
        for word in range(strip * grid.size, (strip + 1) * grid.size):
            low, high = canvas.low[word], canvas.high[word]
            unlike = (low ^ canvas.links.counted[word]) | (high ^ canvas.links.marked[word])
            active = (low ^ _everywhere(inactive)) | (high ^ _everywhere(inactive >> 1))
            active |= _everywhere(inactive >> 2)
            free = columns_of(grid, strip) & active & ~unlike
            bonds[word] = bonds[word] & ~free | toss(source, p, free)


@entry_point
def _sweep(
    grid: Grid, canvas: _Canvas, source: Source, p: float, q: float, history: Buffer, sweeps: int
) -> None:
    for sweep in range(sweeps):
        _paint_clusters(grid, canvas, source, q)
        from_south(grid, canvas.low, canvas.links.counted)
        from_south(grid, canvas.high, canvas.links.marked)
        _redraw(grid, canvas, canvas.south, source, p, q)
        from_east(grid, canvas.low, canvas.links.counted)
        from_east(grid, canvas.high, canvas.links.marked)
        _redraw(grid, canvas, canvas.east, source, p, q)
        copy_words(canvas.south, 0, history, 2 * sweep * grid.words, grid.words)
        copy_words(canvas.east, 0, history, (2 * sweep + 1) * grid.words, grid.words)


class ChayesMachta(SquareChain):
    @functools.cached_property
    def _room(self) -> _Canvas:
        return _canvas(self.grid)

    def sweep(self, bonds: Planes, stream: np.random.PCG64DXSM, sweeps: int) -> Planes:
        canvas, history = self._room, self.new_history(sweeps)
        canvas.south[:], canvas.east[:] = bonds
        p, q = self.point.p, self.point.q
        with source_of(stream) as source:
            _sweep(self.grid, canvas, source, p, q, Buffer(history), sweeps)
        return history

"""The Python side of the kernels: a gauge owns the memory in which one lattice is measured."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from campaign.geometry import cubic
from campaign.geometry.adjacency import new_adjacency
from campaign.geometry.jit import Buffer
from campaign.geometry.planar import sample as planar
from campaign.geometry.planar.embedding import embed
from campaign.geometry.planes import grid_of, unpack

Planes = NDArray[np.uint64]
Remains = tuple[NDArray[np.bool_], NDArray[np.bool_]]


class Gauge(Protocol):
    def measure(self, size: int, planes: Planes) -> NDArray[np.int64]:
        """From bit planes indexed [sample, step, word] to counts indexed [sample, column]."""

    def what_remains(self, size: int) -> Remains:
        """The sites that survived burning, and the nonbridges, of the last sample."""


class SquareGauge:
    spacing = 1

    def __init__(self) -> None:
        self._work = planar.new_planar(3, self.spacing)

    def measure(self, size: int, planes: Planes) -> NDArray[np.int64]:
        counts = np.empty((len(planes), planar.COUNTS), np.int64)
        planar.measure_samples(self.workspace(size), Buffer(planes), Buffer(counts), len(planes))
        return counts

    def what_remains(self, size: int) -> Remains:
        alive, south, east = self._unpacked(size)
        return alive, np.array([south, east])

    def workspace(self, size: int) -> planar.Planar:
        """Smaller sizes borrow the memory of the largest, which spares them its page faults."""
        grid = grid_of(size * self.spacing)
        if grid.size > self._work.grid.size:
            self._work = planar.new_planar(size, self.spacing)
        return self._work._replace(grid=grid)

    def _unpacked(self, size: int) -> list[NDArray[np.bool_]]:
        work = self.workspace(size)
        planes = work.alive, work.south, work.east
        return [unpack(plane.array[: work.grid.words], work.grid.size) for plane in planes]


class TriangularGauge(SquareGauge):
    spacing = 2

    def measure(self, size: int, planes: Planes) -> NDArray[np.int64]:
        grid = grid_of(2 * size)
        joins = np.empty((len(planes), 2, grid.words), np.uint64)
        embed(grid_of(size), Buffer(planes), grid, Buffer(joins), len(planes))
        return super().measure(size, joins)

    def what_remains(self, size: int) -> Remains:
        alive, south, east = self._unpacked(size)
        return alive[::2, ::2], np.array([south[::2, ::2], east[1::2, 1::2], east[::2, 1::2]])


class CubicGauge:
    def __init__(self) -> None:
        self._graph = new_adjacency(3, 3)
        self._search = cubic.new_search(self._graph.sites)

    def measure(self, size: int, planes: Planes) -> NDArray[np.int64]:
        if size != self._graph.size:
            self._graph = new_adjacency(size, 3)
        if self._graph.sites > len(self._search.mass.array):
            self._search = cubic.new_search(self._graph.sites)
        counts = np.empty((len(planes), cubic.COUNTS), np.int64)
        cubic.measure_samples(
            self._graph, self._search, Buffer(planes), Buffer(counts), len(planes)
        )
        return counts

    def what_remains(self, size: int) -> Remains:
        bonds = self._graph.bonds.array.reshape(size, size, size)
        return bonds >= cubic.IN_CORE, np.array([bonds >> 2 * axis & 1 for axis in range(3)], bool)

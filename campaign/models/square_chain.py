"""This is the base class of the Markov chains on the square lattice."""

import numpy as np

from campaign.catalogue.systems import Point
from campaign.geometry.batch import Batch, Planes
from campaign.geometry.lowlevel.planes import grid_of


class SquareChain:
    """A chain at one point. It holds only scratch memory; the caller keeps the configuration."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self.grid = grid_of(point.L)

    def sweep(self, bonds: Planes, stream: np.random.PCG64DXSM, sweeps: int) -> Planes:
        """Start from `bonds`, and return the configuration after each of so many sweeps."""
        raise NotImplementedError

    def start(self, full: bool) -> Planes:
        """Return the full or the empty configuration, indexed [bond of the cell, word]."""
        columns = [2 ** min(64, self.point.L - x) - 1 for x in range(0, self.point.L, 64)]
        plane = np.repeat(np.array(columns, np.uint64), self.point.L) * np.uint64(full)
        return np.array([plane, plane])

    def as_batch(self, history: Planes) -> Batch:
        """Return what `sweep` gave in the form that the kernels measure."""
        return Batch((self.point.L, self.point.L), self.point.L, history)

    def new_history(self, sweeps: int) -> Planes:
        """Return room for the configurations after so many sweeps."""
        return np.empty((sweeps, 2, self.grid.words), np.uint64)

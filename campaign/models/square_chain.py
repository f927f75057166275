"""What the Markov chains on the square lattice share."""

import numpy as np

from campaign.catalogue.systems import Point
from campaign.geometry.batch import Batch, Planes
from campaign.geometry.lowlevel.planes import grid_of


class SquareChain:
    def __init__(self, point: Point) -> None:
        self.point = point
        self.grid = grid_of(point.L)

    def sweep(self, bonds: Planes, stream: np.random.PCG64DXSM, sweeps: int) -> Planes:
        """The configuration after each of so many sweeps from `bonds`."""
        raise NotImplementedError

    def start(self, full: bool) -> Planes:
        """The full or the empty configuration, indexed [step, word]."""
        columns = [2 ** min(64, self.point.L - x) - 1 for x in range(0, self.point.L, 64)]
        plane = np.repeat(np.array(columns, np.uint64), self.point.L) * np.uint64(full)
        return np.array([plane, plane])

    def as_batch(self, history: Planes) -> Batch:
        """Return what `sweep` gave in the form that the kernels measure."""
        return Batch((self.point.L, self.point.L), self.point.L, history)

    def new_history(self, sweeps: int) -> Planes:
        return np.empty((sweeps, 2, self.grid.words), np.uint64)

"""The cubic kernel reads a sample, removes its leaves, and searches what is left for bridges."""

from collections.abc import Collection

import numpy as np

from campaign.catalogue.lattices import Lattice
from campaign.geometry.batch import Batch, Planes
from campaign.geometry.cubic.burning import burn_from_a_queue, burn_in_rounds
from campaign.geometry.cubic.cube import (
    Cube,
    Workspace,
    new_cube,
    new_workspace,
    read_planes,
)
from campaign.geometry.cubic.search import search_the_core
from campaign.geometry.kernel import BASICS, Counts, Kernel
from campaign.geometry.lowlevel.jit import Buffer, entry_point
from campaign.geometry.lowlevel.stopwatch import lap


@entry_point
def _measure_samples(
    cube: Cube, work: Workspace, planes: Buffer, counts: Buffer, samples: int, laps: Buffer | None
) -> None:
    """Write six counts for each sample, in the order of BASICS."""
    words = 3 * cube.size**2 * -(-cube.size // 64)
    lap(laps, 0)
    for sample in range(samples):
        bonds, at = read_planes(cube, work.links, planes, sample * words), 6 * sample
        lap(laps, 1)
        largest_tree = burn_in_rounds(cube, work)
        lap(laps, 2)
        largest_tree = max(largest_tree, burn_from_a_queue(cube, work))
        lap(laps, 3)
        counts[at] = bonds - search_the_core(cube, work, counts, at)
        counts[at + 3] = max(counts[at + 3], largest_tree)
        lap(laps, 4)


def _bonds_between_sites(batch: Batch) -> Planes:
    """Return the bond planes of site percolation: a bond is present if both its ends are."""
    assert batch.sites is not None
    size = batch.width
    sites = batch.sites.reshape(len(batch), -1, size, size)  # [sample, strip, z, y]
    entering = np.roll(sites, -1, axis=1) & 1
    entering[:, :-1] <<= 63
    entering[:, -1] <<= (size - 1) & 63
    ends = np.roll(sites, -1, axis=2), np.roll(sites, -1, axis=3), sites >> 1 | entering
    return np.stack([sites & end for end in ends], axis=1).reshape(len(batch), 3, -1)


class CubicKernel(Kernel):
    """Counts the bond classes and the three largest clusters on the simple cubic lattice."""

    observables = BASICS

    def __init__(self, lattice: Lattice, requested: Collection[str]) -> None:
        super().__init__(lattice, requested)
        self._cube, self._workspace, self._largest = new_cube(3), new_workspace(3), 3

    def measure(self, batch: Batch) -> Counts:
        bonds = _bonds_between_sites(batch) if batch.bonds is None else batch.bonds
        if batch.width != self._cube.size:
            self._cube = new_cube(batch.width)
        if batch.width > self._largest:
            self._workspace, self._largest = new_workspace(batch.width), batch.width
        counts = np.empty((len(batch), len(BASICS)), np.int64)
        _measure_samples(
            self._cube, self._workspace, Buffer(bonds), Buffer(counts), len(batch), self.laps
        )
        return dict(zip(BASICS, counts.T, strict=True))

"""The Python side of the planar kernels."""

from collections.abc import Collection

import numpy as np

from campaign.catalogue.lattices import SQUARE, Lattice
from campaign.geometry.batch import Batch, Booleans, Planes
from campaign.geometry.instrument import BASICS, WRAPPING, Counts, Instrument, wrapping_counts
from campaign.geometry.jit import Buffer
from campaign.geometry.planar import sample
from campaign.geometry.planar.embedding import embed
from campaign.geometry.planar.site_bonds import bonds_between
from campaign.geometry.planes import grid_of, unpack

# In the order of the integers that `sample.measure_sample` writes.
_COUNTED = (*BASICS, "H_lf", "H_bf", "rho_1", "rho_2", "rho_pb", "wrap_rank", "C_dual")


class PlanarInstrument(Instrument):
    offers = _COUNTED + WRAPPING

    def __init__(self, lattice: Lattice, wanted: Collection[str]) -> None:
        super().__init__(lattice, wanted)
        self._spacing = 1 if lattice.cell == SQUARE.cell else 2
        self._wraps = not self.wanted.isdisjoint(WRAPPING)
        self._work = sample.new_planar(3, self._spacing, self._wraps)

    def measure(self, batch: Batch) -> Counts:
        counts = np.empty((len(batch), sample.COUNTS), np.int64)
        work, joins = self._workspace(batch.width), Buffer(self._joins(batch))
        sample.measure_samples(work, joins, Buffer(counts), len(batch), self.laps)
        wrapping = wrapping_counts(counts[:, sample.WRAPPED_AXES], 2) if self._wraps else {}
        return dict(zip(_COUNTED, counts.T, strict=False)) | dict(wrapping)

    def what_remains(self, batch: Batch) -> tuple[Booleans, Booleans]:
        work = self._workspace(batch.width)
        alive, south, east = (
            unpack(plane.array[: work.grid.words], work.grid.size)
            for plane in (work.alive, work.south, work.east)
        )
        if self._spacing == 1:
            return alive[np.newaxis], np.array([south, east])
        bonds = np.array([south[::2, ::2], east[1::2, 1::2], east[::2, 1::2]])
        return alive[np.newaxis, ::2, ::2], bonds

    def _joins(self, batch: Batch) -> Planes:
        """The bonds, as planes of the square grid that the lattice is drawn on."""
        cells, bonds = grid_of(batch.width), batch.bonds
        if bonds is None:
            assert batch.sites is not None
            bonds = bonds_between(self.lattice.cell, cells, batch.sites)
        if self._spacing == 1:
            return bonds
        grid = grid_of(2 * batch.width)
        joins = np.empty((len(bonds), 2, grid.words), np.uint64)
        embed(cells, Buffer(bonds), grid, Buffer(joins), len(bonds))
        return joins

    def _workspace(self, size: int) -> sample.Planar:
        """Smaller sizes borrow the memory of the largest, which spares them its page faults."""
        grid = grid_of(size * self._spacing)
        if grid.size > self._work.grid.size:
            self._work = sample.new_planar(size, self._spacing, self._wraps)
        return self._work._replace(grid=grid)

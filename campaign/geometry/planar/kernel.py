"""This is the Python side of the planar kernel."""

from collections.abc import Collection

import numpy as np

from campaign.catalogue.cells import Cell
from campaign.catalogue.lattices import Lattice
from campaign.catalogue.own_cells import containing_lattice
from campaign.geometry.batch import Batch, Planes
from campaign.geometry.kernel import BASICS, WRAPPING, Counts, Kernel, wrapping_counts
from campaign.geometry.lowlevel.jit import Buffer
from campaign.geometry.lowlevel.planes import Grid, grid_of, side_by_side
from campaign.geometry.planar import counting, sample
from campaign.geometry.planar.embed_by_table import embedded_by_table
from campaign.geometry.planar.embed_triangular import embedded_triangular
from campaign.geometry.planar.embeddings import EMBEDDINGS, grid_for, masks_of
from campaign.geometry.planar.site_bonds import bonds_between
from campaign.geometry.planar.workspace import Workspace, new_workspace

# These are in the order of the integers that counting.py writes.
_COUNTED = (*BASICS, "H_lf", "H_bf", "rho_1", "rho_2", "rho_pb", "wrap_rank", "C_dual")


class PlanarKernel(Kernel):
    """Counts clusters, bridges, loops and wrapping on the four built-in planar lattices.

    It also takes a user's lattice that is the square or the triangular one, or a part of either.
    """

    observables = _COUNTED + WRAPPING

    def __init__(self, lattice: Lattice, requested: Collection[str]) -> None:
        super().__init__(lattice, requested)
        found = containing_lattice(lattice.cell)
        assert found is not None
        self._container, self._is_mirrored = found
        self._masks, self._wraps = (
            masks_of(self._container),
            not self.requested.isdisjoint(WRAPPING),
        )
        self._work = new_workspace(grid_for(self._container, 3), self._masks, self._wraps)

    def measure(self, batch: Batch) -> Counts:
        work, grid_bonds = self._workspace(batch), Buffer(self._grid_bonds(batch))
        counts = np.empty((len(batch) + work.grid.tori_per_word, counting.COUNTS), np.int64)
        sample.measure_samples(work, grid_bonds, Buffer(counts), len(batch), self.laps)
        counts = counts[: len(batch)]
        found = dict(zip(_COUNTED, counts.T, strict=False))
        if self._wraps:
            found |= wrapping_counts(
                counts[:, counting.WRAPPED_AXES] + 4 * (found["wrap_rank"] == 2), 2
            )
        return found

    def _grid_bonds(self, batch: Batch) -> Planes:
        """Return the bonds as planes of the square grid in which the lattice is embedded."""
        cells, bonds = grid_of(batch.width), batch.bonds
        if bonds is None:
            assert batch.sites is not None
            bonds = bonds_between(self.lattice.cell, cells, batch.sites)
        if self.lattice.cell != self._container.cell:
            bonds = self._on_the_containing_lattice(cells, bonds)
        if self._masks.is_square:
            return bonds
        grid = grid_for(self._container, batch.width)
        if grid.twist:
            return embedded_triangular(cells, grid, bonds, (self._work.east, self._work.south))
        return embedded_by_table(EMBEDDINGS[self._container], cells, grid, bonds)

    def _on_the_containing_lattice(self, cells: Grid, bonds: Planes) -> Planes:
        """Return a user's bonds as planes of the built-in lattice that contains the user's.

        Planes are put in that lattice's order, and those that the user's lattice lacks are left
        empty. A bond that the user wrote backwards has to move by one cell, which `bonds_between`
        does if it is joined with a full plane.
        """
        samples, count, words = bonds.shape
        # Two more planes: an empty one, and a full one.
        planes = np.zeros((samples, count + 2, words), np.uint64)
        planes[:, :count], planes[:, -1] = bonds, ~np.uint64(0)
        own = self.lattice.cell.bonds
        if self._is_mirrored:
            planes = planes.reshape(samples, -1, cells.height)[..., ::-1].reshape(planes.shape)
            own = tuple(bond.mirrored for bond in own)
        table = []
        for bond in self._container.cell.bonds:
            if bond.reversed in own:
                table.append(bond._replace(start=count + 1, end=own.index(bond.reversed)))
            else:
                plane = own.index(bond) if bond in own else count
                table.append(bond._replace(start=plane, end=plane, offset=(0, 0)))
        return bonds_between(Cell(count + 2, tuple(table)), cells, planes)

    def _workspace(self, batch: Batch) -> Workspace:
        """Return scratch memory. Smaller sizes use that of the largest, which is
        already paged in."""
        grid = grid_for(self._container, batch.width)
        if grid.height > self._work.grid.height:
            self._work = new_workspace(grid, self._masks, self._wraps)
        return self._work._replace(grid=side_by_side(grid, len(batch)))

"""The Python side of the general kernel."""

from collections.abc import Collection

import numpy as np

from campaign.catalogue.lattices import Lattice
from campaign.geometry.batch import Batch, Booleans
from campaign.geometry.general import sample
from campaign.geometry.general.graph import Graph, Rows, new_graph
from campaign.geometry.general.pruning import IN_CORE, new_leaf_queue, new_path
from campaign.geometry.instrument import BASICS, WRAPPING, Counts, Instrument, wrapping_counts
from campaign.geometry.jit import Buffer, new_buffer


class GeneralInstrument(Instrument):
    offers = BASICS + WRAPPING

    def __init__(self, lattice: Lattice, wanted: Collection[str]) -> None:
        super().__init__(lattice, wanted)
        self._wraps = not self.wanted.isdisjoint(WRAPPING)
        self._graphs: dict[tuple[int, ...], Graph] = {}
        self._make_room(0)

    def measure(self, batch: Batch) -> Counts:
        graph = self._graph_for(batch)
        planes = batch.sites if batch.bonds is None else batch.bonds
        assert planes is not None
        rows = Rows(batch.cells // batch.width, batch.width, planes.shape[2])
        wishes = sample.Wishes(batch.bonds is None, self._wraps)
        counts = np.empty((len(batch), sample.COUNTS), np.int64)
        sample.measure_samples(
            graph, self._room, wishes, rows, Buffer(planes), Buffer(counts), len(batch)
        )
        found = dict(zip(BASICS, counts.T, strict=False))
        if self._wraps:
            found |= wrapping_counts(counts[:, sample.WRAPPED_AXES], graph.dimension)
        return found

    def what_remains(self, batch: Batch) -> tuple[Booleans, Booleans]:
        graph = self._graph_for(batch)
        state = graph.state.array[: 2 * graph.sites].reshape(*batch.shape, graph.cell_sites, 2)
        links, mass = np.moveaxis(state, (-1, -2), (0, 1))
        nonbridges = [links[end >> 8] >> (end & 31) & 1 for end in graph.first_ends.array.tolist()]
        return mass >= IN_CORE, np.array(nonbridges, bool)

    def _graph_for(self, batch: Batch) -> Graph:
        """Smaller sizes borrow the memory of the largest, which spares them its page faults."""
        if batch.shape not in self._graphs:
            if (sites := batch.cells * self.lattice.cell.sites) > self._capacity:
                self._make_room(sites)
            self._graphs[batch.shape] = new_graph(self.lattice.cell, batch.shape, self._state)
        return self._graphs[batch.shape]

    def _make_room(self, sites: int) -> None:
        self._graphs.clear()
        self._capacity, self._state = sites, new_buffer(2 * sites, np.uint32)
        positions = new_buffer((sites + 1) * self.lattice.dimension * self._wraps, np.int32)
        self._room = sample.Room(new_leaf_queue(), new_path(sites), positions)

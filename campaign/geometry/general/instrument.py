"""The Python side of the general kernel."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Lattice
from campaign.catalogue.observables import DISTRIBUTIONS, bin_names
from campaign.geometry.batch import Batch, Booleans
from campaign.geometry.general import census, sample
from campaign.geometry.general.graph import Graph, Rows, new_graph
from campaign.geometry.general.pruning import IN_CORE, new_leaf_queue, new_path
from campaign.geometry.instrument import (
    BASICS,
    WRAPPING,
    Counts,
    Instrument,
    occupied_sites,
    wrapping_counts,
)
from campaign.geometry.jit import Buffer, new_buffer

_OF_CLUSTERS = ("n_c", "C2", "chi", "C1_squared", "n_1", "l_max")
_BINS = tuple(name for family in DISTRIBUTIONS for name in bin_names(family))


class GeneralInstrument(Instrument):
    offers = BASICS + WRAPPING + _OF_CLUSTERS + _BINS

    def __init__(self, lattice: Lattice, wanted: Collection[str]) -> None:
        super().__init__(lattice, wanted)
        wraps, of_clusters, bins = (
            not self.wanted.isdisjoint(one) for one in (WRAPPING, _OF_CLUSTERS, _BINS)
        )
        prunes = bool(self.wanted.difference(_OF_CLUSTERS))
        self._wishes = sample.Wishes(False, prunes, wraps, 3 if bins else int(of_clusters))
        self._graphs: dict[tuple[int, ...], Graph] = {}
        self._make_room(0)

    def measure(self, batch: Batch) -> Counts:
        graph, wishes = (
            self._graph_for(batch),
            self._wishes._replace(from_sites=batch.bonds is None),
        )
        planes = batch.sites if batch.bonds is None else batch.bonds
        assert planes is not None
        rows = Rows(batch.cells // batch.width, batch.width, planes.shape[2])
        counts = np.empty((len(batch), sample.COUNTS), np.int64)
        censuses = np.zeros((len(batch), wishes.censuses, census.CENSUS), np.int64)
        buffers = Buffer(planes), Buffer(counts), Buffer(censuses)
        sample.measure_samples(graph, self._room, wishes, rows, *buffers, len(batch))
        found = dict(zip(BASICS, counts.T, strict=False))
        if wishes.wrapping:
            found |= wrapping_counts(counts[:, sample.WRAPPED_AXES], graph.dimension)
        if wishes.censuses:
            occupied = graph.sites if batch.sites is None else occupied_sites(batch)
            found |= _from_censuses(censuses.transpose(1, 2, 0), occupied)
        return found

    def what_remains(self, batch: Batch) -> tuple[Booleans, Booleans]:
        """The sites that survived burning, and the nonbridges, of the last sample measured."""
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
        depths = (sites + 1) * self._wishes.wrapping
        self._room = sample.Room(
            leaves=new_leaf_queue(),
            path=new_path(sites * self._wishes.pruning),
            positions=new_buffer(depths * self.lattice.dimension, np.int32),
            flood=census.new_flood(sites * bool(self._wishes.censuses)),
        )


def _from_censuses(censuses: NDArray[np.int64], occupied: NDArray[np.int64] | int) -> Counts:
    """Indexed [census, integer, sample]. Occupied sites with no bond are clusters too."""
    found: dict[str, NDArray[np.int64]] = {}
    full = censuses[0]
    for family, one in zip(DISTRIBUTIONS, censuses, strict=False):
        one[census.BINS] = occupied - one[census.SITES]
        found |= dict(zip(bin_names(family), one[census.BINS :], strict=True))
    lone, clusters = full[census.BINS], full[census.CLUSTERS] + full[census.BINS]
    return found | {
        "n_c": clusters,
        "C2": np.maximum(full[census.SECOND], clusters > 1),
        "chi": full[census.SQUARES] + lone,
        "C1_squared": np.maximum(1, full[census.LARGEST]) ** 2,
        "n_1": lone,
        "l_max": full[census.DEEPEST],
    }

"""A model is what a campaign file names: a geometry, and an ensemble on it. MODELS lists ours."""

import functools
import math
import pickle
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from campaign.catalogue.cells import Cell
from campaign.catalogue.ensembles import BondPercolation, Ensemble, RandomCluster, SitePercolation
from campaign.catalogue.geometries import Geometry, Torus
from campaign.catalogue.lattices import LATTICES, SQUARE, Elements, Threshold
from campaign.catalogue.observables import OBSERVABLES, Column, Needs, Per
from campaign.catalogue.own_cells import own_lattice
from campaign.catalogue.own_torus import OwnTorus

# This is part of the definition of the random streams. Changing it would change every sample.
_SITES_PER_BLOCK = 2**22
_PERCOLATION = {"bond": BondPercolation, "site": SitePercolation}


@dataclass(frozen=True)
class Model:
    """Models are equal if their names are. Checkpoints refuse two cells under one name."""

    name: str
    geometry: Geometry = field(compare=False)
    ensemble: type[Ensemble] = field(compare=False)

    @property
    def has_q(self) -> bool:
        return self.ensemble.max_q is not None

    def with_threshold(self, threshold: Threshold | None) -> "Model":
        """Return the same percolation model, with a threshold that the user has declared."""
        return replace(
            self, geometry=self.geometry.with_threshold(self.ensemble.elements, threshold)
        )

    def block_samples(self, size: int) -> int:
        """Return how many independent samples share one random stream."""
        # Tiny lattices cost more than their sites suggest.
        return max(1, _SITES_PER_BLOCK // max(256, self.geometry.sites(size)))

    def columns(self, size: int, groups: Collection[str] = ()) -> tuple[Column, ...]:
        """Return what the kernels count at this size: the default columns, and
        those of `groups`."""
        features, divisors = self.geometry.features, self.geometry.divisors(size)
        if self.ensemble.elements is not Elements.SITE:
            features -= {Needs.SITES}
        if self.has_q:
            features |= {Needs.CLUSTER_WEIGHT}
        columns: dict[str, Column] = {}
        for one in OBSERVABLES.values():
            is_wanted = one.is_counted and one.group in (None, *groups)
            is_possible = one.needs in features and one.least_size <= divisors[Per.SITE]
            if is_wanted and is_possible and columns.keys() >= set(one.factors):
                divisor = divisors[one.per] * math.prod(columns[f].divisor for f in one.factors)
                columns[one.name] = Column(one.name, divisor, one.is_reported)
        return tuple(columns.values())

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the model as bytes that are made only once, because every MPI
        message holds one."""
        return _unpickled, (self._pickled,)

    @functools.cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.name, self.geometry, self.ensemble))


@functools.lru_cache
def _unpickled(data: bytes) -> Model:
    """Rebuild a model. The cache makes that quick for all messages after the first."""
    return Model(*pickle.loads(data))


MODELS = {
    f"{name}-{ending}": Model(f"{name}-{ending}", Torus(lattice), ensemble)
    for name, lattice in LATTICES.items()
    for ending, ensemble in _PERCOLATION.items()
    if Torus(lattice).threshold(ensemble.elements)
} | {"random-cluster": Model("random-cluster", Torus(SQUARE), RandomCluster)}
# This is the paper's model. A table or a picture is taken to be of it if nothing says otherwise.
DEFAULT_MODEL = MODELS["square-bond"]


def model_named(name: str, cell: Cell | None = None) -> Model:
    """Return a built-in model, or percolation on a user's cell, whose name ends in -bond or -site.

    Any other name gives a model of which nothing is known. It may be that of a user's table, or of
    a checkpoint from a later release.
    """
    if cell is None:
        return MODELS.get(name) or Model(name, Geometry(), Ensemble)
    lattice, _, ending = name.rpartition("-")
    return Model(name, OwnTorus(own_lattice(lattice, cell)), _PERCOLATION[ending])

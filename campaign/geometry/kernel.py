"""What the Python side of a kernel provides."""

from collections.abc import Collection, Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Lattice
from campaign.geometry.batch import Batch
from campaign.geometry.lowlevel.jit import Buffer

Counts = Mapping[str, NDArray[np.int64]]  # by name, then sample
BASICS = ("rho_b", "rho_j", "rho_n", "C1", "C_lf", "C_bf")
WRAPPING = ("R_x", "R_any", "R_all", "R_rank")


class Kernel:
    """Counts some columns. It keeps the memory of the largest size that it has met."""

    observables: ClassVar[tuple[str, ...]]

    def __init__(self, lattice: Lattice, requested: Collection[str]) -> None:
        self.lattice, self.requested = lattice, frozenset(requested)
        self.laps: Buffer | None = None  # for benchmarks; see stopwatch.py

    def measure(self, batch: Batch) -> Counts:
        """At least the wanted columns."""
        raise NotImplementedError


class SiteCounter(Kernel):
    observables = ("rho_s",)

    def measure(self, batch: Batch) -> Counts:
        return {"rho_s": occupied_sites(batch)}


def occupied_sites(batch: Batch) -> NDArray[np.int64]:
    assert batch.sites is not None
    return np.bitwise_count(batch.sites).sum(axis=(1, 2), dtype=np.int64)


def wrapping_counts(axes: NDArray[np.int64], dimension: int) -> Counts:
    """From a bit for each wrapped axis, and after those a bit for a rank of two."""
    wrapped = np.bitwise_count(axes & (1 << dimension) - 1).astype(np.int64)
    counts = (
        wrapped,
        1 * (wrapped > 0),
        1 * (wrapped == dimension),
        (wrapped > 0) + (axes >> dimension),
    )
    return dict(zip(WRAPPING, counts, strict=True))

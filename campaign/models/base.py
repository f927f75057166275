"""What a model provides. The defaults are those of bond percolation."""

from typing import ClassVar, Protocol

import numpy as np

from campaign.catalogue.lattices import Lattice
from campaign.catalogue.points import Control, Point
from campaign.catalogue.thresholds import critical_p
from campaign.geometry.gauges import Planes
from campaign.models.coins import toss_planes

# Part of the stream's definition: changing it changes every sample.
_SITES_A_BLOCK = 2**22


class Dynamics(Protocol):
    """A Markov chain at one point."""

    method: str

    @property
    def default_burn_in(self) -> int:
        """In sweeps."""

    def start(self, full: bool) -> Planes:
        """The full or the empty configuration, indexed [step, word]."""

    def sweep(self, bonds: Planes, stream: np.random.BitGenerator, sweeps: int) -> Planes:
        """The configuration after each of so many sweeps from `bonds`."""


class Model:
    name: ClassVar[str]
    lattice: ClassVar[Lattice]
    max_q: ClassVar[float | None] = None  # None: the model has no q

    def critical_p(self, q: float) -> float:
        return critical_p(self.name, q)

    def draw(self, point: Point, stream: np.random.BitGenerator, samples: int) -> Planes:
        """Independent samples, indexed [sample, step, word]."""
        steps = len(self.lattice.steps)
        rows = self.lattice.sites(point.L) // point.L
        return toss_planes(stream, point.p, samples * steps, rows, point.L).reshape(
            samples, steps, -1
        )

    def dynamics(self, point: Point) -> Dynamics | None:
        """The Markov chain to use in place of `draw`, if there is one."""
        return None

    def method(self, point: Point) -> str:
        """Names the way from random words to samples. Give a changed way a new name."""
        dynamics = self.dynamics(point)
        return dynamics.method if dynamics else "blocks-1"

    def controls(self, point: Point) -> tuple[Control, ...]:
        return (bond_density(point.p),)

    def block_samples(self, size: int) -> int:
        # Tiny lattices cost more than their sites suggest.
        return max(1, _SITES_A_BLOCK // max(256, self.lattice.sites(size)))

    def working_bytes(self, point: Point) -> float:
        at_threshold, at_most = self.lattice.bytes_a_site
        is_critical = point.p == self.critical_p(point.q)
        return (at_threshold if is_critical else at_most) * self.lattice.sites(point.L)


def bond_density(mean: float) -> Control:
    return Control("bond_density", {"rho_b": 1, "rho_j": 1, "rho_n": 1}, mean)


# Wrapping in both directions and in neither are equally likely.
BALANCED_WRAPPING = Control("wrap_rank", {"wrap_rank": 1}, 1)

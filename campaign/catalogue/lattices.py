"""The lattices: their shapes, their limits and the columns measured on them."""

from collections.abc import Callable
from dataclasses import dataclass

from campaign.catalogue.points import Column
from campaign.geometry.gauges import CubicGauge, Gauge, SquareGauge, TriangularGauge

MIN_SIZE = 3


@dataclass(frozen=True)
class Lattice:
    name: str
    steps: tuple[tuple[int, ...], ...]
    max_size: int  # sites and counts must fit 31 bits
    bytes_a_site: tuple[float, float]  # peak resident memory: at the threshold, and at any p
    new_gauge: Callable[[], Gauge]

    @property
    def dimension(self) -> int:
        return len(self.steps[0])

    def sites(self, size: int) -> int:
        return int(size**self.dimension)

    def columns(self, size: int) -> tuple[Column, ...]:
        """In the order in which the gauge counts them."""
        edges = len(self.steps) * self.sites(size)
        densities = tuple(Column(name, edges) for name in ("rho_b", "rho_j", "rho_n"))
        clusters = tuple(Column(name) for name in ("C1", "C_lf", "C_bf"))
        if self.dimension == 3:
            return densities + clusters
        # Loops are counted in halves of one face's corners: 2 medial edges of 4, or 1.5 of 6.
        loop_divisor = 2 if len(self.steps) == 2 else 4
        return (
            *densities,
            *clusters,
            *(Column(name, loop_divisor) for name in ("H_lf", "H_bf")),
            *(Column(name, edges) for name in ("rho_1", "rho_2", "rho_pb")),
            *(Column(name, is_observable=False) for name in ("wrap_rank", "C_dual")),
        )


SQUARE = Lattice("square", ((1, 0), (0, 1)), 32768, (7, 11), SquareGauge)
TRIANGULAR = Lattice("triangular", ((1, 0), (1, 1), (0, 1)), 16384, (21, 28), TriangularGauge)
CUBIC = Lattice("cubic", ((1, 0, 0), (0, 1, 0), (0, 0, 1)), 512, (7, 17), CubicGauge)
LATTICES = (SQUARE, TRIANGULAR, CUBIC)

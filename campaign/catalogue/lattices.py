"""The built-in lattices: their cells, thresholds and limits. Each threshold makes a model."""

import enum
from dataclasses import dataclass, field
from typing import NamedTuple

from campaign.catalogue.cells import Cell, bravais, unit_steps
from campaign.catalogue.controls import BALANCED_WRAPPING, SELF_DUALITY, Control

MOST_SITES = 2**31 - 1


class Threshold(NamedTuple):
    """Random streams are keyed by p, so a released value must keep its last bit."""

    value: float
    error: float  # zero if it is exact
    source: str
    controls: tuple[Control, ...] = ()  # that hold there, and only there


class Kernel(enum.Enum):
    """What measures the default observables."""

    PLANAR = enum.auto()
    CUBIC = enum.auto()
    GENERAL = enum.auto()


@dataclass(frozen=True)
class Lattice:
    name: str
    cell: Cell
    bond: Threshold | None = field(default=None, compare=False)
    site: Threshold | None = field(default=None, compare=False)
    kernel: Kernel = Kernel.GENERAL
    kernel_limit: int = MOST_SITES  # on L
    bytes_a_site: tuple[float, float] = (12, 28)  # resident: at the threshold, and at any p
    loop_divisor: int | None = None  # of the kernel's count of a loop; None if there are no loops
    counts_sites: bool = True

    @property
    def dimension(self) -> int:
        return self.cell.dimension

    @property
    def min_size(self) -> int:
        """Below it two bonds would join the same sites."""
        return max(3, 2 * max(self.cell.reach) + 1)

    @property
    def max_size(self) -> int:
        size = round((MOST_SITES / self.cell.sites) ** (1 / self.dimension))
        return min(self.kernel_limit, size - (self.sites(size) > MOST_SITES))

    def cells(self, size: int) -> int:
        return int(size**self.dimension)

    def sites(self, size: int) -> int:
        return self.cell.sites * self.cells(size)

    def edges(self, size: int) -> int:
        return len(self.cell.bonds) * self.cells(size)

    def row_width(self, size: int) -> int:
        """Bit planes are drawn a row at a time, so this is part of what a seed gives."""
        return size if self.dimension == 2 or self.kernel is Kernel.CUBIC else self.cells(size)


_SYKES_ESSAM = "Sykes and Essam 1964"
_TWO_SIN_PI_OVER_18 = 0.3472963553338607

SQUARE = Lattice(
    "square",
    bravais((1, 0), (0, 1)),
    bond=Threshold(0.5, 0, "Kesten 1980", SELF_DUALITY),
    kernel=Kernel.PLANAR,
    kernel_limit=32768,
    bytes_a_site=(7, 11),
    loop_divisor=2,
)
TRIANGULAR = Lattice(
    "triangular",
    bravais((1, 0), (1, 1), (0, 1)),
    # The star-triangle map exchanges the two kinds of wrapping; for sites, so does vacancy.
    bond=Threshold(_TWO_SIN_PI_OVER_18, 0, _SYKES_ESSAM, BALANCED_WRAPPING),
    site=Threshold(0.5, 0, _SYKES_ESSAM, BALANCED_WRAPPING),
    kernel=Kernel.PLANAR,
    kernel_limit=16384,
    bytes_a_site=(21, 28),
    loop_divisor=4,
    counts_sites=False,  # its released checkpoints have no such column
)
CUBIC = Lattice(
    "cubic",
    bravais(*unit_steps(3)),
    bond=Threshold(0.24881182, 10e-8, "Wang et al. 2013, arXiv:1302.0421"),
    kernel=Kernel.CUBIC,
    kernel_limit=512,
    bytes_a_site=(7, 17),
)

LATTICES = {lattice.name: lattice for lattice in (SQUARE, TRIANGULAR, CUBIC)}

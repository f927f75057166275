"""What kind of lattice a user's cell makes, and the ways in which it may not be what was meant."""

import functools
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

from campaign.catalogue.cells import Cell
from campaign.catalogue.connectivity import Part, components_on_a_torus, parts_of

if TYPE_CHECKING:
    from campaign.catalogue.layout import Layout

# From about here on, a planar torus is hardly ever wrapped along its length at the threshold.
_VERY_ELONGATED = 3.95
_SHAPES = {0: "finite pieces", 1: "chains", 2: "planes"}


@dataclass(frozen=True)
class Structure:
    cell: Cell
    parts: list[Part]  # those that span the most dimensions come first

    @property
    def spanned(self) -> int:
        """The number of dimensions in which the largest components are infinite."""
        return self.parts[0].dimension

    @property
    def spans_all(self) -> bool:
        return self.spanned == self.cell.dimension

    @property
    def is_connected(self) -> bool:
        return len(self.parts) == 1 and self.spans_all and self.parts[0].copies == 1

    @functools.cached_property
    def layout(self) -> "Layout | None":
        from campaign.catalogue.layout import layout_of  # loads numpy, which `check` can do without

        return layout_of(self.cell, self.parts[0]) if self.spans_all else None

    @property
    def is_very_elongated(self) -> bool:
        return self.layout is not None and self.layout.elongation > _VERY_ELONGATED

    @functools.cached_property
    def has_balanced_rank(self) -> bool:
        """Whether a mean winding rank of 1 marks the threshold. That follows from duality, which
        takes one connected planar lattice."""
        from campaign.catalogue.layout import is_planar

        return self.is_connected and self.spanned == 2 and is_planar(self.cell, self.parts[0])

    @property
    def _spanning(self) -> list[Part]:
        return [part for part in self.parts if part.dimension == self.cell.dimension]

    def spanning_components(self, size: int) -> int:
        """Sizes scale together only if they agree in this number."""
        return components_on_a_torus(self._spanning, size, self.cell.dimension)

    def summary(self, sizes: Collection[int]) -> str:
        components = "connected" if self.is_connected else self._components(sizes)
        summary = f"{components}; it spans {self.spanned} of {self.cell.dimension} dimensions"
        if self.layout and self.spanned > 1:
            summary += f"; its torus is about {self.layout.elongation:.3g} times as long as wide"
        return summary

    def warnings(self, sizes: Collection[int]) -> list[str]:
        """Return all that a user should know before running these sizes."""
        return [*filter(None, [self.why_no_threshold()]), *self.doubts(sizes), *self.remarks(sizes)]

    def is_misshapen(self, sizes: Collection[int]) -> bool:
        return bool(self.why_no_threshold() or self.doubts(sizes))

    def why_no_threshold(self) -> str | None:
        """Return the reason if scaling in the cell's dimension cannot give a threshold."""
        dimension = self.cell.dimension
        if self.spans_all:
            return None if dimension > 1 else "a lattice in one dimension has no threshold below 1"
        shapes = _SHAPES.get(self.spanned, f"layers of {self.spanned} dimensions")
        consequence = (
            f"their number grows with L and spoils the scaling; write the cell in {self.spanned} "
            "dimensions, or add the bonds that join them"
            if self.spanned > 1
            else "they have no threshold below 1; a bond may be missing"
        )
        return (
            f"the lattice spans only {self.spanned} of its {dimension} dimensions: it falls into "
            f"separate {shapes}, and {consequence}"
        )

    def doubts(self, sizes: Collection[int]) -> list[str]:
        """Return the reasons why results on these sizes may not scale as they should."""
        doubts = []
        if self.layout and self.is_very_elongated:
            doubts.append(
                f"the cell is very elongated: its torus is about {self.layout.elongation:.0f} "
                "times as long as it is wide, so clusters wrap it like a strip and corrections to "
                "scaling are large; a cell with sides of similar length would be better"
            )
        if len(set(map(self.spanning_components, sizes))) > 1:
            doubts.append(
                "the number of components differs from one L to another, so these sizes do not "
                "scale together; choose sizes with the same number, such as multiples of "
                f"{math.lcm(*(part.copies for part in self._spanning))}"
            )
        return doubts

    def remarks(self, sizes: Collection[int]) -> list[str]:
        counts = {components_on_a_torus(self.parts, size, self.cell.dimension) for size in sizes}
        if not self.spans_all or counts <= {1}:
            return []
        return [
            f"the lattice is disconnected, with {self._components(sizes)}; the threshold is that "
            "of the first to percolate, and wrapping probabilities and largest clusters are those "
            "of all together"
        ]

    def _components(self, sizes: Collection[int]) -> str:
        counts = {
            size: components_on_a_torus(self.parts, size, self.cell.dimension) for size in sizes
        }
        fewest, most = (pick(counts, key=counts.__getitem__) for pick in (min, max))
        least = f"{counts[fewest]} component{'s' * (counts[fewest] > 1)}"
        if counts[fewest] == counts[most]:
            return f"{least} at these sizes"
        return f"from {least} at L = {fewest} to {counts[most]} at L = {most}"


@functools.cache
def structure_of(cell: Cell) -> Structure:
    return Structure(cell, parts_of(cell))

"""The subcommand `models` lists the built-in models, with their thresholds, sources and limits."""

import argparse
import math

from rich.console import Console
from rich.table import Table

from campaign.catalogue import own_cells
from campaign.catalogue.lattices import Threshold
from campaign.catalogue.models import MODELS
from campaign.catalogue.observables import OBSERVABLES, group_names
from campaign.catalogue.systems import System


def main(_arguments: argparse.Namespace) -> int:
    """Print the models, the optional groups, and the limits on a user's cell."""
    headings = (
        "model",
        "dimension",
        "sites per cell",
        "neighbours",
        "L",
        "loops",
        "threshold",
        "source",
    )
    table = Table(*headings, box=None, pad_edge=False)
    for name, model in MODELS.items():
        lattice, threshold = model.geometry.lattice, System.critical(model).threshold
        assert threshold is not None
        self_dual = "sqrt(q) / (1 + sqrt(q))", f"self-duality; q up to {model.ensemble.max_q}"
        table.add_row(
            name,
            *map(str, (lattice.dimension, lattice.cell.sites, max(lattice.cell.degrees))),
            f"{lattice.min_size} to {lattice.max_size}",
            "yes" if lattice.loop_divisor else "no",
            *(self_dual if model.has_q else (_written(threshold), threshold.source)),
        )
    Console(width=200, highlight=False).print(table)
    print("\nFurther observables, for `observables: [...]` in a campaign file:")
    for group in group_names():
        entries = (one for one in OBSERVABLES.values() if one.group == group and one.is_reported)
        members = (one.name for one in entries if one.trend or one.factors)
        print(f"  {group}: {', '.join(members)}")
    print(
        f"\nA lattice of your own may have up to {own_cells.MOST_DIMENSIONS} dimensions, "
        f"{own_cells.MOST_SITES} sites per cell, {own_cells.MOST_NEIGHBOURS} neighbours per site, "
        f"and bonds that are {own_cells.LONGEST_OFFSET} cells long."
    )
    return 0


def _written(threshold: Threshold) -> str:
    """Return a threshold as text such as 0.24881182(10)."""
    if not threshold.error:
        return f"{threshold.value:.12g}, exact"
    decimals = max(len(repr(threshold.value)) - 2, -math.floor(math.log10(threshold.error)))
    return f"{threshold.value:.{decimals}f}({threshold.error * 10**decimals:.0f})"

"""This module writes the text of a campaign file."""

from collections.abc import Sequence

from analysis.means.data import Floats
from campaign.catalogue.own_cells import as_mapping
from campaign.catalogue.systems import System


def campaign_file(
    title: str,
    comment: str,
    system: System,
    seed: int,
    lines: Sequence[str],
    groups: Sequence[str],
    sizes: Floats,
    counts: Floats,
) -> str:
    """Return a campaign file for a system. The title heads its report; `lines` give p and any other
    keys."""
    cell = system.geometry.own_cell
    return "\n".join(
        [
            *(f"# {line}" for line in comment.splitlines()),
            f"name: {system.name}, {title}",
            f"model: {system.name}",
            *([f"lattice: {as_mapping(cell)}".replace("'", "")] if cell else []),
            f"seed: {seed % 2**64}",
            *lines,
            *([f"q: {system.q!r}"] if system.has_q else []),
            *([f"observables: [{', '.join(groups)}]"] if groups else []),
            "sizes: # L: samples",
            *(
                f"  {size:.0f}: {float(f'{n:.3g}'):_.0f}"
                for size, n in zip(sizes, counts, strict=True)
            ),
            "",
        ]
    )

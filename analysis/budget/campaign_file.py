"""Writing a campaign file."""

from collections.abc import Sequence

from analysis.means.data import Floats, System
from campaign.catalogue.own import as_mapping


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
    """The title heads its report. `lines` give p, and whatever else there is to say."""
    cell = system.entry.own_cell if system.entry else None
    return "\n".join(
        [
            *(f"# {line}" for line in comment.splitlines()),
            f"name: {system.model}, {title}",
            f"model: {system.model}",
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

"""A checkpoint's results, for Python users."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from campaign.statistics.chain_checks import doubts_about
from campaign.statistics.estimates import PointResult, estimate, with_formulas
from campaign.storage.files import read_checkpoint


@dataclass(frozen=True, kw_only=True)
class Results:
    name: str
    seeds: tuple[int, ...]
    points: tuple[PointResult, ...]


def load(path: str | os.PathLike[str]) -> Results:
    """Read a checkpoint, finished or not. A run that is writing it is not disturbed."""
    doubts: list[str] = []
    checkpoint = read_checkpoint(Path(path), doubts.append)
    for doubt in doubts + doubts_about(checkpoint):
        warnings.warn(doubt, stacklevel=2)
    points = tuple(
        with_formulas(estimate(point, record))
        for point, record in sorted(checkpoint.points.items())
    )
    return Results(name=checkpoint.name, seeds=tuple(checkpoint.seeds), points=points)

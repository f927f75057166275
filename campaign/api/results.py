"""A checkpoint's results, for Python users."""

import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path

from campaign.statistics.chain_checks import warnings_about_chains
from campaign.statistics.estimates import PointResult, estimate, with_formulas
from campaign.statistics.records import Checkpoint
from campaign.storage.files import read_checkpoint
from campaign.terminal.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Results:
    name: str
    seeds: tuple[int, ...]
    points: tuple[PointResult, ...]
    _checkpoint: Checkpoint = field(repr=False, compare=False)


def load(path: str | os.PathLike[str]) -> Results:
    """Read a checkpoint, finished or not. A run that is writing it is not disturbed."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes a path, not {type(path).__name__}")
    doubts: list[str] = []
    checkpoint = read_checkpoint(Path(path), doubts.append)
    for doubt in doubts + warnings_about_chains(checkpoint):
        warnings.warn(doubt, stacklevel=2)
    points = tuple(
        with_formulas(estimate(point, record))
        for point, record in sorted(checkpoint.points.items())
    )
    return Results(
        name=checkpoint.name, seeds=tuple(checkpoint.seeds), points=points, _checkpoint=checkpoint
    )

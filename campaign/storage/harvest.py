"""From checkpoints to the means at each point, with every sample counted once.

Files may hold different groups of observables. Each column then rests on all the samples that
have it, and comes with the columns that the same samples have too.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from campaign.catalogue.controls import Control
from campaign.catalogue.models import MODELS, Model, own_model
from campaign.catalogue.points import Point
from campaign.statistics.chain_checks import chain_warnings
from campaign.statistics.estimates import PointResult, estimate, longest_tau
from campaign.statistics.records import Checkpoint, PointRecord
from campaign.storage.files import read_checkpoint
from campaign.storage.merge import merged_record, merged_runs, records_by_point


@dataclass(frozen=True)
class Sampled:
    """What one set of samples says about one point."""

    model: Model | None  # None: this release does not know it
    result: PointResult
    reported: tuple[str, ...]
    controls: tuple[Control, ...]
    doubts: list[str]  # about its chains
    tau: float | None
    chains: int
    burn_in: int
    seconds_a_step: float
    sites: int


@dataclass(frozen=True)
class Harvest:
    name: str
    seeds: list[int]
    is_complete: bool
    runs: list[dict[str, Any]]
    points: dict[Point, list[Sampled]]  # the largest set of samples first


def read_harvest(paths: Sequence[Path], warn: Callable[[str], None]) -> Harvest:
    return harvest_of([read_checkpoint(path, warn) for path in paths])


def harvest_of(checkpoints: Sequence[Checkpoint]) -> Harvest:
    copies = records_by_point(checkpoints)
    records = {point: _sets_of_samples(point, copies[point]) for point in sorted(copies)}
    every = [one for sets in records.values() for record in sets for one in record.series.values()]
    return Harvest(
        name=checkpoints[0].name,
        seeds=sorted({seed for checkpoint in checkpoints for seed in checkpoint.seeds}),
        is_complete=not any(series.steps_left for series in every),
        runs=merged_runs(checkpoints),
        points={
            point: [_sampled(point, record) for record in sets if record.moments.count]
            for point, sets in records.items()
            if sets[0].moments.count
        },
    )


def _sets_of_samples(point: Point, copies: list[PointRecord]) -> list[PointRecord]:
    holders = dict.fromkeys(
        tuple(index for index, copy in enumerate(copies) if column in copy.columns)
        for record in copies
        for column in record.columns
    )
    sets = []
    for indices in holders:
        holding = [copies[index] for index in indices]
        shared = [c for c in holding[0].columns if all(c in copy.columns for copy in holding)]
        sets.append(merged_record(point, [copy.with_only(shared) for copy in holding]))
    return sorted(sets, key=lambda record: (-record.moments.count, -len(record.columns)))


def _sampled(point: Point, record: PointRecord) -> Sampled:
    result, first = estimate(point, record), next(iter(record.series.values()))
    return Sampled(
        model=own_model(point.model, record.cell) if record.cell else MODELS.get(point.model),
        result=result,
        reported=tuple(column.name for column in record.columns if column.is_observable),
        controls=record.controls,
        doubts=chain_warnings(record),
        tau=(longest_tau(result) or 0.5) if result.tau else None,
        chains=len(first.chains),
        burn_in=first.burn_in,
        seconds_a_step=record.seconds_a_step,
        sites=record.sites,
    )

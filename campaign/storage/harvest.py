"""From checkpoints to the means at each point, with every sample counted once.

Files may hold different groups of observables. Each column then rests on all the samples that
have it, and comes with the columns that the same samples have too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from campaign.catalogue.controls import Control
from campaign.catalogue.lattices import Threshold
from campaign.catalogue.models import MODELS, Model, own_model
from campaign.catalogue.points import Point
from campaign.statistics.chain_checks import chain_warnings
from campaign.statistics.estimates import PointResult, estimate, longest_tau
from campaign.statistics.records import Checkpoint, PointRecord
from campaign.statistics.slopes import Slope, slopes_in_p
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
    slopes: dict[str, Slope]  # in p, by column


@dataclass(frozen=True)
class Harvest:
    name: str
    seeds: list[int]
    is_complete: bool
    runs: list[dict[str, Any]]
    points: dict[Point, list[Sampled]]  # the largest set of samples first


def harvest_of(checkpoints: Sequence[Checkpoint]) -> Harvest:
    copies = records_by_point(checkpoints)
    records = {point: _sets_of_samples(point, copies[point]) for point in sorted(copies)}
    every = [one for sets in records.values() for record in sets for one in record.series.values()]
    runs = merged_runs(checkpoints)
    return Harvest(
        name=checkpoints[0].name,
        seeds=sorted({seed for checkpoint in checkpoints for seed in checkpoint.seeds}),
        is_complete=not any(series.steps_left for series in every),
        runs=runs,
        points={
            point: [_sampled(point, record, runs) for record in sets if record.moments.count]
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


def _model_of(point: Point, record: PointRecord, runs: list[dict[str, Any]]) -> Model | None:
    """A lattice of the user's own has the threshold that its latest campaign declared."""
    if record.cell is None:
        return MODELS.get(point.model)
    campaigns = [run["campaign"] for run in runs if run["campaign"]["model"] == point.model]
    declared = [
        Threshold(value, error, "given")
        for one in campaigns
        if one.get("threshold")
        for value, error in [one["threshold"]]
    ]
    return own_model(point.model, record.cell).with_threshold(declared[-1] if declared else None)


def _sampled(point: Point, record: PointRecord, runs: list[dict[str, Any]]) -> Sampled:
    result, first = estimate(point, record), next(iter(record.series.values()))
    model = _model_of(point, record, runs)
    return Sampled(
        model=model,
        result=result,
        reported=tuple(column.name for column in record.columns if column.is_observable),
        controls=record.controls,
        doubts=chain_warnings(record),
        tau=(longest_tau(result) or 0.5) if result.tau else None,
        chains=len(first.chains),
        burn_in=first.burn_in,
        seconds_a_step=record.seconds_a_step,
        sites=record.sites,
        slopes=slopes_in_p(model, point, record, result) if model else {},
    )

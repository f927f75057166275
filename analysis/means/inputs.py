"""From checkpoints and tables to one dataset for each system."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.means.data import Dataset, Mean, System
from analysis.means.derived import derive_from_tables, derived_means
from analysis.means.estimators import control_pulls, improved
from analysis.means.table_readings import Reading, TableOptions, read_table
from campaign.catalogue.points import near_twins
from campaign.shared import Harvest, InputError, Sampled, is_checkpoint, located, read_harvest

# An error estimated from n samples is itself uncertain by 1 / sqrt(2 n), and weights a fit badly.
FEWEST_UNITS_TO_FIT = 10


@dataclass(frozen=True)
class Inputs:
    paths: Sequence[Path]
    plain_means: bool
    harvest: Harvest | None  # of all the checkpoints
    datasets: list[Dataset]
    notes: list[str]


def read_inputs(
    paths: Sequence[Path], plain_means: bool, options: TableOptions | None = None
) -> Inputs:
    notes: list[str] = []
    paths = list(map(located, paths))
    checkpoints = list(filter(is_checkpoint, paths))
    harvest = read_harvest(checkpoints, notes.append) if checkpoints else None
    datasets = datasets_of(harvest, plain_means) if harvest else {}
    for path in (path for path in paths if path not in checkpoints):
        readings, assumptions = read_table(path, options or TableOptions())
        notes += assumptions
        for reading in readings:
            _add_reading(datasets.setdefault(reading.system, Dataset(reading.system)), reading)
    if not datasets:
        raise InputError("there are no samples to analyse yet")
    for dataset in datasets.values():
        derive_from_tables(dataset)
    notes += near_twins((one.model, one.p, one.q) for one in datasets if one.p is not None)
    in_order = sorted(datasets, key=lambda one: (one.model, one.p or 0, one.q))
    return Inputs(paths, plain_means, harvest, [datasets[one] for one in in_order], notes)


def datasets_of(harvest: Harvest, plain_means: bool) -> dict[System, Dataset]:
    datasets: dict[System, Dataset] = {}
    for point, sets in harvest.points.items():
        model = sets[0].model
        system = System(point.model, point.p, point.q, model if model and model.own_cell else None)
        dataset = datasets.setdefault(system, Dataset(system))
        _add_point(dataset, point.L, sets, plain_means)
    return datasets


def _doubts_about(sampled: Sampled) -> list[str]:
    units = sampled.result.independent_units
    few = [f"its errors rest on only {units} independent values"] * (units < FEWEST_UNITS_TO_FIT)
    return sampled.doubts + few


def _add_point(dataset: Dataset, size: int, sets: list[Sampled], plain_means: bool) -> None:
    largest = dataset.sampled[size] = sets[0]
    if doubts := _doubts_about(largest):
        dataset.untrusted_sizes.add(size)
        dataset.notes.append(f"L = {size} is left out of the fits: {'; '.join(doubts)}")
    else:
        for name, pull in control_pulls(largest.result, largest.controls).items():
            dataset.control_pulls.setdefault(name, []).append(pull)
    _add_means(dataset, size, largest, plain_means or bool(doubts))
    for further in sets[1:]:
        if doubts := _doubts_about(further):
            names = ", ".join(name for name in further.reported if name not in largest.reported)
            dataset.notes.append(f"{names} at L = {size}: left out, as {'; '.join(doubts)}")
        else:
            _add_means(dataset, size, further, plain_means)


def _add_means(dataset: Dataset, size: int, sampled: Sampled, plain_means: bool) -> None:
    """What is there already rests on more samples, and stays."""
    result = sampled.result
    if not plain_means:
        if better := improved(result, sampled.controls):
            result = better
        elif size not in dataset.plain_sizes:
            dataset.plain_sizes.append(size)
    means = {
        name: Mean(result.mean[name], result.error[name], result.samples) for name in result.mean
    }
    covariance = {
        (a, b): value
        for a, row in zip(means, result.covariance.tolist(), strict=True)
        for b, value in zip(means, row, strict=True)
    }
    dataset.covariance[size] = covariance | dataset.covariance.get(size, {})
    derived = {
        name: mean for name, mean, _ in derived_means(dataset.system, size, means, covariance)
    }
    for name, mean in ({name: means[name] for name in sampled.reported} | derived).items():
        dataset.means.setdefault(name, {}).setdefault(size, mean)


def _add_reading(dataset: Dataset, reading: Reading) -> None:
    by_size = dataset.means.setdefault(reading.observable, {})
    if reading.size in by_size or reading.size in dataset.sampled:
        raise InputError(
            f"{reading.place}: {reading.observable} at L = {reading.size} is given twice, and "
            "whether the two are independent cannot be told. Keep one, or merge the checkpoints"
        )
    by_size[reading.size] = reading.mean

"""From checkpoints and tables to one dataset for each system."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.means.data import Dataset, Mean, System
from analysis.means.derived import derive_from_tables, derived_means
from analysis.means.estimators import control_pulls, covariance_by_name, improved
from analysis.means.shifting import at_threshold
from analysis.means.table_objects import HeldTable
from analysis.means.table_readings import Reading, TableOptions, read_table
from analysis.means.traces import Scanned, scanned_from
from campaign.catalogue.lattices import Threshold
from campaign.catalogue.models import MODELS
from campaign.catalogue.points import near_twins
from campaign.shared import (
    Harvest,
    InputError,
    Results,
    Sampled,
    is_checkpoint,
    located,
    read_harvest,
)

# An error estimated from n samples is itself uncertain by 1 / sqrt(2 n), and weights a fit badly.
FEWEST_UNITS_TO_FIT = 10
Source = Path | Results | HeldTable


@dataclass(frozen=True)
class Inputs:
    paths: Sequence[Path]
    plain_means: bool
    harvest: Harvest | None  # of all the checkpoints
    datasets: list[Dataset]
    notes: list[str]


def _gathered(
    sources: Sequence[Source], plain_means: bool, options: TableOptions
) -> tuple[Inputs, list[Reading]]:
    notes: list[str] = []
    sources = [located(one) if isinstance(one, Path) else one for one in sources]
    tables: list[Path | HeldTable] = []
    checkpoints: list[Path | Results] = []
    for one in sources:
        if isinstance(one, HeldTable) or (isinstance(one, Path) and not is_checkpoint(one)):
            tables.append(one)
        else:
            checkpoints.append(one)
    harvest, readings = read_harvest(checkpoints, notes.append) if checkpoints else None, []
    for path in tables:
        some, assumptions = read_table(path, options)
        readings += some
        notes += assumptions
    paths = [one for one in sources if isinstance(one, Path)]
    return Inputs(paths, plain_means, harvest, [], list(dict.fromkeys(notes))), readings


def read_scans(sources: Sequence[Source], options: TableOptions) -> tuple[Inputs, list[Scanned]]:
    inputs, readings = _gathered(sources, False, options._replace(is_a_scan=True))
    if not (scans := [one for one in scanned_from(inputs.harvest, readings) if one.rows]):
        raise InputError("there are no samples to analyse yet, or their chains are too short")
    return inputs, scans


def read_inputs(
    sources: Sequence[Source],
    plain_means: bool,
    options: TableOptions | None = None,
    threshold: Threshold | None = None,
) -> Inputs:
    inputs, readings = _gathered(sources, plain_means, options or TableOptions())
    harvest, notes = inputs.harvest, inputs.notes
    if threshold and (readings or not harvest):
        raise InputError("--threshold needs checkpoints: a table has no derivatives in p")
    if harvest:
        harvest, moved = at_threshold(harvest, threshold, plain_means)
        notes += moved
    datasets = datasets_of(harvest, plain_means) if harvest else {}
    for reading in readings:
        _add_reading(datasets.setdefault(reading.system, Dataset(reading.system)), reading)
    if not datasets:
        raise InputError("there are no samples to analyse yet")
    values_of_p = Counter(system._replace(p=None) for system in datasets)
    for dataset in datasets.values():
        dataset.is_in_a_scan = (
            dataset.system.p is not None and values_of_p[dataset.system._replace(p=None)] > 1
        )
        derive_from_tables(dataset)
    notes += near_twins((one.model, one.p, one.q) for one in datasets if one.p is not None)
    in_order = sorted(datasets, key=lambda one: (one.model, one.p or 0, one.q))
    return replace(inputs, datasets=[datasets[one] for one in in_order])


def datasets_of(harvest: Harvest, plain_means: bool) -> dict[System, Dataset]:
    datasets: dict[System, Dataset] = {}
    for point, sets in harvest.points.items():
        model = sets[0].model
        system = System(
            point.model, point.p, point.q, None if model is MODELS.get(point.model) else model
        )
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
    if not plain_means and sampled.controls:
        if better := improved(result, sampled.controls):
            result = better
        elif size not in dataset.plain_sizes:
            dataset.plain_sizes.append(size)
    means = {
        name: Mean(result.mean[name], result.error[name], result.samples) for name in result.mean
    }
    covariance = covariance_by_name(result)
    dataset.covariance[size] = covariance | dataset.covariance.get(size, {})
    derived = {
        name: mean for name, mean, _ in derived_means(dataset.system, size, means, covariance)
    }
    for name, mean in ({name: means[name] for name in sampled.reported} | derived).items():
        dataset.means.setdefault(name, {}).setdefault(size, mean)
    threshold = sampled.model.threshold if sampled.model else None
    if (
        threshold
        and threshold.error
        and sampled.slopes
        and dataset.system.is_critical
        and result.q == 1
    ):
        moved = {
            name: Mean(mean.value + threshold.error * sampled.slopes[name].value, 0)
            for name, mean in means.items()
        }
        moved |= {name: mean for name, mean, _ in derived_means(dataset.system, size, moved, None)}
        for name, mean in moved.items():
            dataset.nudged.setdefault(name, {}).setdefault(size, mean.value)


def _add_reading(dataset: Dataset, reading: Reading) -> None:
    by_size = dataset.means.setdefault(reading.observable, {})
    if reading.size in by_size or reading.size in dataset.sampled:
        raise InputError(
            f"{reading.place}: {reading.observable} at L = {reading.size} is given twice, and "
            "whether the two are independent cannot be told. Keep one, or merge the checkpoints"
        )
    by_size[reading.size] = reading.mean
    if not reading.is_exported:
        dataset.from_tables.add(reading.observable)

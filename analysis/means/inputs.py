"""From checkpoints and CSV files to one dataset for each system."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.means.data import Dataset, Mean, System
from analysis.means.derived import add_derived
from analysis.means.estimators import control_pulls, improved
from analysis.means.table_readings import Reading, TableOptions, read_table
from campaign.catalogue.points import Point, near_twins
from campaign.statistics.chain_checks import chain_warnings
from campaign.statistics.estimates import estimate, longest_tau
from campaign.statistics.records import Checkpoint, PointRecord
from campaign.storage.files import read_checkpoint
from campaign.storage.finding import is_checkpoint, located
from campaign.storage.merge import merged
from campaign.terminal.errors import InputError

# An error estimated from n samples is itself uncertain by 1 / sqrt(2 n), and weights a fit badly.
FEWEST_UNITS_TO_FIT = 10


@dataclass(frozen=True)
class Inputs:
    paths: Sequence[Path]
    plain_means: bool
    checkpoint: Checkpoint | None  # all the checkpoints, merged
    datasets: list[Dataset]
    notes: list[str]


def read_inputs(
    paths: Sequence[Path], plain_means: bool, options: TableOptions | None = None
) -> Inputs:
    notes: list[str] = []
    paths = list(map(located, paths))
    checkpoints = [read_checkpoint(path, notes.append) for path in paths if is_checkpoint(path)]
    checkpoint = merged(checkpoints) if checkpoints else None
    datasets = datasets_of(checkpoint, plain_means) if checkpoint else {}
    for path in (path for path in paths if not is_checkpoint(path)):
        readings, assumptions = read_table(path, options or TableOptions())
        notes += assumptions
        for reading in readings:
            _add_reading(datasets.setdefault(reading.system, Dataset(reading.system)), reading)
    if not datasets:
        raise InputError("there are no samples to analyse yet")
    for dataset in datasets.values():
        add_derived(dataset)
    notes += near_twins((model, p, q) for model, p, q in datasets if p is not None)
    in_order = sorted(datasets, key=lambda one: (one.model, one.p or 0, one.q))
    return Inputs(paths, plain_means, checkpoint, [datasets[one] for one in in_order], notes)


def datasets_of(checkpoint: Checkpoint, plain_means: bool) -> dict[System, Dataset]:
    datasets: dict[System, Dataset] = {}
    for point, record in sorted(checkpoint.points.items()):
        if record.moments.count:
            system = System(point.model, point.p, point.q)
            _add_point(datasets.setdefault(system, Dataset(system)), point, record, plain_means)
    return datasets


def _add_point(dataset: Dataset, point: Point, record: PointRecord, plain_means: bool) -> None:
    result = estimate(point, record)
    doubts = chain_warnings(record)
    if result.independent_units < FEWEST_UNITS_TO_FIT:
        doubts.append(f"its errors rest on only {result.independent_units} independent values")
    if doubts:
        dataset.untrusted_sizes.add(point.L)
        dataset.notes.append(f"L = {point.L} is left out of the fits: {'; '.join(doubts)}")
    else:
        for name, pull in control_pulls(result, record.controls).items():
            dataset.control_pulls.setdefault(name, []).append(pull)
    if not plain_means and not doubts:
        if better := improved(result, record.controls):
            result = better
        else:
            dataset.plain_sizes.append(point.L)

    names = list(result.mean)
    for name in (column.name for column in record.columns if column.is_observable):
        mean = Mean(result.mean[name], result.error[name], result.samples)
        dataset.means.setdefault(name, {})[point.L] = mean
    dataset.covariance[point.L] = {
        (a, b): float(result.covariance[i, j])
        for i, a in enumerate(names)
        for j, b in enumerate(names)
    }
    if result.tau:
        dataset.tau[point.L] = longest_tau(result) or 0.5


def _add_reading(dataset: Dataset, reading: Reading) -> None:
    by_size = dataset.means.setdefault(reading.observable, {})
    if reading.size in by_size or reading.size in dataset.covariance:
        raise InputError(
            f"{reading.place}: {reading.observable} at L = {reading.size} is given twice, and "
            "whether the two are independent cannot be told. Keep one, or merge the checkpoints"
        )
    by_size[reading.size] = reading.mean

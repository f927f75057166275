"""Fitting from Python."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from analysis.api.results import Fits, Thresholds
from analysis.fits.estimates import Estimate
from analysis.fits.overrides import (
    Overrides,
    correction_amplitudes,
    correction_exponent,
    limit_or_power,
    limit_power_or_number,
)
from analysis.fits.settings import read_settings
from analysis.means.inputs import Source, read_inputs, read_scans
from analysis.means.table_entries import TableOptions
from analysis.means.table_objects import is_a_table, memory_table
from analysis.render.descriptions import note_on_a_scan
from analysis.studies.scans import scans_among
from analysis.studies.system_fit import fit_system
from analysis.studies.threshold_fit import fit_scan
from campaign.interface import Results
from campaign.parsing.document import unknown
from campaign.parsing.thresholds import threshold_from
from campaign.terminal.errors import InputError, parsed

# A path, what `run` or `load` returned, a data frame, a dict of columns, or a list of those.
Sources = Any
_Value = TypeVar("_Value")


def fit(
    inputs: Sources,
    *,
    method: str = "constrained",
    settings: str | os.PathLike[str] | None = None,
    slowest_correction: float | None = None,
    correction_size: float | str | None = None,
    scaling: str | None = None,
    threshold: Estimate | str | float | None = None,
    plain_means: bool = False,
    columns: str | Sequence[str] | None = None,
    observable: str | None = None,
) -> Fits:
    """Fit checkpoints, tables, or what `campaign.run` and `campaign.load` return.

    A table may be a file, a data frame or a dict of columns. The options are those of
    `percgeom fit`. No file is written.
    """
    if method not in ("constrained", "paper"):
        raise InputError(unknown("method", str(method), ("constrained", "paper")))
    if isinstance(threshold, Estimate):
        threshold = f"{threshold.value!r} +- {threshold.error!r}"
    at = _optional("threshold", threshold, threshold_from)
    overrides = _overrides(slowest_correction, correction_size)
    overrides = overrides._replace(scaling=_optional("scaling", scaling, limit_or_power))
    read = read_inputs(_sources(inputs), plain_means, TableOptions(columns, observable), at)
    chosen = read_settings(None if settings is None else Path(settings), read.datasets)
    chosen = chosen.with_options(method == "paper", overrides, read.datasets)
    system_fits = [fit_system(dataset, chosen) for dataset in read.datasets]
    return Fits(
        system_fits,
        read.notes + chosen.notes + [note_on_a_scan(scan) for scan in scans_among(system_fits)],
    )


def threshold(
    inputs: Sources,
    *,
    scaling: float | str | None = None,
    slowest_correction: float | None = None,
    correction_size: float | str | None = None,
    columns: str | Sequence[str] | None = None,
    observable: str | None = None,
) -> Thresholds:
    """Find p_c and y_t from a scan. The options are those of `percgeom threshold`.

    `scaling` is "limit", "power", or the power of L itself. Without it, the data decide.
    """
    overrides = _overrides(slowest_correction, correction_size)
    overrides = overrides._replace(scaling=_optional("scaling", scaling, limit_power_or_number))
    read, scans = read_scans(_sources(inputs), TableOptions(columns, observable))
    return Thresholds([fit_scan(one, observable, overrides) for one in scans], read.notes)


def _sources(inputs: Sources) -> list[Source]:
    every = list(inputs) if isinstance(inputs, list | tuple) else [inputs]
    sources: list[Source] = []
    for number, one in enumerate(every, 1):
        if isinstance(one, Results | str | os.PathLike):
            sources.append(one if isinstance(one, Results) else Path(one))
        elif is_a_table(one):
            sources.append(memory_table(one, f"table {number}" if len(every) > 1 else "the table"))
    if not every or len(sources) < len(every):
        raise InputError(
            "give a path, what `campaign.run` returns, a data frame, a dict of columns, or a list "
            "of those"
        )
    return sources


def _overrides(slowest: float | None, size: float | str | None) -> Overrides:
    return Overrides(
        _optional("slowest_correction", slowest, correction_exponent),
        _optional("correction_size", size, correction_amplitudes),
    )


def _optional(name: str, given: object, parse: Callable[[str], _Value]) -> _Value | None:
    return None if given is None else parsed(name, given, parse)

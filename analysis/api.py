"""Fitting from Python."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.fits.estimates import Estimate
from analysis.fits.exponents import correction_exponent
from analysis.fits.settings import read_settings
from analysis.means.data import System
from analysis.means.inputs import Source, read_inputs, read_scans
from analysis.means.table_readings import TableOptions
from analysis.render import threshold_tables
from analysis.render.formats import as_html, as_text, notes_of
from analysis.render.listings import estimate_rows
from analysis.render.summaries import results_table
from analysis.render.tables import Table
from analysis.studies.scans import scans_among
from analysis.studies.study import Study, study_of
from analysis.studies.thresholds import Search, search
from campaign.shared import InputError, Results, parsed, threshold_from, unknown

if TYPE_CHECKING:
    from analysis.render.style import Figure, Plot

One = str | os.PathLike[str] | Results
Sources = One | Sequence[One]


class _Shown:
    """Shows as tables, in a terminal or a notebook."""

    notes: list[str]

    def _tables(self) -> list[tuple[System, Table]]:
        raise NotImplementedError

    def _plots(self) -> "dict[str, Plot | None]":
        raise NotImplementedError

    def figures(self) -> "dict[str, Figure]":
        """Matplotlib figures, by name."""
        from analysis.render.style import styled

        with styled():
            return {name: plot.figure for name, plot in self._plots().items() if plot}

    def __repr__(self) -> str:
        tables = [f"{system}\n{as_text(table)}" for system, table in self._tables() if table.rows]
        return "\n".join([*tables, *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        tables = (
            table._replace(caption=f"{system}. {table.caption}") for system, table in self._tables()
        )
        return "".join(as_html(table) for table in tables if table.rows) + notes_of(self.notes)


class Fits(_Shown):
    """What `fit` returns."""

    def __init__(self, studies: list[Study], notes: list[str]) -> None:
        self._studies = studies
        said = (
            note
            for study in studies
            for note in study.methods() * study.has_results + study.notes()
        )
        self.notes = list(dict.fromkeys([*notes, *said]))

    def estimate(
        self, observable: str, parameter: str, *, p: float | None = None, q: float | None = None
    ) -> Estimate:
        """With `value` and `error`, the total of `stat_error` and `sys_error`.

        `p` and `q` pick one of several systems.
        """
        study = self._studies[_pick([one.system for one in self._studies], p, q)]
        if observable not in study.findings:
            raise InputError(unknown("observable", str(observable), study.findings))
        finding = study.findings[observable]
        if parameter not in finding.parameters:
            raise InputError(
                unknown("parameter", str(parameter), dict.fromkeys(finding.parameters))
            )
        if parameter not in finding.estimates:
            raise InputError(
                f"no estimate of {parameter} for {observable}: {finding.why_not(parameter)}"
            )
        for doubt in study.doubts() + finding.doubts(parameter):
            warnings.warn(f"{observable}: {doubt}", stacklevel=2)
        return finding.estimates[parameter]

    def rows(self) -> list[dict[str, Any]]:
        """Those of estimates.csv, each with its total `error`."""
        return _with_totals(estimate_rows(self._studies))

    def _tables(self) -> list[tuple[System, Table]]:
        return [(one.system, results_table(one)) for one in self._studies if one.has_results]

    def _plots(self) -> "dict[str, Plot | None]":
        from analysis.render.gallery import plots_of, spanning_plots

        plots, shown = (
            spanning_plots(self._studies),
            [one for one in self._studies if one.has_results],
        )
        for study in shown:
            prefix = f"{study.system}: " * (len(shown) > 1)
            plots |= {prefix + name: plot for name, plot in plots_of(study).items()}
        return plots


class Thresholds(_Shown):
    """What `threshold` returns."""

    def __init__(self, searches: list[Search], notes: list[str]) -> None:
        self._searches = searches
        self.notes = notes + [note for one in searches for note in one.notes() + one.doubts()]

    def estimate(
        self, observable: str, parameter: str | None = None, *, q: float | None = None
    ) -> Estimate:
        """`estimate("p_c")`, `estimate("y_t")`; or of one observable, `estimate("R_x", "p_c")`."""
        one = self._searches[_pick([one.scanned.system for one in self._searches], None, q)]
        name, parameter = (
            (one.observable, observable) if parameter is None else (observable, parameter)
        )
        if name in one.failures:
            raise InputError(
                f"no threshold from {name}: {one.failures[name] if one.best else one.notes()[0]}"
            )
        if name not in one.found:
            raise InputError(unknown("observable", str(name), one.found))
        if parameter not in one.found[name].estimates:
            raise InputError(unknown("parameter", str(parameter), one.found[name].estimates))
        for doubt in one.doubts():
            warnings.warn(doubt, stacklevel=2)
        return one.found[name].estimates[parameter]

    def rows(self) -> list[dict[str, Any]]:
        """Those of estimates.csv, each with its total `error`."""
        return _with_totals(threshold_tables.estimate_rows(self._searches))

    def _tables(self) -> list[tuple[System, Table]]:
        return [
            (one.scanned.system, threshold_tables.threshold_table(one)) for one in self._searches
        ]

    def _plots(self) -> "dict[str, Plot | None]":
        from analysis.render.scan_figures import threshold_figures

        return {
            f"{one.scanned.system}: " * (len(self._searches) > 1) + name: plot
            for one in self._searches
            for name, plot in threshold_figures(one).items()
        }


def fit(
    inputs: Sources,
    *,
    method: str = "constrained",
    settings: str | os.PathLike[str] | None = None,
    slowest_correction: float | None = None,
    threshold: Estimate | str | float | None = None,
    plain_means: bool = False,
    columns: str | None = None,
    observable: str | None = None,
) -> Fits:
    """Fit checkpoints, tables, or what `campaign.run` and `campaign.load` return.

    The options are those of `percgeom fit`. No file is written.
    """
    if method not in ("constrained", "paper"):
        raise InputError(unknown("method", str(method), ("constrained", "paper")))
    if isinstance(threshold, Estimate):
        threshold = f"{threshold.value!r} +- {threshold.error!r}"
    at = None if threshold is None else parsed("threshold", threshold, threshold_from)
    read = read_inputs(_sources(inputs), plain_means, TableOptions(columns, observable), at)
    chosen = read_settings(None if settings is None else Path(settings), read.datasets)
    chosen = replace(chosen, only_paper=method == "paper", slowest=_slowest(slowest_correction))
    studies = [study_of(dataset, chosen) for dataset in read.datasets]
    return Fits(studies, read.notes + chosen.notes + [scan.note for scan in scans_among(studies)])


def threshold(
    inputs: Sources,
    *,
    slowest_correction: float | None = None,
    columns: str | None = None,
    observable: str | None = None,
) -> Thresholds:
    """Find p_c and y_t from a scan. The options are those of `percgeom threshold`."""
    read, scans = read_scans(_sources(inputs), TableOptions(columns, observable))
    return Thresholds(
        [search(one, observable, _slowest(slowest_correction)) for one in scans], read.notes
    )


def _sources(inputs: Any) -> list[Source]:
    every = list(inputs) if isinstance(inputs, list | tuple) else [inputs]
    if not every or not all(isinstance(one, str | os.PathLike | Results) for one in every):
        raise InputError("give a path, what `campaign.run` returns, or a list of those")
    return [one if isinstance(one, Results) else Path(one) for one in every]


def _slowest(given: float | None) -> float | None:
    return None if given is None else parsed("slowest_correction", given, correction_exponent)


def _pick(systems: list[System], p: float | None, q: float | None) -> int:
    fitting = [i for i, one in enumerate(systems) if p in (None, one.p) and q in (None, one.q)]
    if p is None and len(fitting) > 1:
        fitting = [index for index in fitting if systems[index].is_critical]
    if len(fitting) != 1:
        raise InputError(f"pick one system with p= or q=; there are {'; '.join(map(str, systems))}")
    return fitting[0]


def _with_totals(rows: Any) -> list[dict[str, Any]]:
    return [row | {"error": Estimate(0, row["stat_error"], row["sys_error"]).error} for row in rows]

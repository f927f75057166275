"""Fitting from Python."""

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from analysis.fits.estimates import Estimate
from analysis.fits.overrides import (
    Overrides,
    correction_amplitudes,
    correction_exponent,
    limit_or_power,
    limit_power_or_number,
)
from analysis.fits.settings import read_settings
from analysis.means.data import System
from analysis.means.inputs import Source, read_inputs, read_scans
from analysis.means.table_objects import held_table, is_a_table
from analysis.means.table_readings import TableOptions
from analysis.render import threshold_tables
from analysis.render.formats import as_html, as_text, notes_of
from analysis.render.summaries import printed_results, results_table
from analysis.render.tables import Table
from analysis.render.verdict_tables import as_row
from analysis.studies.results import Result, result_of, results_of_a_fit, results_of_a_search
from analysis.studies.scans import scans_among
from analysis.studies.study import Study, study_of
from analysis.studies.thresholds import Search, search
from campaign.shared import InputError, Results, parsed, threshold_from, unknown

if TYPE_CHECKING:
    from analysis.render.style import Figure, Plot

# A path, what `run` or `load` returned, a data frame, a dict of columns, or a list of those.
Sources = Any
_Value = TypeVar("_Value")


class _Shown:
    """Shows as tables, in a terminal or a notebook."""

    notes: list[str]

    def _tables(self) -> list[tuple[System, Table]]:
        raise NotImplementedError

    def _plots(self) -> "dict[str, Plot | None]":
        raise NotImplementedError

    def _results(self) -> list[Result]:
        raise NotImplementedError

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of results.csv that have a value, each with its verdict and method."""
        return [as_row(result) for result in self._results() if result.estimate]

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
        said = (note for study in studies for note in self._notes_on(study))
        self.notes = list(dict.fromkeys([*notes, *said]))

    @staticmethod
    def _notes_on(study: Study) -> list[str]:
        if not study.has_results:
            return study.notes()
        doubts = list(study.doubts())
        for result in printed_results(study):
            prefix = f"{result.observable}: " + "no estimate; " * (result.estimate is None)
            doubts += [prefix + doubt for doubt in result.verdict.doubts if doubt not in doubts]
        return [*study.methods(), *doubts, *study.notes()]

    def estimate(
        self, observable: str, parameter: str, *, p: float | None = None, q: float | None = None
    ) -> Estimate:
        """With `value` and `error`, the total of `stat_error` and `sys_error`.

        `p` and `q` pick one of several systems. Each reason to doubt it is raised as a warning.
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
        return _with_warnings(result_of(study, study.comparison(observable, parameter)))

    def _results(self) -> list[Result]:
        return [result for study in self._studies for result in results_of_a_fit(study)]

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
        said = [one.method(one.observable) for one in searches if one.best]
        said += [doubt for result in self._results() for doubt in result.verdict.doubts]
        said += [remark for one in searches for remark in one.remarks()]
        self.notes = list(dict.fromkeys(notes + said))

    def estimate(
        self, observable: str, parameter: str | None = None, *, q: float | None = None
    ) -> Estimate:
        """`estimate("p_c")`, `estimate("y_t")`; or of one observable, `estimate("R_x", "p_c")`."""
        one = self._searches[_pick([one.scanned.system for one in self._searches], None, q)]
        name, parameter = (
            (one.observable, observable) if parameter is None else (observable, parameter)
        )
        if name not in one.found and name not in one.failures:
            raise InputError(unknown("observable", str(name), one.found))
        results = {result.parameter: result for result in results_of_a_search(one, name)}
        if name in one.failures:
            raise InputError(f"no threshold from {name}: {results['p_c'].verdict.reasons[0]}")
        if parameter not in results:
            raise InputError(unknown("parameter", str(parameter), results))
        return _with_warnings(results[parameter])

    def _results(self) -> list[Result]:
        return [result for one in self._searches for result in results_of_a_search(one)]

    def _tables(self) -> list[tuple[System, Table]]:
        return [(one.scanned.system, threshold_tables.results_table(one)) for one in self._searches]

    def _plots(self) -> "dict[str, Plot | None]":
        from analysis.render.threshold_figures import threshold_figures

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
    studies = [study_of(dataset, chosen) for dataset in read.datasets]
    return Fits(studies, read.notes + chosen.notes + [scan.note for scan in scans_among(studies)])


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
    return Thresholds([search(one, observable, overrides) for one in scans], read.notes)


def _sources(inputs: Sources) -> list[Source]:
    every = list(inputs) if isinstance(inputs, list | tuple) else [inputs]
    sources: list[Source] = []
    for number, one in enumerate(every, 1):
        if isinstance(one, Results | str | os.PathLike):
            sources.append(one if isinstance(one, Results) else Path(one))
        elif is_a_table(one):
            sources.append(held_table(one, f"table {number}" if len(every) > 1 else "the table"))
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


def _with_warnings(result: Result) -> Estimate:
    assert result.estimate is not None
    for doubt in result.verdict.doubts:
        warnings.warn(f"{result.observable}: {doubt}", stacklevel=3)
    return result.estimate


def _pick(systems: list[System], p: float | None, q: float | None) -> int:
    fitting = [i for i, one in enumerate(systems) if p in (None, one.p) and q in (None, one.q)]
    if p is None and len(fitting) > 1:
        fitting = [index for index in fitting if systems[index].is_critical]
    if len(fitting) != 1:
        raise InputError(f"pick one system with p= or q=; there are {'; '.join(map(str, systems))}")
    return fitting[0]

"""The CSV files beside the tables: every number, at full precision."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from analysis.render.notation import for_spreadsheet
from analysis.render.verdict_tables import RESULT_COLUMNS, as_row
from analysis.studies.results import Result, results_of_a_fit
from analysis.studies.study import Study
from campaign.catalogue.observables import OBSERVABLES

_SYSTEM_COLUMNS = ["model", "p", "q"]
_ESTIMATE_COLUMNS = [
    *_SYSTEM_COLUMNS,
    "observable",
    "parameter",
    "value",
    "stat_error",
    "sys_error",
]
_PARAMETERS = ("d", "rho0", "a0", "y1", "a1", "y2", "a2", "c0")
Rows = Iterator[list[object]]


def _means(study: Study) -> Rows:
    for name, by_size in study.dataset.means.items():
        if name not in OBSERVABLES or OBSERVABLES[name].is_counted or OBSERVABLES[name].group:
            for size, mean in sorted(by_size.items()):
                yield [size, name, mean.samples, mean.value, mean.error]


def _fits(study: Study) -> Rows:
    for name, finding in study.findings.items():
        for scan in finding.scans:
            for fit, objection in zip(scan.fits, scan.objections, strict=True):
                verdict = objection or ("preferred" if fit is scan.preferred else "acceptable")
                shown = [] if fit.problem else scan.hypothesis.in_use
                yield [
                    name,
                    scan.hypothesis,
                    "main" if scan is finding.scans[0] else "variation",
                    *(fit.l_min, fit.freedom, fit.chi2, fit.p_value, verdict),
                    *(
                        numbers.get(parameter) if parameter in shown else None
                        for parameter in _PARAMETERS
                        for numbers in (fit.values, fit.errors)
                    ),
                ]


def _assumptions(study: Study) -> Rows:
    for name, finding in study.findings.items():
        for fit in finding.assessment.alternatives if finding.assessment else ():
            quality = fit.posterior.chi2, fit.freedom, fit.posterior.log_evidence
            for parameter, estimate in fit.estimates.items():
                is_result = fit is finding.best_fit
                yield [
                    name,
                    fit.slowest,
                    int(is_result),
                    parameter,
                    *estimate,
                    *quality,
                ]


_OF_A_STUDY = {
    "means.csv": (_means, ["L", "observable", "samples", "mean", "error"]),
    "fits.csv": (
        _fits,
        ["observable", "ansatz", "role", "L_min", "dof", "chi2", "p_value", "verdict"]
        + [column for name in _PARAMETERS for column in (name, f"{name}_error")],
    ),
    "assumptions.csv": (
        _assumptions,
        [
            *("observable", "slowest_correction", "is_result", "parameter", "value"),
            *("stat_error", "sys_error", "chi2", "dof", "log_evidence"),
        ],
    ),
}
RESULT_FILES = ("estimates.csv", "results.csv")
FILES = (*_OF_A_STUDY, *RESULT_FILES)


def write_all(studies: Sequence[Study], folder: Path) -> None:
    for name, (rows_of, header) in _OF_A_STUDY.items():
        rows = ([*study.system[:3], *row] for study in studies for row in rows_of(study))
        _write(folder / name, _SYSTEM_COLUMNS + header, rows)
    write_results([result for study in studies for result in results_of_a_fit(study)], folder)


def write_results(results: Sequence[Result], folder: Path) -> None:
    """estimates.csv has only the numbers, in its released columns; results.csv has everything."""
    numbers = (as_row(result) for result in results if result.estimate)
    rows = ([row[column] for column in _ESTIMATE_COLUMNS] for row in numbers)
    _write(folder / "estimates.csv", _ESTIMATE_COLUMNS, rows)
    _write(folder / "results.csv", RESULT_COLUMNS, (as_row(one).values() for one in results))


def _write(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for row in rows:
            writer.writerow(for_spreadsheet(one) if isinstance(one, str) else one for one in row)

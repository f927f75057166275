"""The CSV files beside the tables: every number, at full precision."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from analysis.render.notation import for_spreadsheet
from analysis.studies.study import Study
from campaign.catalogue.observables import OBSERVABLES

SYSTEM_COLUMNS = ["model", "p", "q"]
ESTIMATE_COLUMNS = ["observable", "parameter", "value", "stat_error", "sys_error"]
_PARAMETERS = ("d", "rho0", "a0", "y1", "a1", "y2", "a2", "c0")
Rows = Iterator[list[object]]


def _means(study: Study) -> Rows:
    for name, by_size in study.dataset.means.items():
        if name not in OBSERVABLES or OBSERVABLES[name].is_counted or OBSERVABLES[name].group:
            for size, mean in sorted(by_size.items()):
                yield [size, for_spreadsheet(name), mean.samples, mean.value, mean.error]


def _fits(study: Study) -> Rows:
    for name, finding in study.findings.items():
        for scan in finding.scans:
            for fit, objection in zip(scan.fits, scan.objections, strict=True):
                verdict = objection or ("preferred" if fit is scan.preferred else "acceptable")
                shown = [] if fit.problem else scan.hypothesis.in_use
                yield [
                    for_spreadsheet(name),
                    scan.hypothesis,
                    "main" if scan is finding.scans[0] else "variation",
                    *(fit.l_min, fit.freedom, fit.chi2, fit.p_value, verdict),
                    *(
                        numbers.get(parameter) if parameter in shown else None
                        for parameter in _PARAMETERS
                        for numbers in (fit.values, fit.errors)
                    ),
                ]


def _estimates(study: Study) -> Rows:
    for name, finding in study.findings.items():
        for parameter, estimate in finding.estimates.items():
            yield [for_spreadsheet(name), parameter, *estimate]


def estimate_rows(studies: Sequence[Study]) -> Iterator[dict[str, object]]:
    for study in studies:
        for name, finding in study.findings.items():
            for parameter, estimate in finding.estimates.items():
                row = *study.system[:3], name, parameter, *estimate
                yield dict(zip(SYSTEM_COLUMNS + ESTIMATE_COLUMNS, row, strict=True))


def _assumptions(study: Study) -> Rows:
    for name, finding in study.findings.items():
        for fit in finding.assessment.alternatives if finding.assessment else ():
            quality = fit.posterior.chi2, fit.freedom, fit.posterior.log_evidence
            for parameter, estimate in fit.estimates.items():
                is_result = fit is finding.best_fit
                yield [
                    for_spreadsheet(name),
                    fit.slowest,
                    int(is_result),
                    parameter,
                    *estimate,
                    *quality,
                ]


FILES = {
    "means.csv": (_means, ["L", "observable", "samples", "mean", "error"]),
    "fits.csv": (
        _fits,
        ["observable", "ansatz", "role", "L_min", "dof", "chi2", "p_value", "verdict"]
        + [column for name in _PARAMETERS for column in (name, f"{name}_error")],
    ),
    "estimates.csv": (_estimates, ESTIMATE_COLUMNS),
    "assumptions.csv": (
        _assumptions,
        [
            *("observable", "slowest_correction", "is_result", "parameter", "value"),
            *("stat_error", "sys_error", "chi2", "dof", "log_evidence"),
        ],
    ),
}


def write_all(studies: Sequence[Study], folder: Path) -> None:
    for name, (rows_of, header) in FILES.items():
        with (folder / name).open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(SYSTEM_COLUMNS + header)
            for study in studies:
                model, p, q = study.system[:3]
                writer.writerows([for_spreadsheet(model), p, q, *row] for row in rows_of(study))

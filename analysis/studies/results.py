"""Each number together with its verdict and its method. Every output is made from these records,
so that the terminal, the files, Python and the report cannot say different things."""

from typing import NamedTuple

from analysis.fits.estimates import Estimate
from analysis.means.data import System
from analysis.studies.study import Comparison, Study
from analysis.studies.thresholds import Search
from analysis.studies.verdicts import Standing, Verdict, verdict_on
from campaign.catalogue.corrections import Assumption


class Result(NamedTuple):
    system: System
    observable: str
    parameter: str
    estimate: Estimate | None  # None if the verdict says that there is none
    verdict: Verdict
    method: str
    assumption: Assumption | None = None  # None in the paper's method
    if_slower: Estimate | None = None  # if much slower corrections are allowed
    threshold_error: float | None = None  # the part of the systematic error that is due to p_c


def result_of(study: Study, row: Comparison) -> Result:
    finding = study.findings[row.observable]
    assessment = finding.assessment_of(row.parameter)
    shift = finding.shifts.get(row.parameter)
    return Result(
        study.system,
        row.observable,
        row.parameter,
        row.ours,
        verdict_on(study, row),
        finding.method(row.parameter),
        assessment.assumption if assessment else None,
        finding.if_slower(row.parameter),
        None if shift is None else abs(shift),
    )


def results_of_a_fit(study: Study) -> list[Result]:
    """Return all that was fitted, amplitudes too, and then what was looked for in vain."""
    rows = [
        study.comparison(name, parameter)
        for name, finding in study.findings.items()
        for parameter in finding.estimates
    ]
    missing = [row for row in study.comparisons() if row.ours is None]
    return [result_of(study, row) for row in rows + missing]


def results_of_a_search(search: Search, observable: str | None = None) -> list[Result]:
    """Return the results of one observable; by default, of the one that decides."""
    system, name = search.scanned.system, observable or search.observable
    if name not in search.found:
        reason = search.failures[name] if search.best else search.why_not()
        return [Result(system, name, "p_c", None, Verdict(Standing.MISSING, [reason]), "")]
    fit = search.found[name]
    return [
        Result(
            system,
            name,
            parameter,
            estimate,
            Verdict.given(search.doubts(name, parameter)),
            search.method(name),
            fit.collapse.model.scaling.assumption,
            fit.slower_estimates.get(parameter),
        )
        for parameter, estimate in fit.estimates.items()
    ]

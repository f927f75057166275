"""The default method for one observable: a constrained fit, and the reasons to doubt it."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from analysis.fits.assumptions import MUCH_SLOWER, STRONG_LOG_EVIDENCE, much_slower
from analysis.fits.constrained import Constrained, UnfittableError, fit_constrained
from analysis.fits.estimates import Estimate
from analysis.fits.forms import Form, form_for
from analysis.means.data import Curve
from campaign.catalogue.cells import Cell
from campaign.catalogue.corrections import Assumption
from campaign.catalogue.observables import Trend

_SPARE_SIZES = 2
LEAST_P_VALUE, _DOUBTFUL_P_VALUE = 1e-4, 2e-3
_NOTABLE_SURPRISE, _NOTABLE_CHANCE, _GROSS_SURPRISE = 2.7, 0.2, 4.5
_MOST_CUTOFFS = 8
_SHARES_OF_THE_ASSUMPTION = (MUCH_SLOWER, 0.5, 0.75, 1.25, 1.5)
_WAVY = 0.9
_MOSTLY_SYSTEMATIC = 2.5
_MOSTLY_ASSUMED = "these sizes cannot fix the corrections, so the error is mostly assumed"
# Beyond this error of y1, the form is not linear over it.
_LOOSEST_Y1 = 0.2


@dataclass(frozen=True)
class Assessment:
    trend: Trend
    assumption: Assumption
    parameter: str  # the one that matters most
    fit: Constrained | None = None  # a failed one too, for its residuals
    failure: str | None = None
    advice: str = ""  # on what to run next
    doubts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # that are no reason to doubt
    alternatives: list[Constrained] = field(default_factory=list)  # under other assumptions

    @property
    def estimates(self) -> dict[str, Estimate]:
        return self.fit.estimates if self.fit and not self.failure else {}

    @property
    def slower_estimates(self) -> dict[str, Estimate]:
        """Those of the same fit if much slower corrections are allowed."""
        slower = much_slower(self.assumption)
        return next((one.estimates for one in self.alternatives if one.assumption == slower), {})


def assess(
    curve: Curve,
    trend: Trend,
    assumption: Assumption,
    cell: Cell | None = None,
    of_a_limit: Assumption | None = None,
) -> Assessment:
    """Fit in the form that the trend has. `of_a_limit` is assumed if an approach leaves y1 open,
    and is fitted as a plain limit."""

    def best_fit(trend: Trend, assumption: Assumption) -> Assessment:
        needed = _SPARE_SIZES + {Trend.LIMIT: 1, Trend.APPROACH: 3}.get(trend, 2)
        # Narrow amplitudes need a size more, as a check that they hold.
        needed -= trend is Trend.POWER and assumption.is_wide
        blank, scale = Assessment(trend, assumption, trend.value[0]), assumption.least_scale
        return _best_fit(curve, blank, lambda part: form_for(trend, part, cell, scale), needed)

    found = best_fit(trend, assumption)
    if trend is Trend.APPROACH and not _determines_y1(found):
        found = best_fit(Trend.LIMIT, of_a_limit or assumption)
        found = replace(found, advice=found.advice or "more samples, above all at the small sizes")
    if found.fit is None or found.failure:
        return found
    found = replace(found, alternatives=_alternatives(found.fit))
    return replace(found, doubts=found.doubts + _doubts(found), remarks=_remarks(found))


def _determines_y1(found: Assessment) -> bool:
    y1 = found.estimates.get("y1")
    return y1 is not None and y1.error < min(_LOOSEST_Y1, y1.value / 4)


def _best_fit(
    curve: Curve, blank: Assessment, form_of: Callable[[Curve], Form], needed: int
) -> Assessment:
    if (count := len(curve.sizes)) < needed:
        failure = f"too few sizes: {count} with usable errors, and {needed} are needed"
        return replace(blank, failure=failure, advice=f"{needed - count} more size(s) at least")

    def fit_of(part: Curve) -> Constrained:
        return fit_constrained(part, form_of(part), blank.assumption)

    try:
        whole = fit_of(curve)
    except UnfittableError:
        advice = "a fit by the paper's method, with an ansatz of your own"
        return replace(blank, failure="the means do not have this form", advice=advice)
    if whole.p_value >= LEAST_P_VALUE and not _has_gross_surprise(whole):
        return replace(blank, fit=whole)
    for kept, reason in _cuts(whole, needed + 1):
        with contextlib.suppress(UnfittableError):
            if _is_good(fit := fit_of(curve.where(kept))):
                return replace(blank, fit=fit, doubts=[reason])
    worst = curve.sizes[np.abs(whole.surprises()).argmax()]
    if whole.p_value >= LEAST_P_VALUE:
        doubt = f"L = {worst:.0f} lies too far off the others for chance"
        return replace(blank, fit=whole, doubts=[doubt])
    return replace(
        blank,
        fit=whole,
        failure=f"bad fit: chi2 = {whole.posterior.chi2:.3g} for {whole.freedom} degrees",
        advice=f"L = {worst:.0f} with a new seed, to test its error; if it stands, sizes above "
        f"{curve.sizes[-1]:.0f}, and a scan of p to test the threshold",
    )


def _has_gross_surprise(fit: Constrained) -> bool:
    return bool(np.abs(fit.surprises()).max() > _GROSS_SURPRISE)


def _is_good(fit: Constrained) -> bool:
    smooth = fit.posterior.waviness < _WAVY and not _has_gross_surprise(fit)
    return smooth and fit.p_value >= _DOUBTFUL_P_VALUE


def _cuts(fit: Constrained, fewest: int) -> list[tuple[NDArray[np.bool_], str]]:
    """What may be left out of a fit that fails: one gross outlier, or the smallest sizes."""
    sizes, surprises = fit.curve.sizes, np.abs(fit.surprises())
    counts = np.geomspace(1, len(sizes) // 2, _MOST_CUTOFFS).round().astype(int)
    cuts = [
        (sizes >= sizes[count], f"sizes below {sizes[count]:.0f} do not fit, and are left out")
        for count in sorted(set(counts.tolist()))
    ]
    if surprises.max() > _GROSS_SURPRISE:
        worst = sizes[surprises.argmax()]
        reason = (
            f"L = {worst:.0f} lies {surprises.max():.1f} errors off the others, and is left out"
        )
        # A steep correction at the smallest size bends the fit, and a neighbour then seems off.
        place = int(fit.p_value >= LEAST_P_VALUE)
        cuts.insert(place, (sizes != worst, f"{reason}; check that mean and its error"))
    return [cut for cut in cuts if cut[0].sum() >= fewest]


def _alternatives(fit: Constrained) -> list[Constrained]:
    fits = [fit]
    for share in _SHARES_OF_THE_ASSUMPTION:
        with contextlib.suppress(UnfittableError):
            assumed = fit.assumption._replace(exponent=share * fit.slowest)
            other = fit_constrained(fit.curve, fit.form, assumed)
            fits += [other] if other.p_value >= LEAST_P_VALUE else []
    return sorted(fits, key=lambda one: one.slowest)


def _doubts(found: Assessment) -> list[str]:
    fit, doubts = found.fit, []
    assert fit is not None
    name = found.parameter
    slower = (one for one in found.alternatives if one.slowest <= fit.slowest)
    best = max(slower, key=lambda one: one.posterior.log_evidence)
    if best.posterior.log_evidence > fit.posterior.log_evidence + STRONG_LOG_EVIDENCE:
        doubts.append(
            f"the data ask for a correction slower than L^-{fit.slowest:.3g}, so the error is too "
            f"small; with slowest_correction {best.slowest:.3g}, {_quoted(best, name)}"
        )
    if fit.posterior.waviness > _WAVY:
        doubts.append(
            "the means go up and down with L, as they would if their errors were too small"
        )
    if fit.p_value < _DOUBTFUL_P_VALUE:
        doubts.append(f"the fit is poor: chi2 = {fit.posterior.chi2:.3g} for {fit.freedom} degrees")
    if _is_mostly_assumed(found) and not found.assumption.is_wide:
        doubts.append(_MOSTLY_ASSUMED)
    return doubts


def _is_mostly_assumed(found: Assessment) -> bool:
    estimate = found.estimates[found.parameter]
    return estimate.sys_error > _MOSTLY_SYSTEMATIC * estimate.stat_error


def _remarks(found: Assessment) -> list[str]:
    # Wide amplitudes are chosen to cover the corrections, so an error may well rest on them.
    is_assumed = _is_mostly_assumed(found) and found.assumption.is_wide
    return [_MOSTLY_ASSUMED] * is_assumed + _remarks_on_an_outlier(found)


def _remarks_on_an_outlier(found: Assessment) -> list[str]:
    fit = found.fit
    assert fit is not None
    sizes, surprises = fit.curve.sizes, fit.surprises()
    worst = np.abs(surprises).argmax()
    chance = len(sizes) * math.erfc(abs(surprises[worst]) / math.sqrt(2))
    # A gross one is a doubt.
    if not _NOTABLE_SURPRISE < abs(surprises[worst]) <= _GROSS_SURPRISE or chance > _NOTABLE_CHANCE:
        return []
    remark = (
        f"L = {sizes[worst]:.0f} lies {surprises[worst]:+.1f} errors from what the other sizes "
        f"predict, as one size does by chance in 1 fit of {1 / chance:.0f}. It is kept"
    )
    with contextlib.suppress(UnfittableError):
        without = fit_constrained(fit.curve.where(sizes != sizes[worst]), fit.form, fit.assumption)
        if without.p_value >= LEAST_P_VALUE:
            remark += f"; without it, {_quoted(without, found.parameter)}"
    return [remark]


def _quoted(fit: Constrained, name: str) -> str:
    return f"{name} = {fit.estimates[name].in_words()}"

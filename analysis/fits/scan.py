"""The paper's method for one observable: scan L_min, prefer one fit, and vary it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from analysis.fits.ansatzes import Hypothesis
from analysis.fits.estimates import Estimate
from analysis.fits.fitting import Fit, fit_curve
from analysis.means.data import Curve

_BELOW_FLOOR = "below lowest_l_min"
_MOST_CUTOFFS = 64
# Told each further share of the work that is done.
Advance = Callable[[float], None]


def ignore(_share: float) -> None:
    pass


@dataclass(frozen=True)
class Rule:
    min_p_value: float
    min_drop_p_value: float
    min_degrees_of_freedom: int
    later_cutoffs: int


@dataclass(frozen=True)
class Scan:
    """The fits of one hypothesis, by rising L_min."""

    hypothesis: Hypothesis
    fits: list[Fit]
    objections: list[str | None]  # to each fit
    sizes: int
    rule: Rule

    @property
    def accepted(self) -> list[Fit]:
        """The preferred fit, and the acceptable ones among the next few."""
        if None not in self.objections:
            return []
        first = self.objections.index(None)
        nearby = range(first, min(len(self.fits), first + self.rule.later_cutoffs + 1))
        return [self.fits[index] for index in nearby if self.objections[index] is None]

    @property
    def preferred(self) -> Fit | None:
        return next(iter(self.accepted), None)

    @property
    def failure(self) -> str:
        if not self.fits:
            needed = len(self.hypothesis.free) + self.rule.min_degrees_of_freedom
            return f"too few sizes: {self.sizes} with usable errors, and {needed} are needed"
        tried = [
            f"at L_min = {fit.l_min}, {objection}"
            for fit, objection in zip(self.fits, self.objections, strict=True)
            if objection != _BELOW_FLOOR
        ]
        return f"no L_min gives a good fit ({'; '.join(tried[:1] + tried[1:][-1:])})"


def scan(
    curve: Curve,
    hypothesis: Hypothesis,
    rule: Rule,
    lowest_l_min: int = 0,
    advance: Advance = ignore,
) -> Scan:
    """`lowest_l_min` gives way if there are too few sizes above it."""
    cutoffs = len(curve.sizes) - len(hypothesis.free) - rule.min_degrees_of_freedom + 1
    fits, l_mins = [], curve.sizes[_spread_over(max(0, cutoffs))]
    for l_min in l_mins:
        fits.append(fit_curve(curve.where(curve.sizes >= l_min), hypothesis))
        advance(1 / len(l_mins))
    floor = min(lowest_l_min, fits[-1].l_min) if fits else 0
    objections = [
        _BELOW_FLOOR if fit.l_min < floor else _objection(fit, fits[index + 1 :], rule)
        for index, fit in enumerate(fits)
    ]
    return Scan(hypothesis, fits, objections, len(curve.sizes), rule)


def _spread_over(cutoffs: int) -> list[int]:
    """All of them, or if that would make the work quadratic, the first and then ever fewer."""
    if cutoffs <= _MOST_CUTOFFS:
        return list(range(cutoffs))
    dense = _MOST_CUTOFFS // 2
    sparse = np.geomspace(dense, cutoffs - 1, _MOST_CUTOFFS - dense).round().astype(int)
    return [*range(dense), *sorted(set(sparse.tolist()))]


def _objection(fit: Fit, later: Sequence[Fit], rule: Rule) -> str | None:
    if fit.problem:
        return fit.problem
    if fit.p_value < rule.min_p_value:
        return f"bad fit: chi2 = {fit.chi2:.3g} for {fit.freedom} degrees of freedom"
    for other in later:
        drop, lost = fit.chi2 - other.chi2, fit.freedom - other.freedom
        if drop > 0 and chdtrc(lost, drop) < rule.min_drop_p_value:
            return f"bad fit: chi2 drops by {drop:.3g} on raising L_min to {other.l_min}"
    return None


def estimates_from(main: Scan, variations: Sequence[Scan]) -> dict[str, Estimate]:
    """The systematic error is the largest shift that a later L_min or another ansatz makes."""
    if not main.accepted:
        return {}
    preferred, *others = main.accepted
    others += [fit for variation in variations if (fit := variation.preferred)]
    return {
        name: Estimate(
            value := preferred.values[name],
            error,
            max(
                (abs(f.values[name] - value) for f in others if name in f.errors), default=math.nan
            ),
        )
        for name, error in preferred.errors.items()
    }

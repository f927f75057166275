"""The threshold from one observable, by finite-size scaling with unknown corrections K(L).

Each L is interpolated to a guess p0 of the threshold. There

    slope in p = a L^y_t exp(K)        value = limit - (p_c - p0) slope + K,

which are two constrained fits; p0 then moves to p_c until it stays. For an observable that goes as
a power of L, both are of its logarithm, and d log L joins the limit.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtrc

from analysis.fits.assessment import Assessment, assess
from analysis.fits.constrained import Constrained, UnfittableError, fit_constrained
from analysis.fits.estimates import Estimate
from analysis.fits.forms import Form, Power
from analysis.fits.interpolation import interpolated, steepest, width_of
from analysis.means.data import Curve, Floats
from analysis.means.traces import Trace
from campaign.catalogue.corrections import Assumption
from campaign.catalogue.observables import Trend

FEWEST_SIZES = 3
_MOST_STEPS = 40
# In widths of the transition: how far a size's nearest point may be, and how far past the scanned
# range derivatives carry.
_FARTHEST_POINT, _FARTHEST_BEYOND = 1.2, 0.3
_LEAST_Y_T = 0.15
_UNLIKELY = 1e-4


class NoCrossingError(Exception):
    """The message says why."""


class Scaling(NamedTuple):
    """What is assumed of the observable."""

    spread: float  # how much it, or its logarithm, changes across the transition
    is_power: bool
    limit: float | None  # its value at the threshold, if symmetry fixes it
    of_values: Assumption
    of_slopes: Assumption


@dataclass(frozen=True)
class Crossing(Form):
    """Its `scale` is the observable's spread."""

    guess: float
    slopes: Constrained
    scaling: Scaling

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("p_c", *["rho0"] * (self.scaling.limit is None), *["d"] * self.scaling.is_power)

    def leading(self, sizes: Floats) -> Floats:
        columns = {"p_c": -self.slopes.at(sizes), "rho0": sizes**0, "d": np.log(sizes)}
        return np.column_stack([columns[name] for name in self.parameters])

    def linear(self, curve: Curve) -> Curve:
        return replace(curve, values=curve.values - (self.scaling.limit or 0))

    def means(self, linear: Floats) -> Floats:
        return linear + (self.scaling.limit or 0)

    def estimates(self, fitted: list[Estimate]) -> dict[str, Estimate]:
        found = super().estimates(fitted)
        if self.scaling.is_power:
            del found["rho0"]
        return found | {"p_c": fitted[0]._replace(value=self.guess + fitted[0].value)}


class AtGuess(NamedTuple):
    values: Curve
    slopes: Curve
    doubts: list[str]


class Found(NamedTuple):
    scaling: Scaling
    values: Assessment
    slopes: Assessment
    estimates: dict[str, Estimate]
    doubts: list[str]


def _at(traces: dict[int, Trace], p: float, spread: float) -> AtGuess:
    near = {
        size: interpolated(trace, p, spread)
        for size, trace in traces.items()
        if np.abs(trace.p - p).min() < _FARTHEST_POINT * width_of(trace, spread)
    }
    sign = np.sign(sum(one.slope.value / one.slope.error for one in near.values()))
    near = {size: one for size, one in near.items() if sign * one.slope.value > 3 * one.slope.error}
    if len(near) < FEWEST_SIZES:
        raise NoCrossingError(
            f"fewer than {FEWEST_SIZES} sizes have points where the curves are steep"
        )
    chi2, freedom = (
        sum(getattr(one, name) for one in near.values()) for name in ("chi2", "freedom")
    )
    widening, doubts = np.ones(len(near)), []
    if freedom > 1 and chdtr(freedom, chi2) < _UNLIKELY:
        widening = np.array([max(1, one.nearest_error / one.value.error) for one in near.values()])
        doubts.append(
            "the curves are smoother than their errors, so their points may share samples"
        )
    elif freedom > 1 and chdtrc(freedom, chi2) < _UNLIKELY:
        widening *= math.sqrt(chi2 / freedom)
        doubts.append(
            f"the curves are rougher than their errors, which are multiplied by {widening[0]:.2g}"
        )
    sizes, table = (
        np.array(list(near), float),
        np.array([(*one.value[:2], *one.slope[:2]) for one in near.values()]).T,
    )
    return AtGuess(
        Curve(sizes, table[0], widening * table[1]),
        Curve(sizes, table[2], widening * table[3]),
        doubts,
    )


def _slope_fit(slopes: Curve, scaling: Scaling) -> Constrained:
    return fit_constrained(
        slopes, Power(float(np.sign(slopes.values[0]))), scaling.of_slopes.exponent
    )


def _converged(
    traces: dict[int, Trace], start: float, scaling: Scaling
) -> tuple[AtGuess, Crossing]:
    guess, damping, last_step = start, 1.0, 0.0
    for _ in range(_MOST_STEPS):
        here = _at(traces, guess, scaling.spread)
        form = Crossing(scaling.spread / 2, guess, _slope_fit(here.slopes, scaling), scaling)
        if len(here.values.sizes) <= len(form.parameters):
            raise NoCrossingError(f"{len(form.parameters) + 1} sizes are needed near the crossing")
        step = fit_constrained(here.values, form, scaling.of_values.exponent).fitted[0]
        # Sizes enter and leave as the guess moves, so it may never quite settle.
        damping *= 0.5 if step.value * last_step < 0 else 1
        if abs(step.value) < (0.02 if damping > 0.1 else 1) * step.error:
            return here, form
        longest = 0.7 * width_of(traces[int(here.values.sizes[-1])], scaling.spread)
        guess, last_step = (
            guess + damping * float(np.clip(step.value, -longest, longest)),
            step.value,
        )
    raise NoCrossingError("no value of p makes all sizes scale")


def find_crossing(given: dict[int, Trace], scaling: Scaling) -> Found:
    if len(given) < FEWEST_SIZES:
        raise NoCrossingError(
            f"it takes {FEWEST_SIZES} sizes with usable errors, and there are {len(given)}"
        )
    traces = {
        size: trace.logarithm() if scaling.is_power else trace for size, trace in given.items()
    }
    start = (
        max(map(steepest, given.values()), key=lambda one: one[1])[0]
        if not scaling.is_power
        else steepest(given[max(given)])[0]
    )
    try:
        here, form = _converged(traces, start, scaling)
        slopes = assess(here.slopes, Trend.POWER, scaling.of_slopes, spare=1)
        values = assess(here.values, Trend.LIMIT, scaling.of_values, form=form, spare=1)
        if failure := values.failure or slopes.failure:
            raise NoCrossingError(f"the sizes do not scale: {failure}")
        estimates = values.estimates | {"y_t": slopes.estimates["d"]}
        _refuse_a_false_crossing(traces, here, scaling, estimates)
        beside = _at(traces, form.guess + estimates["p_c"].error, scaling.spread).slopes
        shift = _slope_fit(beside, scaling).fitted[0].value - form.slopes.fitted[0].value
    except (UnfittableError, np.linalg.LinAlgError) as error:
        raise NoCrossingError("the curves do not have the form of finite-size scaling") from error
    estimates["y_t"] = estimates["y_t"].widened(shift)
    doubts = [*here.doubts, *values.doubts, *(f"for y_t, {doubt}" for doubt in slopes.doubts)]
    return Found(scaling, values, slopes, estimates, doubts)


def _refuse_a_false_crossing(
    traces: dict[int, Trace], here: AtGuess, scaling: Scaling, estimates: dict[str, Estimate]
) -> None:
    if estimates["y_t"].value < max(_LEAST_Y_T, 2 * estimates["y_t"].error):
        raise NoCrossingError("the curves do not grow steeper with L")
    largest = traces[int(here.values.sizes[-1])]
    beyond = (
        _FARTHEST_BEYOND * width_of(largest, scaling.spread) * np.isfinite(largest.slopes).any()
    )
    every = np.concatenate([trace.p for trace in traces.values()])
    if not every.min() - beyond <= estimates["p_c"].value <= every.max() + beyond:
        raise NoCrossingError("they would meet only outside it")

"""The threshold from one observable: a data collapse in the right form, and reasons to doubt it."""

import contextlib
import functools
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.fits import limit_or_power
from analysis.fits.assumptions import doubts_of_the_exponent, much_slower
from analysis.fits.collapse import FEWEST_SIZES, Collapse, NoCollapseError, fit_collapse
from analysis.fits.collapse_model import Scaling
from analysis.fits.estimates import Estimate
from analysis.fits.limit_or_power import Behaviour, Choice
from analysis.means.traces import Trace

# In widths of the largest size's transition: how far past the scanned range its slopes carry, and
# the error of p_c beyond which the form is not linear over it.
_FARTHEST_BEYOND, _LOOSEST_P_C = 0.4, 1.0
_LARGEST_ERROR_FACTOR, _LARGEST_WIDENING = 4, 2.9


@dataclass(frozen=True)
class ThresholdFit:
    """What one observable says about the threshold."""

    collapse: Collapse
    choice: Choice
    left_out: list[int]  # sizes
    as_a_limit: Collapse | None = None  # the other form, if the data cannot decide
    contradictions: list[str] = field(default_factory=list)  # of the form that the user chose

    @property
    def estimates(self) -> dict[str, Estimate]:
        return self._joined(self.collapse, self.as_a_limit)

    @staticmethod
    def _joined(main: Collapse | None, as_a_limit: Collapse | None) -> dict[str, Estimate]:
        limit = {"rho0": as_a_limit.estimates["rho0"]} if as_a_limit else {}
        return (main.estimates if main else {}) | limit

    @functools.cached_property
    def slower(self) -> Collapse | None:
        """The same fit if much slower corrections are allowed."""
        return _with_slower_corrections(self.collapse)

    @functools.cached_property
    def slower_estimates(self) -> dict[str, Estimate]:
        return self._joined(
            self.slower, self.as_a_limit and _with_slower_corrections(self.as_a_limit)
        )

    def doubts(self, parameter: str = "p_c") -> list[str]:
        fit, model, doubts = self.collapse, self.collapse.model, list(self.contradictions)
        if parameter == "rho0" and self.as_a_limit:
            doubts.append(limit_or_power.ONLY_IF_A_LIMIT)
        if model.error_factor > 1:
            doubts.append(
                "the points scatter about the collapse by more than their errors, which are "
                f"therefore multiplied by {model.error_factor:.2g}"
            )
        is_loose = fit.estimates["p_c"].error > _LOOSEST_P_C * model.widths[-1]
        if is_loose or not fit.has_settled or max(fit.widening) > _LARGEST_WIDENING:
            doubts.append(
                "the data fix the collapse so loosely that its errors are only rough; more sizes, "
                "or more points near the threshold, would help"
            )
        if self.slower:
            doubts += doubts_of_the_exponent(
                model.scaling.assumption, self.slower.log_evidence - fit.log_evidence
            )
        return doubts

    def remarks(self) -> list[str]:
        """What a reader should know, though it is no reason to doubt the result."""
        remarks = []
        if self.left_out:
            sizes = ", ".join(map(str, self.left_out))
            remarks.append(f"L = {sizes}: left out, for want of points that scale like the others")
        if self.collapse.model.shares_samples:
            remarks.append(
                "the curves are smoother than their errors, as when all points of one size share "
                "their samples, so the noise of neighbouring points is taken to be correlated"
            )
        return remarks


def _with_slower_corrections(fit: Collapse) -> Collapse | None:
    scaling = fit.model.scaling
    slower = scaling._replace(
        assumption=much_slower(scaling.assumption),
        at_threshold=scaling.at_threshold and much_slower(scaling.at_threshold),
    )
    with contextlib.suppress(NoCollapseError):
        return fit.refitted(scaling=slower)
    return None


def fit_threshold(traces: dict[int, Trace], scaling: Scaling, choice: Choice) -> ThresholdFit:
    """Fit in a form that is known beforehand. Raise NoCollapseError if there is no threshold."""
    fit = _checked_collapse(traces, scaling).with_profiled_errors()
    return ThresholdFit(fit, choice, sorted(traces.keys() - fit.model.traces.keys()))


def fit_as_the_user_says(traces: dict[int, Trace], scaling: Scaling) -> ThresholdFit:
    """Fit in the user's form. If that fixes the power, test it against a fit with a free one."""
    found = fit_threshold(traces, scaling, limit_or_power.chosen_by_the_user(scaling.power))
    if scaling.power is not None:
        with contextlib.suppress(NoCollapseError):
            free = _checked_collapse(traces, Scaling(None, scaling.assumption))
            d = free.with_profiled_errors().estimates["d"]
            return replace(found, contradictions=limit_or_power.contradictions(scaling.power, d))
    return found


def fit_as_the_data_say(traces: dict[int, Trace], scaling: Scaling) -> ThresholdFit:
    """Fit with a free power, and then as a limit if that power may be zero."""
    try:
        free = _checked_collapse(traces, scaling._replace(power=None)).with_profiled_errors()
    except NoCollapseError as error:
        raise NoCollapseError(f"{error}{_hint_of_a_limit(traces, scaling)}") from error
    choice = limit_or_power.choice_from(free.estimates["d"])
    found = ThresholdFit(free, choice, sorted(traces.keys() - free.model.traces.keys()))
    if choice.behaviour is Behaviour.POWER:
        return found
    as_a_limit = scaling._replace(power=0)
    limit = free.refitted(scaling=as_a_limit, start=free.model.start._replace(d=0))
    limit = limit.with_profiled_errors()
    if choice.behaviour is Behaviour.LIMIT:
        return replace(found, collapse=limit)
    return replace(found, as_a_limit=limit)


def _hint_of_a_limit(traces: dict[int, Trace], scaling: Scaling) -> str:
    """A limit is easier to fit than a free power, but only the user can know that it is right."""
    try:
        p_c = _checked_collapse(traces, scaling._replace(power=0)).estimates["p_c"]
    except NoCollapseError:
        return ""
    return (
        ", if the power of L is left free. If the observable tends to a limit, the curves cross at "
        f"{p_c.in_words()}; say so with --scaling limit"
    )


def _checked_collapse(traces: dict[int, Trace], scaling: Scaling) -> Collapse:
    fit = fit_collapse(traces, scaling)
    while fit.model.error_factor > 1 and len(fit.model.traces) > FEWEST_SIZES:
        # The smallest size is the likeliest to be beyond the reach of the corrections.
        larger = {size: one for size, one in traces.items() if size > fit.model.sizes[0]}
        try:
            without = fit_collapse(larger, scaling, fit.best)
        except NoCollapseError:
            break
        if without.model.error_factor > max(1, fit.model.error_factor / 1.5):
            break
        fit = without
    _refuse_a_false_collapse(fit, traces)
    return fit


def _refuse_a_false_collapse(fit: Collapse, traces: dict[int, Trace]) -> None:
    p_c, y_t = fit.estimates["p_c"], fit.estimates["y_t"]
    if fit.model.error_factor > _LARGEST_ERROR_FACTOR:
        raise NoCollapseError("the curves do not collapse onto one, by far more than their errors")
    if y_t.value < 2 * y_t.error:
        raise NoCollapseError("the curves do not clearly grow steeper with L")
    has_slopes = any(np.any(trace.slope_errors > 0) for trace in traces.values())
    beyond = _FARTHEST_BEYOND * fit.model.widths[-1] * has_slopes
    every = np.concatenate([trace.p for trace in traces.values()])
    if not every.min() - beyond <= p_c.value <= every.max() + beyond:
        raise NoCollapseError("the curves would collapse only about a point that was not scanned")

"""The sizes and counts that make the total error of the constrained fit least.

The counts are found with the priors that the pilot favours held fixed. The error is then predicted
by playing the campaign: means are drawn from what the pilot allows, and fitted.
"""

import contextlib
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.budget.allocation import Prospects, best_counts
from analysis.budget.pilot import Pilot
from analysis.fits.constrained import Constrained, UnfittableError, fit_constrained
from analysis.means.data import Curve, Floats

# Fewer sizes would do for the fit, but the others test it, and tell it how large corrections are.
_SHARE_SPREAD_EVENLY = 0.1
_SMALLEST_NEW_SIZE = 8
_MOST_GROWTH_IN_SITES, _MOST_NEW_SITES = 64, 2**24
_REHEARSALS = 41


class Prediction(NamedTuple):
    total: float
    from_the_threshold: float


def candidate_sizes(pilot: Pilot) -> Floats:
    """The pilot's, and those of 8, 12, 16, 24, ... that its costs and variances can speak for."""
    lattice, known = pilot.model.lattice, pilot.curve.sizes
    most = min(_MOST_NEW_SITES, _MOST_GROWTH_IN_SITES * lattice.sites(int(known[-1])))
    return np.union1d(known, pilot.ladder(min(known[0], _SMALLEST_NEW_SIZE), most))


def prospects_for(pilot: Pilot, fit: Constrained, sizes: Floats, l_min: int) -> Prospects:
    """The pilot's own means count as known, and so do the priors."""
    at = Curve(sizes, fit.at(sizes), np.sqrt(pilot.variance(sizes)))
    own = fit.form.linear(fit.curve)
    priors = np.pad(
        np.diag(1 / fit.posterior.widths.clip(1e-12)), ((0, 0), (len(fit.form.parameters), 0))
    )
    return Prospects(
        seconds=pilot.seconds(sizes),
        variance=fit.form.linear(at).errors ** 2,
        slopes=fit.design(sizes) * (sizes >= l_min)[:, np.newaxis],
        fewest=pilot.fewest(sizes),
        known=np.vstack([fit.design(own.sizes) / own.errors[:, np.newaxis], priors]),
        even_share=_SHARE_SPREAD_EVENLY,
        nudges=_linear_nudges(pilot, fit, at),
        known_nudges=_linear_nudges(pilot, fit, fit.curve) / own.errors,
    )


def _linear_nudges(pilot: Pilot, fit: Constrained, curve: Curve) -> Floats:
    """A small change of a mean goes into the linear form as its error does."""
    return pilot.nudges(curve.sizes) * fit.form.linear(curve).errors / curve.errors


def best_sizes(pilot: Pilot, fit: Constrained, parameter: int, budget: float, l_min: int) -> Floats:
    """All candidates up to the one past which a size costs more than it gives."""
    sizes = candidate_sizes(pilot)
    sizes = sizes[sizes >= l_min]

    def error_with(count: int) -> float:
        prospects = prospects_for(pilot, fit, sizes[:count], l_min)
        left = budget - pilot.burn_in_seconds(sizes[:count])
        if left <= prospects.fewest @ prospects.seconds:
            return np.inf
        counts = best_counts(prospects, parameter, left)
        return math.hypot(
            prospects.error(counts, parameter), prospects.threshold_error(counts, parameter)
        )

    fewest = min(len(sizes), len(fit.form.parameters) + 3)
    return sizes[: min(range(fewest, len(sizes) + 1), key=error_with)]


def predicted_errors(
    pilot: Pilot, fit: Constrained, name: str, sizes: Floats, counts: Floats
) -> tuple[Prediction, Prediction]:
    """With the pilot's samples, and without."""
    alone = dict(zip(sizes.tolist(), (counts / pilot.variance(sizes)).tolist(), strict=True))
    together = dict(alone)
    for size, error in zip(fit.curve.sizes.tolist(), fit.curve.errors.tolist(), strict=True):
        together[size] = together.get(size, 0) + error**-2
    return _rehearsed(pilot, fit, name, together), _rehearsed(pilot, fit, name, alone)


def _rehearsed(
    pilot: Pilot, fit: Constrained, name: str, weights: dict[float, float]
) -> Prediction:
    sizes, precisions = np.array(sorted(weights.items())).T
    rng, found, root = np.random.default_rng(0), [], fit.posterior.root
    nudges = pilot.nudges(sizes)
    for _ in range(_REHEARSALS):
        truth = fit.posterior.mean + root @ rng.normal(size=root.shape[1])
        means = replace(fit, posterior=fit.posterior._replace(mean=truth)).at(sizes)
        curve = Curve(sizes, rng.normal(means, precisions**-0.5), precisions**-0.5)
        with contextlib.suppress(UnfittableError):
            played = fit_constrained(curve, fit.form, fit.assumption)
            estimate, shift = played.estimates[name], 0.0
            if nudges.any():
                nudged = played.refitted(replace(curve, values=curve.values + nudges))
                shift = abs(nudged.estimates[name].value - estimate.value)
            found.append((estimate.widened(shift).error, shift))
    return Prediction(*np.median(found or [(np.nan, np.nan)], axis=0).tolist())

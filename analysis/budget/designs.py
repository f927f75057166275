"""The next campaign, for either method of fitting."""

from typing import NamedTuple

import numpy as np

from analysis.budget import total_error
from analysis.budget.allocation import Prospects, best_counts
from analysis.budget.pilot import Pilot
from analysis.fits.constrained import Constrained
from analysis.fits.fitting import Fit
from analysis.means.data import Floats
from campaign.shared import InputError

# The paper's cutoff, and one of about as many sites in three dimensions. With more samples than
# the pilot's, smaller sizes would be rejected after they had been paid for.
_PAPERS_L_MIN = {2: 24, 3: 8}
_SPARE_SIZES = 2


class Request(NamedTuple):
    observable: str
    parameter: str
    seconds: float
    sizes: list[int] | None
    l_min: int


class Design(NamedTuple):
    sizes: Floats
    counts: Floats
    promise: str


def for_the_constrained_fit(pilot: Pilot, fit: Constrained, request: Request) -> Design:
    index = fit.form.parameters.index(request.parameter)
    sizes = np.unique(request.sizes).astype(float) if request.sizes else None
    pilot.time_beyond(total_error.candidate_sizes(pilot) if sizes is None else sizes)
    if sizes is None:
        sizes = total_error.best_sizes(pilot, fit, index, request.seconds, request.l_min)
    _refuse_too_few(sizes, len(fit.form.parameters), request)
    counts = _counts(
        pilot, total_error.prospects_for(pilot, fit, sizes, request.l_min), sizes, index, request
    )
    used = sizes >= request.l_min
    together, alone = total_error.predicted_errors(
        pilot, fit, request.parameter, sizes[used], counts[used]
    )
    return Design(
        sizes,
        counts,
        f"total error of {request.parameter} ({request.observable}) {together:.2e} with the "
        f"pilot's samples, and {alone:.2e} without",
    )


def for_the_papers_fit(pilot: Pilot, fit: Fit, request: Request) -> Design:
    index, free = fit.hypothesis.free.index(request.parameter), len(fit.hypothesis.free)
    if request.sizes:
        sizes = np.unique(request.sizes).astype(float)
    else:
        sizes = pilot.curve.sizes
        cutoff = max(request.l_min, fit.l_min, _PAPERS_L_MIN.get(pilot.model.lattice.dimension, 0))
        sizes = sizes[-max(free + _SPARE_SIZES, int(np.sum(sizes >= cutoff))) :]
    _refuse_too_few(sizes, free, request)
    pilot.time_beyond(sizes)
    # Sizes outside the fit get only the even share.
    slopes = fit.slopes(sizes) * (sizes >= request.l_min)[:, np.newaxis]
    prospects = Prospects(pilot.seconds(sizes), pilot.variance(sizes), slopes, pilot.fewest(sizes))
    counts = _counts(pilot, prospects, sizes, index, request)
    error = prospects.error(counts, index)
    return Design(
        sizes,
        counts,
        f"statistical error of {request.parameter} ({request.observable}) {error:.2e}",
    )


def _refuse_too_few(sizes: Floats, parameters: int, request: Request) -> None:
    if np.sum(sizes >= request.l_min) < (needed := parameters + _SPARE_SIZES):
        raise InputError(
            f"testing the fit takes {needed} sizes from L = {request.l_min} up; give --sizes"
        )


def _counts(
    pilot: Pilot, prospects: Prospects, sizes: Floats, index: int, request: Request
) -> Floats:
    burn_in = pilot.burn_in_seconds(sizes)
    if request.seconds <= (least := burn_in + prospects.fewest @ prospects.seconds):
        raise InputError(
            f"these sizes need over {least / 3600:.2g} core-hours; give more, or fewer --sizes"
        )
    return best_counts(prospects, index, request.seconds - burn_in)

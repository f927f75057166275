"""What a pilot run says about the cost and the worth of a sample, at any size."""

import numpy as np

from analysis.budget.allocation import Prospects
from analysis.fits.fitting import Fit
from analysis.means.data import Dataset, Floats
from analysis.means.estimators import FEWEST_UNITS_A_CONTROL

# Four times what the check of a chain's length asks for.
_TAUS_A_CHAIN = 200


def prospects_from(
    dataset: Dataset, observable: str, fit: Fit, sizes: Floats
) -> tuple[Prospects, float]:
    """And the seconds that burn-in will take."""
    curve = dataset.curve(observable)
    pilots = [dataset.sampled[int(size)] for size in curve.sizes]

    def at_sizes(values: object) -> Floats:
        return _interpolated(curve.sizes, np.array(values, float), sizes)

    seconds = at_sizes([one.seconds_a_step for one in pilots])
    variance = at_sizes(curve.errors**2 * [one.result.samples for one in pilots])
    fewest = np.full(len(sizes), 2.0 * FEWEST_UNITS_A_CONTROL * len(pilots[0].controls))
    burn_in = 0.0
    if chains := pilots[0].chains:
        taus = at_sizes([dataset.tau[int(size)] for size in curve.sizes])
        fewest = np.maximum(fewest, _TAUS_A_CHAIN * chains * taus)
        burn_in = chains * float(at_sizes([one.burn_in for one in pilots]) @ seconds)
    return Prospects(seconds, variance, fit.slopes(sizes), fewest), burn_in


def _interpolated(known_sizes: Floats, values: Floats, sizes: Floats) -> Floats:
    """Along straight lines on log axes; past the ends, along the trend of the last three sizes."""
    x, y, at = np.log(known_sizes), np.log(values), np.log(sizes)
    below, above = (np.polyfit(x[end], y[end], 1)[0] for end in (slice(3), slice(-3, None)))
    beyond = below * np.minimum(0, at - x[0]) + above * np.maximum(0, at - x[-1])
    return np.exp(np.interp(at, x, y) + beyond)

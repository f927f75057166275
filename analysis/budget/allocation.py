"""This module finds the sample counts that make one fitted parameter most precise in a given time.

Near the pilot's fit, the parameter is a weighted sum of the means: sum(u_L mean_L). Its variance,
sum(u_L^2 v_L / n_L), is least at a fixed cost sum(n_L c_L) when n_L ~ |u_L| sqrt(v_L / c_L). The
weights u depend on the counts in turn, so the two are iterated.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from analysis.means.data import Floats

# The optimum alone would use only as many sizes as there are parameters, and test nothing.
SHARE_SPREAD_EVENLY = 0.25
_ITERATIONS = 500


@dataclass(frozen=True)
class Forecast:
    """A linear model of a future fit: what a sample at each size costs, and what it
    tells the fit."""

    seconds: Floats
    variance: Floats  # of a mean, times its number of samples
    slopes: Floats  # of the ansatz, indexed [size, free parameter]
    fewest: Floats
    known: Floats | None = None  # further rows of weighted slopes, that cost nothing
    even_share: float = SHARE_SPREAD_EVENLY
    # How the error of the threshold moves each mean; and each known row, in units of its error.
    threshold_shifts: Floats | None = None
    known_shifts: Floats | None = None

    def error(self, samples: Floats, parameter: int) -> float:
        """Return the error that a parameter would have with these samples, without that of the
        threshold."""
        return float(np.linalg.norm(self._weights(samples, parameter)))

    def threshold_error(self, samples: Floats, parameter: int) -> float:
        """Return how far the parameter would move if the threshold were higher by its error."""
        if self.threshold_shifts is None:
            return 0
        moves = self.threshold_shifts * np.sqrt(samples / self.variance)
        moves = moves if self.known_shifts is None else np.append(moves, self.known_shifts)
        return abs(float(self._weights(samples, parameter)[: len(moves)] @ moves))

    def _weights(self, samples: Floats, parameter: int) -> Floats:
        """Return the weights with which the means, each in units of its error, sum to the
        parameter."""
        slopes = self.weighted_slopes(samples)
        scale = np.linalg.norm(slopes, axis=0)
        return np.asarray(np.linalg.pinv(slopes / scale)[parameter] / scale[parameter])

    def weighted_slopes(self, samples: Floats) -> Floats:
        """Return the design matrix of the fit, in units of the errors that these samples would
        give."""
        rows = self.slopes * np.sqrt(samples / self.variance)[:, np.newaxis]
        return rows if self.known is None else np.vstack([rows, self.known])


def best_counts(forecast: Forecast, parameter: int, budget_seconds: float) -> Floats:
    """Return the best number of samples at each size. The budget must cover `forecast.fewest`."""
    least = forecast.fewest * forecast.seconds
    least = least + forecast.even_share * (budget_seconds - least.sum()) / len(least)
    spending = np.full(len(least), budget_seconds / len(least))
    for _ in range(_ITERATIONS):
        slopes = forecast.weighted_slopes(spending / forecast.seconds)
        # In units of each mean's error, |u_L| sqrt(v_L c_L) is this weight times sqrt(spending).
        weights = np.linalg.pinv(slopes / np.linalg.norm(slopes, axis=0))[parameter, : len(least)]
        before = spending
        spending = _topped_up(least, np.abs(weights) * np.sqrt(spending), budget_seconds)
        if np.allclose(spending, before, rtol=1e-5):
            break
    return np.floor(spending / forecast.seconds)


def _topped_up(least: Floats, proportions: Floats, total: float) -> Floats:
    """Share out `total` in proportion to `proportions`, but give no size less than its `least`."""
    shares = proportions / proportions.sum()
    level = brentq(lambda level: np.maximum(least, level * shares).sum() - total, 0, 2 * total)
    return np.maximum(least, level * shares)

"""The value and the slope of one trace at any p, with errors that include the interpolation's.

The trace is taken as a smooth random function, with a Gaussian covariance in p. Its length and its
amplitude are averaged over, each weighted by its evidence.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import softmax

from analysis.means.data import Floats, Mean
from analysis.means.traces import Trace

_LENGTHS = 2 ** np.arange(-0.5, 3.1, 0.5)  # in widths of the transition
_AMPLITUDES = (0.25, 0.7, 2)  # in spreads
_WINDOW, _FEWEST_POINTS, _MOST_POINTS = 2.5, 3, 60


class Interpolated(NamedTuple):
    value: Mean
    slope: Mean
    chi2: float
    freedom: float
    nearest_error: float  # of a single point


def steepest(trace: Trace) -> tuple[float, float]:
    """Where the slope is largest in size, less twice its error; and that size."""
    known = np.isfinite(trace.slopes)
    places, slopes = [trace.p[known]], [np.abs(trace.slopes[known]) - 2 * trace.slope_errors[known]]
    for gap in (1, 2, 4, 8):
        rise = np.abs(trace.values[gap:] - trace.values[:-gap])
        noise = np.hypot(trace.errors[gap:], trace.errors[:-gap])
        places.append((trace.p[gap:] + trace.p[:-gap]) / 2)
        slopes.append((rise - 2 * noise) / (trace.p[gap:] - trace.p[:-gap]))
    at, size = np.concatenate(places), np.concatenate(slopes)
    return (float(at[size.argmax()]), float(size.max())) if len(at) else (float(trace.p[0]), 0.0)


def width_of(trace: Trace, spread: float) -> float:
    """Of the transition: that of an error function which is as steep. NaN if it is flat."""
    slope = steepest(trace)[1]
    return 0.4 * spread / slope if slope > 0 else np.nan


def _covariance(x: Floats, is_slope: Floats) -> Floats:
    """Of values and slopes at these places, in units of the length and the amplitude."""
    gap = x[:, np.newaxis] - x
    a, b = is_slope[:, np.newaxis], is_slope
    return np.exp(-(gap**2) / 2) * np.where(a * b, 1 - gap**2, np.where(a + b, gap * (b - a), 1))


def interpolated(trace: Trace, p: float, spread: float) -> Interpolated:
    width = width_of(trace, spread)
    distances = np.abs(trace.p - p)
    order = np.argsort(distances)[:_MOST_POINTS]
    near = trace.where(order[: max(_FEWEST_POINTS, np.sum(distances < _WINDOW * width))])
    has_slope = near.slope_errors > 0
    places = np.concatenate([near.p, near.p[has_slope], [p, p]]) - p
    is_slope = np.concatenate([np.zeros(len(near.p)), np.ones(has_slope.sum()), [0, 1]])
    level = near.values[0]
    data = np.concatenate([near.values - level, near.slopes[has_slope]])
    errors = np.concatenate([near.errors, near.slope_errors[has_slope]])

    rows = []
    for length, amplitude in itertools.product(width * _LENGTHS, _AMPLITUDES):
        units = amplitude * spread / length**is_slope / np.append(errors, (1, 1))
        whole = _covariance(places / length, is_slope) * np.outer(units, units)
        # Rounding must not outweigh the noise, which is 1 in these units.
        root = np.linalg.cholesky(
            whole[:-2, :-2] * (1 + 1e-13 * np.eye(len(data))) + np.eye(len(data))
        )
        inverse = solve_triangular(root, np.eye(len(data)), lower=True)
        seen, reach = inverse @ (data / errors), inverse @ whole[:-2, -2:]
        evidence = -(seen @ seen) / 2 - np.log(np.diag(root)).sum()
        variances = np.maximum(
            np.diag(whole)[-2:] - np.sum(reach**2, axis=0), 1e-13 * np.diag(whole)[-2:]
        )
        misfit = np.sum((inverse.T @ seen) ** 2), np.sum(inverse**2)
        rows.append((evidence, *seen @ reach, *variances, *misfit))
    table = np.array(rows)
    weights = softmax(table[:, 0])
    means = weights @ table[:, 1:3]
    value_error, slope_error = np.sqrt(weights @ (table[:, 3:5] + (table[:, 1:3] - means) ** 2))
    value, slope = Mean(level + means[0], value_error), Mean(means[1], slope_error)
    chi2, freedom = weights @ table[:, 5:]
    return Interpolated(value, slope, chi2, freedom, near.errors[0])

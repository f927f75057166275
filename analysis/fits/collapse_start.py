"""This module finds a rough first collapse of a scan, by trying a grid of thresholds and exponents.

The real fit, in collapse.py, only walks downhill, and needs to start in the right valley. This
module also measures the width of the transition, which decides what points that fit may use.
"""

import itertools
from typing import NamedTuple

import numpy as np

from analysis.means.data import Floats
from analysis.means.scan_data import ScanCurve

# Within one width of the threshold, a curve changes by this share of its size or of its range.
_CHANGE_OVER_A_WIDTH = 0.7
_Y_T_GRID = np.geomspace(0.35, 3, 15)
_THRESHOLDS_TRIED, _POINTS_COMPARED, _ZOOMS = 61, 31, 3
_SIZES_COMPARED = 4
# Linear interpolation and corrections to scaling leave at least this share of a curve unexplained.
_LEAST_MISFIT = 2e-3
# A curve has about this many independent features, and corrections of about 3 / L.
_FEATURES, _USUAL_CORRECTION = 5, 3


class CollapseGuess(NamedTuple):
    """The three numbers of a collapse y(p, L) = L^d F((p - p_c) L^y_t)."""

    p_c: float
    y_t: float
    d: float


def width_at_unit_size(curves: dict[int, ScanCurve], start: CollapseGuess) -> float:
    """Return w such that the transition of size L is about w L^-y_t wide, on each side."""
    widths = [
        _width(_extended(curve), start.p_c) * size**start.y_t for size, curve in curves.items()
    ]
    usable = [width for width in widths if width > 0][-3:]
    return float(np.median(usable)) if usable else np.nan


def _width(line: tuple[Floats, Floats], centre: float) -> float:
    """Return how far from `centre` one must go for a curve to change by most of its size."""
    p, values = line
    if not np.ptp(values) > 0:
        return np.nan
    reaches = np.abs(p - centre).max() * np.geomspace(1e-4, 1, 300)
    sides = np.interp(centre + np.outer((-1, 1), reaches), p, values)
    highest = np.maximum.accumulate(sides.max(axis=0))
    lowest = np.minimum.accumulate(sides.min(axis=0))
    scale = np.minimum(np.ptp(values), np.maximum(highest, -lowest))
    is_enough = (highest - lowest >= _CHANGE_OVER_A_WIDTH * scale) & (scale > 0)
    # A curve that passes through zero changes by all of its size at once, so its range must tell.
    if values.min() < -0.1 * values.max() < 0:
        is_enough = highest - lowest >= _CHANGE_OVER_A_WIDTH * np.ptp(values)
    return float(reaches[is_enough.argmax()]) if is_enough.any() else float(reaches[-1])


def _extended(curve: ScanCurve) -> tuple[Floats, Floats]:
    """Return p and the values. A narrow scan that has slopes is continued along them."""
    sure = np.nan_to_num(np.abs(curve.slopes) - 2 * curve.slope_errors)
    at = int(sure.argmax())
    if sure[at] <= 0:
        return curve.p, curve.values
    reach = _CHANGE_OVER_A_WIDTH * abs(curve.values[at] / curve.slopes[at])
    if np.ptp(curve.p) > reach:
        return curve.p, curve.values
    gain = reach * curve.slopes[at]
    return (
        np.array([curve.p[0] - reach, *curve.p, curve.p[-1] + reach]),
        np.array([curve.values[0] - gain, *curve.values, curve.values[-1] + gain]),
    )


def rough_collapse(curves: dict[int, ScanCurve], power: float | None) -> CollapseGuess:
    """Return the best point of a grid that closes in on it. `power` fixes d, unless it is None."""
    lines = {size: _extended(curve) for size, curve in curves.items()}
    lines = dict([item for item in lines.items() if len(item[1][0]) > 1][-_SIZES_COMPARED:])
    if len(lines) < 2:
        raise ArithmeticError
    ends = np.array([p[[0, -1]] for p, _ in lines.values()])
    low, high = np.median(ends, axis=0)
    start = _best_on_a_grid(lines, np.linspace(low, high, _THRESHOLDS_TRIED), power, {})
    for _ in range(_ZOOMS):
        width = width_at_unit_size(curves, start)
        reach = 2 * width * max(lines) ** -start.y_t
        thresholds = np.linspace(
            max(low, start.p_c - reach), min(high, start.p_c + reach), _THRESHOLDS_TRIED
        )
        windows = {size: 2.5 * width * size**-start.y_t for size in lines}
        start = _best_on_a_grid(lines, thresholds, power, windows)
    return start


def _best_on_a_grid(
    lines: dict[int, tuple[Floats, Floats]],
    thresholds: Floats,
    power: float | None,
    windows: dict[int, float],
) -> CollapseGuess:
    """Lay each size's curve, stretched about a trial threshold, over that of the next size.

    Arrays are indexed [pair of sizes, threshold, y_t]. Only the `windows` about it are compared.
    """
    pairs = list(itertools.pairwise(lines))
    misfits, log_ratios = np.transpose(
        [
            _overlaid(
                lines[small], lines[large], large / small, thresholds, windows.get(small, np.inf)
            )
            for small, large in pairs
        ],
        (1, 0, 2, 3),
    )
    small, large = np.array(pairs, float).T[..., np.newaxis, np.newaxis]
    steps = np.log(large / small)
    weights = (small / (_USUAL_CORRECTION * steps)) ** 2
    d = np.sum(weights * steps * log_ratios, axis=0) / np.sum(weights * steps**2)
    d = d if power is None else np.full_like(d, power)
    cost = _FEATURES * np.log(misfits + _LEAST_MISFIT) + weights * (log_ratios - d * steps) ** 2
    total = np.nan_to_num(cost.sum(axis=0), nan=np.inf)
    best = np.unravel_index(total.argmin(), total.shape)
    if not np.isfinite(total[best]):
        raise ArithmeticError
    return CollapseGuess(float(thresholds[best[0]]), float(_Y_T_GRID[best[1]]), float(d[best]))


def _overlaid(
    small: tuple[Floats, Floats],
    large: tuple[Floats, Floats],
    ratio: float,
    thresholds: Floats,
    window: float,
) -> tuple[Floats, Floats]:
    """Return the share of the variance that is left unexplained, and the log of the best factor."""
    centre, stretch = thresholds[:, np.newaxis], ratio**_Y_T_GRID
    ends = [
        np.clip(
            np.clip(small[0][end] - centre, *((large[0][[0, -1], None, None] - centre) * stretch)),
            -window,
            window,
        )
        for end in (0, -1)
    ]
    offsets = np.linspace(ends[0], ends[1], _POINTS_COMPARED)
    ours = np.interp(centre + offsets, *small)
    theirs = np.interp(centre + offsets / stretch, *large)
    with np.errstate(all="ignore"):
        factor = np.sum(ours * theirs, axis=0) / np.sum(ours**2, axis=0)
        variance = np.var(theirs, axis=0) + np.var(factor * ours, axis=0)
        return np.mean((theirs - factor * ours) ** 2, axis=0) / variance, np.log(factor)

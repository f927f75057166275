"""The campaign that follows a search for the threshold."""

import math
from decimal import Decimal

import numpy as np

from analysis.budget import total_error
from analysis.budget.allocation import best_counts
from analysis.budget.campaign_file import campaign_file
from analysis.budget.pilot import Pilot
from analysis.fits.constrained import Constrained
from analysis.fits.crossing import Crossing
from analysis.fits.estimates import Estimate
from analysis.means.data import Dataset, Floats, Mean
from analysis.studies.thresholds import Search

_LEAST_SECONDS, _MOST_GROWTH = 20, 50
_MARGIN = 0.8
# In widths of the largest size's transition.
_USUAL_STEP = 0.15
_CRITICAL_SECONDS, _MOST_CRITICAL_SITES = 360, 2**20
_FEWEST_CRITICAL_SIZES, _WIDE_STEPS = 6, 10


def next_campaign(
    search: Search, seed: int, precision: float, seconds: float | None
) -> tuple[str, str] | None:
    """What it is, and its file; None for a table, which does not say what a sample costs."""
    if not search.scanned.sampled or search.scanned.system.entry is None:
        return None
    if search.best is None:
        return _another_range(search, seed)
    fit, threshold = search.best.values.fit, search.best.estimates["p_c"]
    assert fit is not None
    pilot = _pilot(search, threshold.value)
    if threshold.error > precision:
        return _narrower(search, pilot, fit, seed, precision, seconds)
    return _critical(pilot, threshold, seed, seconds or _CRITICAL_SECONDS)


def _pilot(search: Search, p: float) -> Pilot:
    """Each size's point nearest to p. Larger sizes lie further out in their transition, where
    samples vary less than they will at p; so the variance is not let fall."""
    name, variance = search.observable, 0.0
    dataset = Dataset(search.scanned.system._replace(p=p), {name: {}})
    for size, trace in search.scanned.traces(name).items():
        nearest = np.abs(trace.p - p).argmin()
        for one in search.scanned.sampled:
            if (one.result.L, one.result.p) == (size, trace.p[nearest]):
                is_power = search.best is not None and search.best.scaling.is_power
                error = trace.errors[nearest] / (trace.values[nearest] if is_power else 1)
                variance = max(variance, error**2 * one.result.samples)
                dataset.sampled[size], dataset.means[name][size] = (
                    one,
                    Mean(0, math.sqrt(variance / one.result.samples), one.result.samples),
                )
    return Pilot(dataset, name)


def _round_step(step: float) -> Decimal:
    unit = Decimal(10) ** math.floor(math.log10(step))
    return min(
        (unit * factor for factor in (1, 2, 5, 10)),
        key=lambda one: abs(math.log(float(one) / step)),
    )


def _range(low: Decimal, high: Decimal, step: Decimal) -> str:
    low, high = max(low, step * 0), min(high, 1 // step * step)
    return f"p: {{ from: {low:f}, to: {high:f}, step: {step:f} }}"


def _groups(search: Search, held: list[str]) -> list[str]:
    """The rank comes with the default observables, and is better than the group."""
    return held if search.observable == "wrap_rank" else sorted({*held, "wrapping"})


def _narrower(
    search: Search, pilot: Pilot, fit: Constrained, seed: int, precision: float, most: float | None
) -> tuple[str, str]:
    assert isinstance(fit.form, Crossing) and search.best is not None
    threshold, sizes = search.best.estimates["p_c"], total_error.candidate_sizes(pilot)
    widths = 0.4 * fit.form.scaling.spread / np.abs(fit.form.slopes.at(sizes))
    sizes = sizes[(widths > 4 * threshold.error) | (sizes <= fit.curve.sizes[2])]
    spent = sum(one.seconds_a_step * one.result.samples for one in search.scanned.sampled)
    most = most or max(_LEAST_SECONDS, _MOST_GROWTH * spent)
    seconds = min(_LEAST_SECONDS, most)
    while True:
        chosen, counts, error = _best_design(pilot, fit, sizes, seconds)
        if error < _MARGIN * precision or (seconds * 1.25 > most and error < math.inf):
            break
        seconds *= 1.25
    step = _round_step(max(_USUAL_STEP * widths[len(chosen) - 1], 1.5 * threshold.error))
    middle = round(Decimal(threshold.value) / step * 10) * step / 10
    what = f"a narrower scan, of {seconds / 60:.2g} core-minutes, for an error of about {error:.1e}"
    lines = [_range(middle - step, middle + step, step)]
    return what, campaign_file(
        what, pilot.system, seed, lines, _groups(search, pilot.groups), chosen, counts / 3
    )


def _best_design(
    pilot: Pilot, fit: Constrained, sizes: Floats, seconds: float
) -> tuple[Floats, Floats, float]:
    designs = [(sizes, sizes, math.inf)]
    for count in range(min(len(sizes), len(fit.form.parameters) + 4), len(sizes) + 1):
        prospects = total_error.prospects_for(pilot, fit, sizes[:count], 0)
        prospects.fewest[:] *= 3  # for each of three values of p
        left = seconds - 3 * pilot.burn_in_seconds(sizes[:count])
        if left > prospects.fewest @ prospects.seconds:
            counts = best_counts(prospects, 0, left)
            designs.append((sizes[:count], counts, prospects.error(counts, 0)))
    return min(designs, key=lambda design: design[2])


def _critical(pilot: Pilot, threshold: Estimate, seed: int, seconds: float) -> tuple[str, str]:
    lattice, decimals = pilot.model.lattice, 1 - math.floor(math.log10(threshold.error))
    ladder = (factor << power for power in range(14) for factor in (2, 3))
    least = max(lattice.min_size, min(pilot.curve.sizes[0], 8))
    sizes = np.array(
        [size for size in ladder if size >= least and lattice.sites(size) <= _MOST_CRITICAL_SITES]
        or pilot.curve.sizes,
        float,
    )
    # Sizes whose fewest samples would take much of the time are left out.
    is_cheap = pilot.fewest(sizes) * pilot.seconds(sizes) < seconds / 10
    sizes = sizes[: max(_FEWEST_CRITICAL_SIZES, int(is_cheap.sum()))]
    shares = np.sqrt(sizes) / np.sqrt(sizes).sum()
    counts = np.maximum(pilot.fewest(sizes), seconds * shares / pilot.seconds(sizes))
    written = f"{threshold.value:.{decimals}f}"
    lines = [f"p: {written}"] if pilot.model.own_cell else []
    lines += [f"threshold: {written}({threshold.error * 10**decimals:.0f})"] * len(lines)
    what = f"the critical run, of {counts @ pilot.seconds(sizes) / 60:.2g} core-minutes"
    return what, campaign_file(
        what, pilot.system, seed, lines or ["p: critical"], pilot.groups, sizes, counts
    )


def _another_range(search: Search, seed: int) -> tuple[str, str]:
    low, high = search.bracket or search.span
    reach = max(2 * (high - low), 0.2)
    low, high = {1: (high, high + reach), -1: (low - reach, low), 0: (low, high)}[search.side]
    if search.side == 0 and high == low:
        low, high = low - reach / 2, high + reach / 2
    values = len({one.result.p for one in search.scanned.sampled})
    step = _round_step(
        (high - low) / (_WIDE_STEPS if search.side else min(50, max(_WIDE_STEPS, 2 * values)))
    )
    lines = [
        _range(
            math.floor(Decimal(f"{low:.12g}") / step) * step,
            math.ceil(Decimal(f"{high:.12g}") / step) * step,
            step,
        )
    ]
    counts = {one.result.L: max(1000, one.result.samples) for one in search.scanned.sampled}
    while len(counts) < 4:
        counts[max(counts) * 3 // 2] = counts[max(counts)]
    sizes, samples = np.array(sorted(counts.items()), float).T
    what = "a scan of another range" if search.side else "a finer scan"
    return what, campaign_file(
        what, search.scanned.system, seed, lines, _groups(search, []), sizes, samples
    )

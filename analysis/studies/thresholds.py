"""The search for one model's threshold: which observable decides, and what the others say."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from analysis.fits.crossing import FEWEST_SIZES, Found, NoCrossingError, Scaling, find_crossing
from analysis.fits.estimates import Estimate
from analysis.known.literature import thermal_exponent
from analysis.means.data import Floats
from analysis.means.traces import Scanned, Trace
from campaign.catalogue.corrections import (
    BALANCED_RANK,
    UNKNOWN_MODEL,
    Assumption,
    slowest_correction,
)
from campaign.catalogue.observables import OBSERVABLES, Trend
from campaign.shared import InputError, unknown

# The first that gives a threshold decides. The largest cluster is there in every checkpoint.
_PREFERRED = ("wrap_rank", "R_rank", "R_x", "R_any", "R_all", "Q1", "C1")
_RANKS = _PREFERRED[:2]
_SPREAD_OF_A_LOGARITHM = 1.5
_LEAST_POWER = 0.03
_FOOT = 0.1  # of a step
# At any threshold the largest cluster grows as a power of the sites that lies between these.
_CRITICAL_GROWTH = (0.6, 0.97)
_ERRORS_OF_A_DISAGREEMENT = 3


@dataclass(frozen=True)
class Search:
    scanned: Scanned
    tried: list[str]
    found: dict[str, Found] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def observable(self) -> str:
        return next(iter(self.found), self.tried[0])

    @property
    def best(self) -> Found | None:
        return self.found.get(self.observable)

    @property
    def span(self) -> tuple[float, float]:
        every = [row[0] for rows in self.scanned.rows[self.observable].values() for row in rows]
        return min(every), max(every)

    @property
    def bracket(self) -> tuple[float, float] | None:
        """The values of p between which the largest size steps up, if the scan shows it all."""
        p, shares = self._shares(max)
        if not len(p) or shares[0] > _FOOT or shares[-1] < 1 - _FOOT:
            return None
        top = int(np.argmax(shares >= 1 - _FOOT))
        return float(p[:top][shares[:top] <= _FOOT][-1]), float(p[top])

    @property
    def side(self) -> int:
        """Where the threshold lies, if there is no crossing: above, below or, with 0, unknown."""
        large, small = self._shares(max)[1], self._shares(min)[1]
        if not len(large):
            return self._side_by_the_largest_cluster()
        gain = large.mean() - small.mean()
        return 0 if self.bracket else -1 if gain > 0 or (gain == 0 and large.min() > 0.5) else 1

    def _shares(self, pick: Callable[..., int]) -> tuple[Floats, Floats]:
        """At one size: p, and how far up its step the observable is. Empty if it makes none."""
        entry, traces = (
            OBSERVABLES.get(self.observable),
            self.scanned.traces(self.observable, False),
        )
        if not (entry and entry.spread):
            return np.empty(0), np.empty(0)
        return traces[pick(traces)].p, traces[pick(traces)].values / entry.spread

    def _side_by_the_largest_cluster(self) -> int:
        traces, dimension = (
            self.scanned.traces(_PREFERRED[-1], False),
            self.scanned.system.dimension,
        )
        if len(traces) < 2 or not dimension:
            return 0
        small, large = min(traces), max(traces)
        lowest, highest = (
            math.log(traces[large].values[end] / traces[small].values[end], large / small)
            / dimension
            for end in (0, -1)
        )
        return 1 if highest < _CRITICAL_GROWTH[0] else -1 if lowest > _CRITICAL_GROWTH[1] else 0

    def known(self) -> dict[str, tuple[float, float]]:
        """Values to compare with, and their errors."""
        system, known = self.scanned.system, {}
        if system.entry and system.entry.threshold and not system.entry.own_cell:
            known["p_c"] = (
                system.entry.critical_p(system.q),
                system.entry.threshold.error * (system.q == 1),
            )
        if thermal := thermal_exponent(system):
            known["y_t"] = thermal
        return known

    def doubts(self) -> list[str]:
        if self.best is None:
            return []
        doubts, ours = list(self.best.doubts), self.best.estimates
        others = [(name, "p_c", found.estimates["p_c"]) for name, found in self.found.items()]
        others += [
            ("what is known", name, Estimate(*pair, 0)) for name, pair in self.known().items()
        ]
        for source, name, other in others:
            gap = abs(ours[name].value - other.value) / math.hypot(ours[name].error, other.error)
            if gap > _ERRORS_OF_A_DISAGREEMENT:
                doubts.append(f"{name} is {gap:.1f} errors from its value by {source}")
        return doubts

    def notes(self) -> list[str]:
        if self.best is None:
            low, high = self.span
            if len(self.scanned.rows[self.observable]) < FEWEST_SIZES:
                return [f"it takes {FEWEST_SIZES} sizes to find a threshold"]
            if self.bracket:
                return [
                    f"the threshold lies between {self.bracket[0]:g} and {self.bracket[1]:g}, but "
                    f"the scan is too coarse to fit: {self.failures[self.observable]}"
                ]
            where = {1: "; the threshold lies above it", -1: "; the threshold lies below it", 0: ""}
            return [
                f"the curves of {self.observable} do not cross in the scanned range, {low:g} to "
                f"{high:g}: {self.failures[self.observable]}{where[self.side]}"
            ]
        fit, assumed = self.best.values.fit, self.best.scaling.of_values
        assert fit is not None
        sizes = ", ".join(f"{size:.0f}" for size in fit.curve.sizes)
        return [
            f"from {self.observable} at L = {sizes}"
            + ", as a power of L" * self.best.scaling.is_power
            + f"; errors assume no correction slower than L^-{assumed.exponent:.3g} "
            f"({assumed.reason})",
            *self.best.values.remarks,
        ]


def search(scanned: Scanned, observable: str | None, slowest: float | None) -> Search:
    held = [name for name in scanned.rows if scanned.rows[name]]
    if observable and len(held) > 1:
        if observable not in held:
            raise InputError(unknown("observable", observable, held))
        names = [observable]
    else:
        names = [name for name in _PREFERRED if name in held] or held
    result = Search(scanned, names)
    for name in names:
        # Without a crossing of what is sure to cross, one of the largest cluster would be false.
        if name == _PREFERRED[-1] and len(names) > 1 and (result.found or "Q1" not in names[:1]):
            break
        try:
            result.found[name] = _crossing(scanned, name, slowest)
        except NoCrossingError as error:
            result.failures[name] = str(error)
    return result


def _crossing(scanned: Scanned, name: str, slowest: float | None) -> Found:
    system, traces, entry = scanned.system, scanned.traces(name), OBSERVABLES.get(name)
    usual = (
        slowest_correction(system.dimension, system.q, entry) if system.dimension else UNKNOWN_MODEL
    )
    usual = Assumption(slowest, "you chose it") if slowest else usual
    flat = Scaling((entry and entry.spread) or _spread(traces), False, None, usual, usual)
    power = flat._replace(spread=_SPREAD_OF_A_LOGARITHM, is_power=True)
    is_positive = all(np.all(trace.values > 0) for trace in traces.values())
    if name in _RANKS and system.q == 1:
        return find_crossing(
            traces, flat._replace(limit=1, of_values=usual if slowest else BALANCED_RANK)
        )
    if not is_positive or (entry and (entry.spread or entry.trend is Trend.LIMIT)):
        return find_crossing(traces, flat)
    if entry and entry.trend is Trend.POWER:
        return find_crossing(traces, power)
    try:
        found = find_crossing(traces, power)
    except NoCrossingError as error:
        try:
            return find_crossing(traces, flat)
        except NoCrossingError as other:
            raise NoCrossingError(f"{other}; and as a power of L, {error}") from other
    return find_crossing(traces, flat) if _is_no_power(found.estimates["d"]) else found


def _is_no_power(exponent: Estimate) -> bool:
    return abs(exponent.value) < min(_LEAST_POWER, 3 * exponent.error)


def _spread(traces: dict[int, Trace]) -> float:
    return max((float(np.ptp(trace.values)) for trace in traces.values()), default=0) or 1

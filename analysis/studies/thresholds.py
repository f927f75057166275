"""The search for one model's threshold: which observable decides, and what the others say."""

import itertools
import math
from dataclasses import dataclass, field

from analysis.fits import assumptions
from analysis.fits.collapse import FEWEST_SIZES, NoCollapseError
from analysis.fits.collapse_model import Scaling
from analysis.fits.estimates import Estimate
from analysis.fits.limit_or_power import Behaviour, Choice
from analysis.fits.overrides import Overrides
from analysis.fits.threshold_fit import (
    ThresholdFit,
    fit_as_the_data_say,
    fit_as_the_user_says,
    fit_threshold,
)
from analysis.known.literature import thermal_exponent
from analysis.means.traces import Scanned
from analysis.studies.whereabouts import Whereabouts, whereabouts_in
from campaign.catalogue.corrections import BALANCED_RANK, assumption_for
from campaign.catalogue.observables import OBSERVABLES, Trend
from campaign.shared import InputError, unknown

_RANKS = ("wrap_rank", "R_rank")
_LIMITS = ("R_x", "R_any", "R_all", "Q1")
_LAST_RESORT = "C1"  # every checkpoint has it
_ERRORS_OF_A_DISAGREEMENT = 3


@dataclass(frozen=True)
class Search:
    """The first of the observables that were tried to give a threshold decides."""

    scanned: Scanned
    tried: list[str]
    found: dict[str, ThresholdFit] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def observable(self) -> str:
        return next(iter(self.found), self.tried[0])

    @property
    def best(self) -> ThresholdFit | None:
        return self.found.get(self.observable)

    @property
    def span(self) -> tuple[float, float]:
        every = [row[0] for rows in self.scanned.rows[self.observable].values() for row in rows]
        return min(every), max(every)

    @property
    def whereabouts(self) -> Whereabouts:
        return whereabouts_in(self.scanned)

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

    def doubts(self, observable: str, parameter: str) -> list[str]:
        """Return the reasons to doubt one estimate from one of the observables."""
        fit, structure = self.found[observable], self.scanned.system.structure
        doubts = structure.doubts(self.scanned.sizes) if structure else []
        doubts += fit.doubts(parameter) + self._disagreements()[:1]
        for name, known in self.known().items():
            if (gap := _gap(fit.estimates[name], Estimate(*known, 0))) > _ERRORS_OF_A_DISAGREEMENT:
                doubts.append(f"{name} is {gap:.1f} errors from its known value")
        return doubts

    def _disagreeing_pairs(self) -> list[tuple[float, str, str, str]]:
        """Return the gap, the parameter and the two observables, with the largest gap first."""
        pairs = [
            (_gap(*(self.found[name].estimates[key] for name in pair)), key, *pair)
            for pair in itertools.combinations(self.found, 2)
            for key in ("p_c", "y_t")
        ]
        return sorted((pair for pair in pairs if pair[0] > _ERRORS_OF_A_DISAGREEMENT), reverse=True)

    def _disagreements(self) -> list[str]:
        return [
            f"the observables disagree: {key} from {one} is {gap:.1f} errors from that from {other}"
            for gap, key, one, other in self._disagreeing_pairs()
        ]

    def threshold_to_follow(self) -> Estimate:
        """Return p_c with an error that reaches the values of observables that disagree."""
        ours = self.found[self.observable].estimates["p_c"]
        rivals = [
            name for _, key, *pair in self._disagreeing_pairs() if key == "p_c" for name in pair
        ]
        gaps = (abs(self.found[name].estimates["p_c"].value - ours.value) for name in rivals)
        return ours.widened(max(gaps, default=0))

    def why_not(self) -> str:
        """Say why no observable gives a threshold, and no more of its place than the data show."""
        structure, name = self.scanned.system.structure, self.observable
        if structure and (reason := structure.why_no_threshold()):
            return reason
        if len(self.scanned.rows[name]) < FEWEST_SIZES:
            return f"it takes {FEWEST_SIZES} sizes to find a threshold"
        bracket, side = self.whereabouts
        if bracket:
            return (
                f"the threshold lies between {bracket[0]:g} and {bracket[1]:g}, but the scan is "
                f"too coarse to fit: {self.failures[name]}"
            )
        scanned = "in the scanned range, {:g} to {:g}".format(*self.span)
        if side:
            where = "above" if side > 0 else "below"
            return f"the curves of {name} do not cross {scanned}; the threshold lies {where} it"
        causes = structure.doubts(self.scanned.sizes) if structure else []
        return f"the curves of {name} give no threshold {scanned}: {self.failures[name]}" + "".join(
            f". The likely cause is that {cause}" for cause in causes[:1]
        )

    def method(self, observable: str) -> str:
        """Say how an observable was fitted, and on what assumptions."""
        fit = self.found[observable]
        sizes, scaling = ", ".join(map(str, fit.collapse.model.traces)), fit.collapse.model.scaling
        method = f"a data collapse of {observable} at L = {sizes}, {fit.choice}"
        method += f"; {assumptions.in_words(scaling.assumption)}"
        if scaling.at_threshold:
            exponent, reason = scaling.at_threshold[:2]
            method += f"; at the threshold itself, none slower than L^-{exponent:.3g} ({reason})"
        return method

    def remarks(self) -> list[str]:
        """What a reader should know, though it is no reason to doubt the result."""
        structure = self.scanned.system.structure
        remarks = structure.remarks(self.scanned.sizes) if structure else []
        if self.best:
            remarks += self.best.remarks()
            remarks += [f"{name} gives no threshold: {why}" for name, why in self.failures.items()]
        return remarks


def _gap(one: Estimate, other: Estimate) -> float:
    return abs(one.value - other.value) / math.hypot(one.error, other.error)


def search(scanned: Scanned, observable: str | None, overrides: Overrides | None = None) -> Search:
    """Fit the observable that is named, or else all that can show a threshold.

    The user's `scaling` applies to the first of them; another may well scale differently.
    """
    overrides, structure = overrides or Overrides(), scanned.system.structure
    result = Search(scanned, _to_try(scanned, observable))
    for name in result.tried:
        if structure and (reason := structure.why_no_threshold()):
            result.failures[name] = reason
            continue
        # If what is sure to cross does not, a collapse of the largest cluster would be false.
        is_last_resort = name == _LAST_RESORT != result.tried[0] and name not in scanned.from_tables
        if is_last_resort and (result.found or result.tried[0] != "Q1"):
            continue
        try:
            result.found[name] = _fitted(scanned, name, overrides)
        except NoCollapseError as error:
            result.failures[name] = str(error)
        overrides = overrides._replace(scaling=None)
    return result


def _to_try(scanned: Scanned, observable: str | None) -> list[str]:
    held = [name for name in scanned.rows if scanned.rows[name]]
    if observable and len(held) > 1:
        if observable not in held:
            raise InputError(unknown("observable", observable, held))
        return [observable]
    steps = (*_RANKS, *_LIMITS) if _has_balanced_rank(scanned) else (*_LIMITS, *_RANKS)
    preferred = [name for name in (*steps, _LAST_RESORT) if name in held]
    return list(dict.fromkeys(preferred + [n for n in held if n in scanned.from_tables])) or held


def _has_balanced_rank(scanned: Scanned) -> bool:
    structure, system = scanned.system.structure, scanned.system
    return system.q == 1 and (structure.has_balanced_rank if structure else system.dimension == 2)


def _fitted(scanned: Scanned, name: str, overrides: Overrides) -> ThresholdFit:
    system, traces, entry = scanned.system, scanned.traces(name), OBSERVABLES.get(name)
    is_ours = name not in scanned.from_tables
    assumed = overrides.applied_to(assumption_for(system.entry, system.q, entry, is_ours))
    if is_ours and name in _RANKS and _has_balanced_rank(scanned) and not overrides.scaling:
        at_threshold = overrides.applied_to(BALANCED_RANK._replace(amplitudes=assumed.amplitudes))
        choice = Choice(Behaviour.LIMIT, "which is 1 by duality on a connected planar lattice")
        return fit_threshold(traces, Scaling(0, assumed, 1, at_threshold), choice)
    if overrides.scaling is not None:
        power = None if isinstance(overrides.scaling, str) else overrides.scaling
        return fit_as_the_user_says(traces, Scaling(power, assumed))
    by_theory = f"because that is how {name} scales at a threshold"
    if is_ours and name in (*_RANKS, *_LIMITS):
        return fit_threshold(traces, Scaling(0, assumed), Choice(Behaviour.LIMIT, by_theory))
    if is_ours and entry and entry.trend is Trend.POWER:
        return fit_threshold(traces, Scaling(None, assumed), Choice(Behaviour.POWER, by_theory))
    return fit_as_the_data_say(traces, Scaling(None, assumed))

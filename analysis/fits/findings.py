"""Both methods on one observable, and which of them gives each estimate."""

import functools
import math
from dataclasses import dataclass, replace

from analysis.fits import assumptions
from analysis.fits.assessment import Assessment, assess
from analysis.fits.constrained import Constrained, UnfittableError
from analysis.fits.estimates import Estimate
from analysis.fits.fitting import Fit
from analysis.fits.limit_or_power import ONLY_IF_A_LIMIT, Behaviour, Choice
from analysis.fits.scan import Advance, Scan, estimates_from, ignore, scan
from analysis.fits.settings import Plan, Settings
from analysis.means.data import Curve, Dataset
from analysis.means.distributions import pooled_density, sizes_with
from campaign.catalogue.corrections import Assumption
from campaign.catalogue.observables import DISTRIBUTIONS, Trend

BY_THE_PAPER = "by the paper's method, whose systematic error is the largest shift among fits"
_FORMS = {
    Trend.POWER: "a power of L",
    Trend.DECAY: "a power of L",
    Trend.APPROACH: "a limit plus a power of L",
    Trend.LIMIT: "a limit",
    Trend.EXCESS: "a limit plus an excess over the number of sites",
    Trend.DISTRIBUTION: "a power of the cluster size s",
}


@dataclass(frozen=True)
class Finding:
    curve: Curve
    scans: list[Scan]  # the paper's method: of the main ansatz, then of its variations
    assessment: Assessment | None  # None if only the paper's method is wanted
    lowest_l_min: int
    nudged: Curve | None = None  # the means if the threshold were higher by its error
    choice: Choice | None = None  # of the form, for an observable that we do not know
    as_a_limit: Assessment | None = None  # the other form, if the data cannot decide

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The amplitudes of an ansatz's corrections have a meaning only in the paper's method."""
        found = self._papers_estimates | self.constrained_estimates
        return {name: one.widened(self.shifts.get(name, 0)) for name, one in found.items()}

    @property
    def _papers_estimates(self) -> dict[str, Estimate]:
        return estimates_from(self.scans[0], self.scans[1:]) if self.scans else {}

    @property
    def constrained_estimates(self) -> dict[str, Estimate]:
        """Without the error of the threshold."""
        return {name: one for found in self._assessments for name, one in found.estimates.items()}

    @property
    def _assessments(self) -> list[Assessment]:
        return [found for found in (self.assessment, self.as_a_limit) if found]

    def assessment_of(self, parameter: str) -> Assessment | None:
        """Return the constrained fit that gives this estimate, if one does."""
        return next((one for one in self._assessments if parameter in one.estimates), None)

    @functools.cached_property
    def shifts(self) -> dict[str, float]:
        """How far each estimate moves if the threshold is higher by its error."""
        if self.nudged is None:
            return {}
        shifts = self.preferred.shifts(self.curve, self.nudged) if self.preferred else {}
        shifts = {name: shifts[name] for name in shifts.keys() - self.constrained_estimates.keys()}
        if self.assessment and self.assessment.fit and self.assessment.estimates:
            try:
                after = self.assessment.fit.refitted(self.nudged).estimates
            except UnfittableError:
                return shifts
            for name, before in self.assessment.estimates.items():
                shifts[name] = after[name].value - before.value
        return shifts

    def if_slower(self, parameter: str) -> Estimate | None:
        """Return the estimate if much slower corrections are allowed."""
        found = self.assessment_of(parameter)
        slower = found.slower_estimates.get(parameter) if found else None
        return slower and slower.widened(self.shifts.get(parameter, 0))

    @property
    def parameters(self) -> list[str]:
        """All that either method looks for."""
        papers = self.scans[0].hypothesis.free if self.scans else []
        return [*papers, *(name for found in self._assessments for name in found.trend.value)]

    @property
    def preferred(self) -> Fit | None:
        return self.scans[0].preferred if self.scans else None

    @property
    def best_fit(self) -> Constrained | Fit | None:
        """The one behind the results."""
        has_results = self.assessment and self.assessment.estimates
        return self.assessment.fit if self.assessment and has_results else self.preferred

    @property
    def shown_fit(self) -> Constrained | Fit | None:
        """That one, or one that failed."""
        failed = self.assessment and self.assessment.fit
        return (
            self.best_fit
            or failed
            or next((f for one in self.scans[:1] for f in one.fits if f.values), None)
        )

    def assumed(self, assumption: Assumption) -> str:
        return assumptions.in_words(assumption, "L" if self.scans else "s")

    def method(self, parameter: str) -> str:
        """Say how an estimate was made, and on what assumptions. It is empty if there is none."""
        if found := self.assessment_of(parameter):
            form = _FORMS[found.trend]
            return f"a constrained fit of {form}; {self.assumed(found.assumption)}"
        if parameter in self._papers_estimates:
            return f"{BY_THE_PAPER}, with the ansatz {self.scans[0].hypothesis}"
        return ""

    def doubts(self, parameter: str) -> list[str]:
        """About an estimate that exists."""
        doubts = []
        if self.nudged and parameter not in self.shifts:
            doubts.append("the threshold is too uncertain for these sizes")
        if found := self.assessment_of(parameter):
            return doubts + [ONLY_IF_A_LIMIT] * (found is self.as_a_limit) + found.doubts
        if self.assessment:
            doubts.append(
                f"{parameter} is by the paper's method; in ours, {self.why_not(parameter)}"
            )
        if self.preferred and self.preferred.l_min < self.lowest_l_min:
            doubts.append(
                f"too few sizes from L = {self.lowest_l_min} up, so smaller ones are fitted; "
                "corrections that the ansatz leaves out may bias the result"
            )
        if math.isnan(self._papers_estimates[parameter].sys_error):
            doubts.append(f"no other fit is good, so {parameter} has no systematic error")
        return doubts

    def why_not(self, parameter: str) -> str:
        """Why the method in use gives no estimate, and what would."""
        if self.assessment is None:
            return f"{self.scans[0].failure}. To run next: larger sizes, and more of them"
        cause = self.assessment.failure or f"the data do not determine {parameter}"
        return f"{cause}. To run next: {self.assessment.advice or 'larger sizes'}"


def finding_of(
    dataset: Dataset, name: str, plan: Plan, settings: Settings, advance: Advance = ignore
) -> Finding:
    curve, system = dataset.curve(name), dataset.system
    floor, hypotheses = settings.floor(system), plan.recipe.hypotheses(system)
    scans = [
        scan(curve, one, settings.rule, floor, lambda share: advance(share / len(hypotheses)))
        for one in hypotheses
    ]
    nudged = dataset.curve(name, is_nudged=True) if name in dataset.nudged else None
    if plan.assumption is None:
        return Finding(curve, scans, None, floor, nudged)
    used = curve.where(curve.sizes >= plan.smallest_size)
    cell = system.entry.lattice.cell if system.entry else None
    found = assess(used, plan.trend, plan.assumption, cell, of_a_limit=plan.of_a_limit)
    is_undecided = plan.choice and plan.choice.behaviour is Behaviour.EITHER
    as_a_limit = assess(used, Trend.LIMIT, plan.assumption) if is_undecided else None
    as_a_limit = as_a_limit if as_a_limit and as_a_limit.estimates else None
    return Finding(curve, scans, found, floor, nudged, plan.choice, as_a_limit)


def distribution_findings(dataset: Dataset, settings: Settings) -> dict[str, Finding]:
    """These are fitted against the size s of a cluster, which the paper's method cannot do."""
    findings = {}
    for name, distribution in DISTRIBUTIONS.items():
        if (sizes := sizes_with(dataset, name)) and not settings.only_paper:
            largest = dataset.means[distribution.largest][sizes[-1]].value
            in_length = settings.assumption(dataset, distribution.largest)
            # A cluster of s sites is about s^(1/d) wide.
            assumed = in_length._replace(
                exponent=in_length.exponent / max(1, math.log(max(1, largest), sizes[-1])),
                reason="that of lengths, over the clusters' dimension",
            )
            curve = pooled_density(dataset, name)
            found = _in_terms_of_bins(assess(curve, Trend.DISTRIBUTION, assumed))
            nudged = pooled_density(dataset, name, is_nudged=True) if dataset.nudged else None
            findings[name] = Finding(curve, [], found, 0, nudged)
    return findings


def _in_terms_of_bins(found: Assessment) -> Assessment:
    def reworded(text: str) -> str:
        return text.replace("L = ", "s = ").replace("L^", "s^").replace("sizes", "bins")

    return replace(
        found,
        failure=found.failure and reworded(found.failure),
        advice="a larger L, since only clusters much smaller than the lattice count",
        doubts=list(map(reworded, found.doubts)),
        remarks=list(map(reworded, found.remarks)),
    )

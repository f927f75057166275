"""The whole analysis of one system: every observable fitted, and compared with what is known."""

import functools
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from scipy.special import chdtrc

from analysis.fits.estimates import Estimate
from analysis.fits.findings import BY_THE_PAPER, Finding, distribution_findings, finding_of
from analysis.fits.scan import Advance, ignore
from analysis.fits.settings import Settings
from analysis.known import literature
from analysis.means.data import Dataset, System
from campaign.catalogue.models import DEFAULT_MODEL
from campaign.catalogue.observables import OBSERVABLES

_SUSPICIOUS_P_VALUE = 1e-4
_OFF_CRITICAL = (
    "away from a known critical point the means are no powers of L, so fitted dimensions mean "
    "nothing and are not shown; the CSV files still list them. If p is close to the threshold, "
    "--threshold corrects the samples to it"
)
_ORDER = ("d", "y1", "tau", "rho0", "b", "a0")
_LEADING = ("d", "rho0")  # the results for an observable of the user's own


class Comparison(NamedTuple):
    observable: str
    parameter: str
    ours: Estimate | None
    published: literature.Published | None
    exact: literature.Exact | None

    @property
    def pull_to_exact(self) -> float | None:
        if not (self.ours and self.exact):
            return None
        return (self.ours.value - self.exact.value) / self.ours.error

    @property
    def pull_to_published(self) -> float | None:
        if not (self.ours and self.published and self.published.error):
            return None
        gap = self.ours.value - self.published.value
        return gap / math.hypot(self.ours.error, self.published.error)


class Check(NamedTuple):
    """A control's plain means against its exact value, over all sizes."""

    name: str
    chi2: float
    freedom: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.freedom, self.chi2))


@dataclass(frozen=True, eq=False)
class Study:
    dataset: Dataset
    findings: dict[str, Finding]
    lowest_l_min: int
    guessed: frozenset[str] = frozenset()  # observables that nothing names

    @property
    def system(self) -> System:
        return self.dataset.system

    @property
    def has_results(self) -> bool:
        """A p that stands alone on a lattice with no known threshold is taken to be meant as it."""
        is_known = self.system.entry is not None and self.system.entry.threshold is not None
        return self.system.is_critical or not (is_known or self.dataset.is_in_a_scan)

    def estimate(self, observable: str, parameter: str) -> Estimate | None:
        finding = self.findings.get(observable)
        return finding.estimates.get(parameter) if finding else None

    @functools.cached_property
    def _known(
        self,
    ) -> tuple[dict[literature.Key, literature.Published], dict[literature.Key, literature.Exact]]:
        return literature.published(self.system), literature.exact(self.system)

    def comparison(self, observable: str, parameter: str) -> Comparison:
        key, (published, exact) = (observable, parameter), self._known
        return Comparison(*key, self.estimate(*key), published.get(key), exact.get(key))

    def comparisons(self) -> list[Comparison]:
        """Those of the results that are printed, whether or not they have an estimate."""
        keys = [(name, key) for name, one in OBSERVABLES.items() for key in one.results]
        keys.sort(key=lambda key: _ORDER.index(key[1]))
        keys += [
            (name, key) for name in self.findings if name not in OBSERVABLES for key in _LEADING
        ]
        return [
            self.comparison(*key)
            for key in keys
            if key[0] in self.findings and key[1] in self.findings[key[0]].parameters
        ]

    def checks(self) -> list[Check]:
        return [
            Check(name, sum(pull**2 for pull in pulls), len(pulls))
            for name, pulls in self.dataset.control_pulls.items()
        ]

    def methods(self) -> list[str]:
        """How the results were fitted, and on what assumption."""
        names = defaultdict(list)
        for name, finding in self.findings.items():
            found = finding.assessment
            names[finding.assumed(found.assumption) if found else BY_THE_PAPER].append(name)
        return [
            (f"{', '.join(some)}: " if len(names) > 1 else "") + method
            for method, some in names.items()
        ]

    def doubts(self) -> list[str]:
        """About all the results at once."""
        doubts = [
            f"the exact check {check.name} fails: chi2 = {check.chi2:.1f}, {check.freedom} sizes"
            for check in self.checks()
            if check.p_value < _SUSPICIOUS_P_VALUE
        ]
        if not self.system.is_critical and (self.system.entry or not self.has_results):
            doubts.append("this p is not known to be critical, so the forms need not hold")
        if structure := self.system.structure:
            doubts += [*filter(None, [structure.why_no_threshold()])]
            doubts += structure.doubts(self.dataset.sizes)
        return doubts

    def notes(self) -> list[str]:
        """Return what a reader should know, beside the verdicts and the methods."""
        if not self.has_results:
            return [_OFF_CRITICAL, *self.dataset.notes]
        dataset, remarks = self.dataset, list(self.dataset.notes)
        if self.system.entry is None:
            remarks.append(
                "this model is taken as critical, and nothing is compared. Settings that are not "
                f"given under its name are those of {DEFAULT_MODEL.name}"
            )
        if structure := self.system.structure:
            remarks += structure.remarks(dataset.sizes)
        if dataset.plain_sizes:
            sizes = ", ".join(map(str, dataset.plain_sizes))
            remarks.append(
                f"plain means at L = {sizes}: too few distinct samples for control variates"
            )
        for name, finding in self.findings.items():
            if finding.choice:
                remarks.append(f"{name} is {finding.choice}")
            elif name in self.guessed:
                ansatz = finding.scans[0].hypothesis
                remarks.append(f"{name} has no fit settings, so its trend chose: {ansatz}")
            usable = dataset.untrusted_sizes | set(finding.curve.sizes)
            if left_out := sorted(dataset.means.get(name, {}).keys() - usable):
                sizes = ", ".join(map(str, left_out))
                remarks.append(f"{name}: L = {sizes} left out, for a zero or unknown error")
            if finding.assessment:
                remarks += [f"{name}: {remark}" for remark in finding.assessment.remarks]
        return remarks


def study_of(dataset: Dataset, settings: Settings, advance: Advance = ignore) -> Study:
    """`advance` counts in observables."""
    findings = {
        name: finding_of(dataset, name, plan, settings, advance)
        for name, plan in settings.plans_for(dataset).items()
    }
    findings |= distribution_findings(dataset, settings)
    section = settings.section_for(dataset.system)
    guessed = frozenset(findings.keys() - {*section.recipes, *OBSERVABLES})
    return Study(dataset, findings, section.lowest_l_min, guessed)

"""The whole analysis of one system: every observable scanned, estimated and compared."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from scipy.special import chdtrc

from analysis.fits.fitting import Fit
from analysis.fits.scan import Advance, Estimate, Scan, estimates_from, ignore, scan
from analysis.fits.settings import Recipe, Settings
from analysis.known import literature
from analysis.means.data import Curve, Dataset, System
from campaign.catalogue.models import DEFAULT_MODEL
from campaign.catalogue.observables import OBSERVABLES

_SUSPICIOUS_P_VALUE = 1e-4
_ORDER = ("d", "y1", "rho0", "a0")
_LEADING = ("d", "rho0")  # the results for an observable of the user's own


@dataclass(frozen=True)
class Finding:
    """What the fits say about one observable."""

    curve: Curve
    scans: list[Scan]  # of the main ansatz, then of its variations
    estimates: dict[str, Estimate]

    @property
    def preferred(self) -> Fit | None:
        return self.scans[0].preferred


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


@dataclass(frozen=True)
class Study:
    dataset: Dataset
    findings: dict[str, Finding]
    lowest_l_min: int
    guessed: frozenset[str] = frozenset()  # observables that the settings do not name

    @property
    def system(self) -> System:
        return self.dataset.system

    def estimate(self, observable: str, parameter: str) -> Estimate | None:
        finding = self.findings.get(observable)
        return finding.estimates.get(parameter) if finding else None

    def comparisons(self) -> list[Comparison]:
        published, exact = literature.published(self.system), literature.exact(self.system)
        keys = [(name, key) for name, one in OBSERVABLES.items() for key in one.results]
        keys.sort(key=lambda key: _ORDER.index(key[1]))
        keys += [
            (name, key) for name in self.findings if name not in OBSERVABLES for key in _LEADING
        ]
        return [
            Comparison(*key, self.estimate(*key), published.get(key), exact.get(key))
            for key in keys
            if key[0] in self.findings and key[1] in self.findings[key[0]].scans[0].hypothesis.free
        ]

    def checks(self) -> list[Check]:
        return [
            Check(name, sum(pull**2 for pull in pulls), len(pulls))
            for name, pulls in self.dataset.control_pulls.items()
        ]

    def notes(self) -> list[str]:
        """Everything that a reader must know before quoting a number."""
        dataset, notes = self.dataset, list(self.dataset.notes)
        if self.system.entry is None:
            notes.append(
                f"this model is taken as critical, and nothing is compared. Settings that are not "
                f"given under its name are those of {DEFAULT_MODEL.name}, with its corrections"
            )
        elif not self.system.is_critical:
            notes.append(
                "this p is not critical, so the ansatzes need not hold; nothing is compared"
            )
        if dataset.plain_sizes:
            sizes = ", ".join(map(str, dataset.plain_sizes))
            notes.append(
                f"plain means at L = {sizes}: too few distinct samples for control variates"
            )
        notes += [
            f"the exact check {check.name} fails: chi2 = {check.chi2:.1f}, {check.freedom} sizes"
            for check in self.checks()
            if check.p_value < _SUSPICIOUS_P_VALUE
        ]
        notes += [
            f"{name} has no fit settings, so its trend chose: {one.scans[0].hypothesis}"
            for name, one in self.findings.items()
            if name in self.guessed
        ]
        if small := [
            name
            for name, finding in self.findings.items()
            if finding.preferred and finding.preferred.l_min < self.lowest_l_min
        ]:
            notes.append(
                f"{', '.join(small)}: too few sizes from L = {self.lowest_l_min} up, so smaller "
                "ones are fitted; corrections that the ansatz leaves out may bias the result"
            )
        for name in self.findings:
            notes += self._notes_on(name)
        return notes

    def _notes_on(self, name: str) -> list[str]:
        finding, notes = self.findings[name], []
        usable = self.dataset.untrusted_sizes | set(finding.curve.sizes)
        if left_out := sorted(self.dataset.means[name].keys() - usable):
            sizes = ", ".join(map(str, left_out))
            notes.append(f"{name}: L = {sizes} left out, for a zero or unknown error")
        if not finding.estimates:
            notes.append(f"{name}: no estimate; {finding.scans[0].failure}")
        elif unknown := [p for p, one in finding.estimates.items() if math.isnan(one.sys_error)]:
            notes.append(
                f"{name}: no other fit is good, so {', '.join(unknown)} has no systematic error"
            )
        return notes


def finding_of(
    curve: Curve, recipe: Recipe, system: System, settings: Settings, advance: Advance = ignore
) -> Finding:
    floor, hypotheses = settings.floor(system), recipe.hypotheses(system)
    scans = [
        scan(curve, one, settings.rule, floor, lambda share: advance(share / len(hypotheses)))
        for one in hypotheses
    ]
    return Finding(curve, scans, estimates_from(scans[0], scans[1:]))


def study_of(dataset: Dataset, settings: Settings, advance: Advance = ignore) -> Study:
    """`advance` counts in observables."""
    findings = {
        name: finding_of(dataset.curve(name), recipe, dataset.system, settings, advance)
        for name, recipe in settings.recipes_for(dataset).items()
    }
    named = {*settings.recipes[settings.section_for(dataset.system)], *OBSERVABLES}
    floor = settings.floor(dataset.system)
    return Study(dataset, findings, floor, frozenset(findings.keys() - named))

"""Fit settings: configs/fits.yaml, the catalogue's assumptions, and what the user changes."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from analysis.fits.limit_or_power import Behaviour, Choice, chosen_by_the_user
from analysis.fits.overrides import OVERRIDE_KEYS, Overrides
from analysis.fits.recipes import Recipe, names_an_ansatz, read_recipe
from analysis.fits.scan import Rule
from analysis.fits.trends import choice_for
from analysis.means.data import Curve, Dataset, System
from campaign.catalogue.corrections import Assumption, assumption_for
from campaign.catalogue.models import DEFAULT_MODEL, MODELS, Model
from campaign.catalogue.observables import OBSERVABLES, Trend
from campaign.shared import Entry, probability, read_document, shipped, whole_number

_FLOOR = "lowest_l_min"
# An observable with no settings takes those of one with the same trend.
_STAND_INS: dict[Trend | None, str] = {
    Trend.POWER: "C_lf",
    Trend.DECAY: "rho_pb",
    Trend.APPROACH: "rho_n",
    Trend.LIMIT: "burnt_share",
    Trend.EXCESS: "burnt_share",
}


class Plan(NamedTuple):
    """How one observable is fitted."""

    recipe: Recipe
    trend: Trend
    assumption: Assumption | None  # None: by the paper's method alone
    smallest_size: int
    of_a_limit: Assumption | None = None  # if an approach has to be fitted as a plain limit
    choice: Choice | None = None  # of the trend, for an observable that we do not know


@dataclass(frozen=True)
class Section:
    """The settings of one model."""

    recipes: dict[str, Recipe] = field(default_factory=dict)
    lowest_l_min: int = 0
    # What only a user's file sets:
    smallest_size: int = 0
    own_recipes: frozenset[str] = frozenset()
    overrides: Mapping[str | None, Overrides] = field(default_factory=dict)  # None: for all


@dataclass(frozen=True)
class Settings:
    rule: Rule
    usual: Mapping[str, Section]  # by model
    changed: Mapping[str, Section] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    only_paper: bool = False
    overrides: Overrides = field(default_factory=Overrides)  # from the command line

    def with_options(
        self, only_paper: bool, overrides: Overrides, datasets: Sequence[Dataset]
    ) -> "Settings":
        """Return these settings with what the command line, or a call from Python, says."""
        notes = list(self.notes)
        if overrides.scaling is not None and all(
            one.means.keys() <= OBSERVABLES.keys() for one in datasets
        ):
            notes.append("--scaling changes nothing, since the form of every observable is known")
        return replace(self, only_paper=only_paper, overrides=overrides, notes=notes)

    def section_for(self, system: System) -> Section:
        return self.changed.get(system.model) or _nearest(system.entry, self.usual)

    def floor(self, system: System) -> int:
        return self.section_for(system).lowest_l_min

    def plans_for(self, dataset: Dataset) -> dict[str, Plan]:
        """For all that it holds, but those of our observables that are never fitted."""
        first = (name for name in self.section_for(dataset.system).recipes if name in dataset.means)
        plans = {
            name: self._plan(dataset, name) for name in dict.fromkeys([*first, *dataset.means])
        }
        return {name: plan for name, plan in plans.items() if plan}

    def _plan(self, dataset: Dataset, name: str) -> Plan | None:
        system, section, curve = (
            dataset.system,
            self.section_for(dataset.system),
            dataset.curve(name),
        )
        is_papers = self.only_paper or name in section.own_recipes
        trend = papers_trend = _trend_of(name, curve)
        if trend is Trend.EXCESS and (system.q != 1 or system.dimension is None):
            trend = Trend.LIMIT  # with q, the energy's correction hides the excess
        if choice := None if name in OBSERVABLES else self._choice(dataset, name, is_papers):
            trend = Trend.LIMIT if choice.behaviour is Behaviour.LIMIT else Trend.POWER
            papers_trend = papers_trend if choice.behaviour is Behaviour.EITHER else trend
        recipe = section.recipes.get(name) or section.recipes.get(_STAND_INS.get(papers_trend, ""))
        if recipe is None:
            return None
        return Plan(
            recipe,
            trend or Trend.LIMIT,
            None if is_papers else self.assumption(dataset, name),
            section.smallest_size,
            self.assumption(dataset, name, as_a_limit=True),
            choice,
        )

    def _choice(self, dataset: Dataset, name: str, is_papers: bool) -> Choice | None:
        if (scaling := self._overrides(dataset.system, name).scaling) is not None:
            return chosen_by_the_user(None if isinstance(scaling, str) else scaling)
        curve, smallest = dataset.curve(name), self.section_for(dataset.system).smallest_size
        used = curve.where(curve.sizes >= smallest)
        return None if is_papers else choice_for(used, self.assumption(dataset, name))

    def _overrides(self, system: System, name: str) -> Overrides:
        given, nothing = self.section_for(system).overrides, Overrides()
        return self.overrides.before(given.get(name, nothing)).before(given.get(None, nothing))

    def assumption(self, dataset: Dataset, name: str, as_a_limit: bool = False) -> Assumption:
        observable, system = OBSERVABLES.get(name), dataset.system
        if observable and as_a_limit:
            observable = replace(observable, trend=Trend.LIMIT)
        # A table that names no model is taken as the default one, which says nothing of its own
        # observables.
        model = None if observable is None and system.entry is DEFAULT_MODEL else system.entry
        usual = assumption_for(model, system.q, observable, name not in dataset.from_tables)
        return self._overrides(system, name).applied_to(usual)


def _nearest(model: Model | None, usual: Mapping[str, Section]) -> Section:
    """Its own settings, or else the first of a model that is nearest in dimension."""
    model = model or DEFAULT_MODEL
    gaps = {name: abs(MODELS[name].lattice.dimension - model.lattice.dimension) for name in usual}
    return usual.get(model.name) or usual[min(gaps, key=gaps.__getitem__)]


def _trend_of(name: str, curve: Curve | None) -> Trend | None:
    """The paper's method has no test of a form, so a glance at the means picks its ansatz."""
    if name in OBSERVABLES:
        return OBSERVABLES[name].trend
    if curve is None:
        return None
    return Trend.POWER if curve.is_a_power else Trend.LIMIT


def read_settings(path: Path | None = None, datasets: Sequence[Dataset] = ()) -> Settings:
    """What a user's file leaves out keeps its default. Its names must be ours or the datasets'."""
    entries = read_document(shipped("configs") / "fits.yaml").fields(("rule", *MODELS))
    rule = entries.pop("rule").fields(Rule.__dataclass_fields__)
    usual = {}
    for model, entry in entries.items():
        section, _ = _changed(Section(), entry, ())
        usual[model] = Section(section.recipes, section.lowest_l_min)
    if path is None:
        return Settings(_rule(rule), usual)

    models = MODELS | {dataset.system.model: dataset.system.entry for dataset in datasets}
    entries = read_document(path, may_be_empty=True).fields(("rule", *models), kind="model")
    notes, changed = [] if entries else [f"{path} is empty, and changes nothing"], {}
    if "rule" in entries:
        rule |= entries.pop("rule").fields(Rule.__dataclass_fields__)
        notes.append(f"the rule in {path} governs only fits by the paper's method")
    for model, entry in entries.items():
        held = [dataset for dataset in datasets if dataset.system.model == model]
        changed[model], unused = _changed(_nearest(models[model], usual), entry, held)
        notes += [
            f"{path} has settings for {name}, which no input holds" for name in unused if held
        ]
    if entries and datasets and not entries.keys() & {one.system.model for one in datasets}:
        notes.append(f"{path} has settings only for {', '.join(entries)}, which no input holds")
    return Settings(_rule(rule), usual, changed, notes)


def _changed(
    section: Section, changes: Entry, datasets: Sequence[Dataset]
) -> tuple[Section, list[str]]:
    """And the names that are neither ours nor the datasets'."""
    curves = {name: dataset.curve(name) for dataset in datasets for name in dataset.means}
    known = list(dict.fromkeys([_FLOOR, *OVERRIDE_KEYS, *OBSERVABLES, *curves]))
    # A file may serve several inputs, so a name that is like no other is no slip of the pen.
    written = [key.text() for key, value in changes.pairs() if names_an_ansatz(value)]
    foreign = [name for name in written if not _is_like_any(name, known)]
    entries = changes.fields([*known, *foreign], kind="observable")
    overrides: dict[str | None, Overrides] = {None: _popped_overrides(entries)}
    if entry := entries.pop(_FLOOR, None):
        floor = entry.parsed(lambda text: whole_number(text, 0, 10**9))
        section = replace(section, lowest_l_min=floor, smallest_size=floor)
    recipes = {}
    for name, entry in entries.items():
        stand_in = _STAND_INS.get(_trend_of(name, curves.get(name)), "")
        recipe = read_recipe(entry, section.recipes.get(name) or section.recipes.get(stand_in))
        given = {key.text().lower(): value for key, value in entry.pairs()}
        keys = ", ".join(key for key in OVERRIDE_KEYS if key in given)
        overrides[name] = _popped_overrides(given)
        if not keys:
            recipes[name] = recipe
        elif given:
            raise entry.error(f"{keys} is for the default method, and an ansatz for the paper's")
    own = frozenset(recipes)
    return replace(
        section, recipes=section.recipes | recipes, own_recipes=own, overrides=overrides
    ), foreign


def _popped_overrides(fields: dict[str, Entry]) -> Overrides:
    return Overrides._make(
        fields.pop(key).parsed(read) if key in fields else None
        for key, read in OVERRIDE_KEYS.items()
    )


def _is_like_any(name: str, known: Collection[str]) -> bool:
    return bool(difflib.get_close_matches(name.lower(), [one.lower() for one in known], n=1))


def _rule(fields: Mapping[str, Entry]) -> Rule:
    return Rule(
        fields["min_p_value"].parsed(probability),
        fields["min_drop_p_value"].parsed(probability),
        fields["min_degrees_of_freedom"].parsed(lambda text: whole_number(text, 1, 1000)),
        fields["later_cutoffs"].parsed(lambda text: whole_number(text, 0, 1000)),
    )

"""Fit settings: configs/fits.yaml, and what a user's file changes in it."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from analysis.fits.ansatzes import ANSATZES, Ansatz, Hypothesis
from analysis.fits.scan import Rule
from analysis.means.data import Curve, Dataset, System
from campaign.catalogue.coulomb_gas import correction_exponents
from campaign.catalogue.models import DEFAULT_MODEL, MODELS, Model
from campaign.catalogue.observables import OBSERVABLES, Trend
from campaign.shared import (
    Entry,
    InputError,
    exact_number,
    probability,
    read_document,
    shipped,
    whole_number,
)

_NAMED = tuple(correction_exponents(1))  # values that depend on q
_FREE = "free"
_FLOOR = "lowest_l_min"
# An observable with no settings takes those of one with the same trend.
_STAND_INS = {
    Trend.POWER: "C_lf",
    Trend.DECAY: "rho_pb",
    Trend.APPROACH: "rho_n",
    Trend.LIMIT: "burnt_share",
}
Choices = Mapping[str, float | str]


@dataclass(frozen=True)
class Recipe:
    """How one observable is fitted."""

    ansatz: Ansatz
    choices: Choices
    variations: tuple[Choices, ...]

    def hypotheses(self, system: System) -> list[Hypothesis]:
        """The main one first."""
        hypotheses = []
        for changes in ({}, *self.variations):
            fixed = {
                name: _named_value(value, system) if isinstance(value, str) else value
                for name, value in {**self.choices, **changes}.items()
                if value != _FREE
            }
            if (hypothesis := Hypothesis(self.ansatz, fixed)) not in hypotheses:
                hypotheses.append(hypothesis)
        return hypotheses


def _named_value(name: str, system: System) -> float:
    if system.q > 4:
        raise InputError(f"the exponent `{name}` exists only up to q = 4, not for {system}")
    return correction_exponents(system.q)[name]


@dataclass(frozen=True)
class Settings:
    rule: Rule
    recipes: Mapping[str, Mapping[str, Recipe]]  # by model, then observable
    lowest_l_min: Mapping[str, int]  # by model
    notes: list[str] = field(default_factory=list)

    def section_for(self, system: System) -> str:
        return (
            system.model if system.model in self.recipes else _nearest(system.entry, self.recipes)
        )

    def floor(self, system: System) -> int:
        return self.lowest_l_min[self.section_for(system)]

    def recipes_for(self, dataset: Dataset) -> dict[str, Recipe]:
        """For all that it holds, but those of our observables that are never fitted."""
        recipes = self.recipes[self.section_for(dataset.system)]
        held = {name: recipe for name, recipe in recipes.items() if name in dataset.means}
        return held | {
            name: recipes[_STAND_INS[trend]]
            for name in dataset.means
            if name not in recipes
            and (trend := _trend_of(name, dataset.curve(name)))
            and _STAND_INS[trend] in recipes
        }


def _nearest(model: Model | None, sections: Collection[str]) -> str:
    """Whose settings a model with none takes: the first's that is nearest in dimension."""
    dimension = (model or DEFAULT_MODEL).lattice.dimension
    built_in = (name for name in sections if name in MODELS)
    return min(built_in, key=lambda name: abs(MODELS[name].lattice.dimension - dimension))


def _trend_of(name: str, curve: Curve | None) -> Trend | None:
    if name in OBSERVABLES:
        return OBSERVABLES[name].trend
    if curve is None:
        return None
    return Trend.POWER if curve.is_a_power else Trend.LIMIT


def read_settings(path: Path | None = None, datasets: Sequence[Dataset] = ()) -> Settings:
    """What a user's file leaves out keeps its default. Its names must be ours or the datasets'."""
    sections = read_document(shipped("configs") / "fits.yaml").fields(("rule", *MODELS))
    rule = sections.pop("rule").fields(Rule.__dataclass_fields__)
    recipes: dict[str, dict[str, Recipe]] = {model: {} for model in sections}
    floors: dict[str, int] = {}
    for model, section in sections.items():
        _read_section(section, model, recipes[model], floors, ())
    if path is None:
        return Settings(_rule(rule), recipes, floors)

    models = dict.fromkeys([*MODELS, *(dataset.system.model for dataset in datasets)])
    sections = read_document(path, may_be_empty=True).fields(("rule", *models), kind="model")
    notes = [] if sections else [f"{path} is empty, and changes nothing"]
    if "rule" in sections:
        rule |= sections.pop("rule").fields(Rule.__dataclass_fields__)
    usual = {model: dict(of_model) for model, of_model in recipes.items()}
    for model, section in sections.items():
        held = [dataset for dataset in datasets if dataset.system.model == model]
        of_model = recipes.setdefault(model, dict(usual[_nearest(MODELS.get(model), usual)]))
        floors.setdefault(model, floors[_nearest(MODELS.get(model), usual)])
        unused = _read_section(section, model, of_model, floors, held)
        notes += [
            f"{path} has settings for {name}, which no input holds" for name in unused if held
        ]
    if sections and datasets and not sections.keys() & {one.system.model for one in datasets}:
        notes.append(f"{path} has settings only for {', '.join(sections)}, which no input holds")
    return Settings(_rule(rule), recipes, floors, notes)


def _read_section(
    section: Entry,
    model: str,
    recipes: dict[str, Recipe],
    floors: dict[str, int],
    datasets: Sequence[Dataset],
) -> list[str]:
    """Update `recipes` and `floors`; return the names that are neither ours nor the datasets'."""
    curves = {name: dataset.curve(name) for dataset in datasets for name in dataset.means}
    known = list(dict.fromkeys([_FLOOR, *OBSERVABLES, *curves]))
    # A file may serve several inputs, so a name that is like no other is no slip of the pen.
    written = [key.text() for key, value in section.pairs() if _names_an_ansatz(value)]
    foreign = [name for name in written if not _is_like_any(name, known)]
    for name, entry in section.fields([*known, *foreign], kind="observable").items():
        if name == _FLOOR:
            floors[model] = entry.parsed(lambda text: whole_number(text, 0, 10**9))
        else:
            default = recipes.get(name)
            if default is None and (trend := _trend_of(name, curves.get(name))):
                default = recipes.get(_STAND_INS[trend])
            recipes[name] = _recipe(entry, default)
    return foreign


def _is_like_any(name: str, known: Collection[str]) -> bool:
    return bool(difflib.get_close_matches(name.lower(), [one.lower() for one in known], n=1))


def _names_an_ansatz(entry: Entry) -> list[Entry]:
    pairs = entry.pairs() if entry.is_mapping else []
    return [value for key, value in pairs if key.text().lower() == "ansatz"]


def _rule(fields: Mapping[str, Entry]) -> Rule:
    return Rule(
        fields["min_p_value"].parsed(probability),
        fields["min_drop_p_value"].parsed(probability),
        fields["min_degrees_of_freedom"].parsed(lambda text: whole_number(text, 1, 1000)),
        fields["later_cutoffs"].parsed(lambda text: whole_number(text, 0, 1000)),
    )


def _recipe(entry: Entry, default: Recipe | None) -> Recipe:
    """One that names its ansatz starts with all parameters free; another changes the default."""
    if named := _names_an_ansatz(entry):
        default = Recipe(ANSATZES[named[0].choice(ANSATZES, "ansatz")], {}, ())
    elif default is None:
        raise entry.error(f"the key 'ansatz' is missing; use {' or '.join(ANSATZES)}")
    parameters, variations = default.ansatz.parameters, default.variations
    fields = entry.fields(("ansatz", "variations", *parameters))
    fields.pop("ansatz", None)
    if listed := fields.pop("variations", None):
        variations = tuple(_choices(one.fields(parameters)) for one in listed.items(or_none=True))
    recipe = Recipe(default.ansatz, {**default.choices, **_choices(fields)}, variations)
    if not all(one.free for one in recipe.hypotheses(System(DEFAULT_MODEL.name, 0.5, 1))):
        raise entry.error("every parameter is fixed, so there is nothing to fit")
    return recipe


def _choices(fields: Mapping[str, Entry]) -> Choices:
    return {name: entry.parsed(_choice) for name, entry in fields.items()}


def _choice(text: str) -> float | str:
    if text.lower() in (_FREE, *_NAMED):
        return text.lower()
    try:
        return float(exact_number(text))
    except ValueError as error:
        raise ValueError(f"{error}; or write {', '.join((_FREE, *_NAMED))}") from error

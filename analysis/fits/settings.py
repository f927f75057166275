"""Fit settings: configs/fits.yaml, and what a user's file changes in it."""

import difflib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from analysis.fits.ansatzes import ANSATZES, Ansatz, Hypothesis
from analysis.fits.scan import Rule
from analysis.known.exact import coupling, exponents, leading_correction, perimeter_correction
from analysis.means.data import Curve, Dataset, System
from analysis.symbols import OBSERVABLES
from campaign.catalogue.thresholds import MODEL_NAMES
from campaign.reading.document import Entry, read_document
from campaign.reading.numbers import exact_number, probability, whole_number
from campaign.terminal.errors import InputError
from campaign.terminal.shipped import shipped

# Values that depend on q.
_NAMED: dict[str, Callable[[float], float]] = {
    "x2": lambda q: exponents(q)["x_2"],
    "energy": lambda q: 6 / coupling(q) - 1,
    "leading": leading_correction,
    "perimeter": perimeter_correction,
}
_FREE = "free"
_FLOOR = "lowest_l_min"
# Whose settings a model or an observable of the user's own starts from.
STAND_IN_MODEL = "square-bond"
_STAND_IN_FOR_A_POWER, _STAND_IN_FOR_A_LIMIT = "C_lf", "burnt_share"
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
    return _NAMED[name](system.q)


@dataclass(frozen=True)
class Settings:
    rule: Rule
    recipes: Mapping[str, Mapping[str, Recipe]]  # by model, then observable
    lowest_l_min: Mapping[str, int]  # by model
    notes: list[str] = field(default_factory=list)

    def floor(self, model: str) -> int:
        return self.lowest_l_min.get(model, self.lowest_l_min[STAND_IN_MODEL])

    def recipes_for(self, dataset: Dataset) -> dict[str, Recipe]:
        """For all that it holds, but those of our observables that are never fitted."""
        recipes = self.recipes.get(dataset.system.model, self.recipes[STAND_IN_MODEL])
        held = {name: recipe for name, recipe in recipes.items() if name in dataset.means}
        return held | {
            name: _stand_in(recipes, dataset.curve(name))
            for name in dataset.means
            if name not in recipes and name not in OBSERVABLES
        }


def _stand_in(recipes: Mapping[str, Recipe], curve: Curve) -> Recipe:
    return recipes[_STAND_IN_FOR_A_POWER if curve.is_a_power else _STAND_IN_FOR_A_LIMIT]


def read_settings(path: Path | None = None, datasets: Sequence[Dataset] = ()) -> Settings:
    """What a user's file leaves out keeps its default. Its names must be ours or the datasets'."""
    sections = read_document(shipped("configs") / "fits.yaml").fields(("rule", *MODEL_NAMES))
    rule = sections.pop("rule").fields(Rule.__dataclass_fields__)
    recipes: dict[str, dict[str, Recipe]] = {model: {} for model in sections}
    floors: dict[str, int] = {}
    for model, section in sections.items():
        _read_section(section, model, recipes[model], floors, ())
    if path is None:
        return Settings(_rule(rule), recipes, floors)

    models = dict.fromkeys([*MODEL_NAMES, *(dataset.system.model for dataset in datasets)])
    sections = read_document(path, may_be_empty=True).fields(("rule", *models), kind="model")
    notes = [] if sections else [f"{path} is empty, and changes nothing"]
    if "rule" in sections:
        rule |= sections.pop("rule").fields(Rule.__dataclass_fields__)
    stand_ins = dict(recipes[STAND_IN_MODEL])
    for model, section in sections.items():
        held = [dataset for dataset in datasets if dataset.system.model == model]
        of_model = recipes.setdefault(model, dict(stand_ins))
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
            if default is None and name in curves:
                default = _stand_in(recipes, curves[name])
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
    if not all(one.free for one in recipe.hypotheses(System(STAND_IN_MODEL, 0.5, 1))):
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

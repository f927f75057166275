"""This module reads a campaign file into a Campaign, or refuses it and names the line at fault."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from campaign.catalogue.geometries import Geometry
from campaign.catalogue.models import Model
from campaign.catalogue.observables import Column, group_names
from campaign.catalogue.systems import Point, System, nearly_equal_systems
from campaign.parsing.document import Entry, parse_document, read_document
from campaign.parsing.numbers import exact_number, seed_number, whole_number
from campaign.parsing.text import is_checkpoint
from campaign.reading.lattice import read_model
from campaign.reading.probabilities import MAX_POINTS, read_probabilities, read_values
from campaign.terminal.console import warn
from campaign.terminal.errors import InputError

MAX_SAMPLES = 10**15
MAX_CHAINS = 4096
MAX_BURN_IN = 10**12
_ALMOST_CRITICAL = 1e-6
_KEYS = (
    "name",
    "model",
    "lattice",
    "threshold",
    "seed",
    "sizes",
    "samples",
    "p",
    "q",
    "observables",
    "chains",
    "burn_in",
)

Counts = dict[int, int]  # of samples, by L


@dataclass(frozen=True)
class Campaign:
    """What the user asks for: a number of samples at each point of one model, from one seed."""

    name: str
    model: Model
    seed: int
    samples: Mapping[Point, int]
    chains: int | None = None  # None: as in the output file, or else the default
    burn_in: int | None = None
    groups: tuple[str, ...] = ()  # of observables, beside the default ones
    is_a_range: bool = False  # p is given by its ends and a step

    @property
    def sizes(self) -> list[int]:
        return sorted({point.L for point in self.samples})

    @property
    def systems(self) -> set[System]:
        return {point.system for point in self.samples}

    def columns(self, point: Point) -> tuple[Column, ...]:
        return self.model.columns(point.L, self.groups)


def read_campaign(path: Path) -> Campaign:
    """Read and check a campaign file. Anything doubtful but allowed is printed as a warning."""
    if is_checkpoint(path) and path.exists():
        raise InputError(f"{path} is a checkpoint; this command wants the campaign file (YAML)")
    return _checked(path, _parsed(path, read_document(path)))


def campaign_from(mapping: Mapping[str, Any]) -> Campaign:
    """Return the campaign for a mapping with the keys of a campaign file, by the same rules."""
    path, text = Path("campaign"), yaml.safe_dump(_plain(mapping), sort_keys=False)
    try:
        return _checked(path, _parsed(path, parse_document(path, text)))
    except InputError as error:
        raise InputError(re.sub(r"^campaign, line \d+: ", "", str(error))) from None


def _plain(value: Any) -> Any:
    """Turn Python values into nested text, so that they can go through the reader of files."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0:
        return [_plain(item) for item in value]
    return str(value)


def _checked(path: Path, campaign: Campaign) -> Campaign:
    """Make the checks that need the whole campaign, and print the warnings about it."""
    for doubt in _warnings_about(campaign):
        warn(f"{path}: {doubt}")
    return campaign


def _warnings_about(campaign: Campaign) -> list[str]:
    """Return warnings about likely mistakes. They are not refused, because a checkpoint may already
    hold such points."""
    systems, geometry = campaign.systems, campaign.model.geometry
    warnings = nearly_equal_systems(systems)
    warnings += [flaw.description for flaw in geometry.flaws(campaign.sizes)]
    warnings += geometry.remarks(campaign.sizes)
    # A threshold that the user declares has an error, so a p beside it is no slip.
    for system in [] if geometry.own_cell else sorted(systems):
        critical = System.critical(system.model, system.q)
        if critical in systems or critical.p is None or system.p is None:
            continue
        if abs(system.p - critical.p) < _ALMOST_CRITICAL:
            warnings.append(
                f"p = {system.p!r} is not the threshold {critical.p!r}, and makes a separate "
                "system, which lacks the exact controls; write `p: critical` if the threshold is "
                "meant"
            )
    return warnings


def _parsed(path: Path, document: Entry) -> Campaign:
    """Build the campaign from the file's entries. Every combination of q, p and L
    becomes a point."""
    fields = document.fields(_KEYS, required=("model", "seed"))
    model = read_model(fields)
    if not model.has_q:
        for key in fields.keys() & {"q", "chains", "burn_in"}:
            raise fields[key].error(f"the model {model.name} takes no {key}")
    elif "q" not in fields:
        raise fields["model"].error(f"{model.name} needs the key 'q'")

    if "q" in fields and fields["q"].is_mapping:
        listing, sizes_at = fields["q"], _sizes_under_each_q(model, fields)
    elif "sizes" in fields:
        listing, sizes_at = fields["sizes"], _same_sizes_at_every_q(model, fields)
    else:
        raise document.error("the key 'sizes' is missing")
    probabilities = read_probabilities(fields["p"]) if "p" in fields else [None]
    critical = {q: System.critical(model, q) for q in sizes_at}
    if None in probabilities and any(system.p is None for system in critical.values()):
        raise fields.get("p", fields["model"]).error(
            f"the threshold of {model.name} is not known, so the key 'p' must give a number"
        )
    points = sum(map(len, sizes_at.values())) * len(probabilities)
    if points > MAX_POINTS:
        raise listing.error(f"{points} points (p, q, L) are past the limit of {MAX_POINTS}")

    name = fields.get("name")

    def whole(key: str, least: int, most: int) -> int | None:
        return _whole(fields[key], least, most) if key in fields else None

    return Campaign(
        name=_printable(name.text() if name and not name.is_blank else path.stem),
        model=model,
        seed=fields["seed"].parsed(seed_number),
        samples={
            Point(critical[q] if p is None else System(model, p, q), size): samples
            for q, sizes in sizes_at.items()
            for p in probabilities
            for size, samples in sorted(sizes.items())
        },
        chains=whole("chains", 2, MAX_CHAINS),
        burn_in=whole("burn_in", 0, MAX_BURN_IN),
        groups=_groups(fields["observables"]) if "observables" in fields else (),
        is_a_range="p" in fields and fields["p"].is_mapping,
    )


def _groups(entry: Entry) -> tuple[str, ...]:
    """Return the optional groups that an entry lists, in the order of a checkpoint's columns."""
    listed = [] if entry.is_blank else entry.items(or_none=True)
    chosen = {item.choice(group_names(), "group of observables") for item in listed}
    return tuple(group for group in group_names() if group in chosen)


def _whole(entry: Entry, least: int, most: int) -> int:
    """Read an entry as an integer within limits."""
    return entry.parsed(lambda text: whole_number(text, least, most))


def _printable(name: str) -> str:
    """Return a name without control characters, and short enough for a title."""
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())[:200]


def _same_sizes_at_every_q(model: Model, fields: Mapping[str, Entry]) -> dict[float, Counts]:
    """Return the sample counts for each q, if the file has one list of sizes for them all."""
    sizes = _sizes(model, fields["sizes"], fields.get("samples"))
    weights = (
        read_values(fields["q"], lambda text: _weight(model, text)) if "q" in fields else [1.0]
    )
    return dict.fromkeys(weights, sizes)


def _sizes_under_each_q(model: Model, fields: Mapping[str, Entry]) -> dict[float, Counts]:
    """Return the sample counts for each q, if the file lists sizes under each value."""
    if "sizes" in fields:
        raise fields["sizes"].error("'q' already gives the sizes, under each of its values")
    sizes_at: dict[float, Counts] = {}
    for weight, sizes in fields["q"].pairs():
        if (q := weight.parsed(lambda text: _weight(model, text))) in sizes_at:
            raise weight.error(f"duplicate value {weight.text()}")
        sizes_at[q] = _sizes(model, sizes, fields.get("samples"))
    if not sizes_at:
        raise fields["q"].error("no value is given")
    return sizes_at


def _sizes(model: Model, sizes: Entry, samples: Entry | None) -> Counts:
    """Return the samples for each L, from lines of `L: samples` or from a list and one count."""
    if sizes.is_mapping:
        if samples is not None:
            raise samples.error("'sizes' already gives a count for each size")
        pairs = sizes.pairs()
    elif samples is None:
        sizes.items()[0].text()
        raise sizes.error("a list of sizes needs the key 'samples'; or write lines of 'L: samples'")
    else:
        pairs = [(size, samples) for size in sizes.items()]
    if not pairs:
        raise sizes.error("no size is given")
    counts: Counts = {}
    for size_entry, count_entry in pairs:
        size = _size(model.geometry, size_entry)
        if size in counts:
            raise size_entry.error(f"duplicate size {size}")
        counts[size] = _whole(count_entry, 1, MAX_SAMPLES)
    return counts


def _size(geometry: Geometry, entry: Entry) -> int:
    """Read one L, and refuse it if the geometry cannot have that size."""
    if (size := _whole(entry, 3, geometry.sizes[-1])) not in geometry.sizes:
        raise entry.error(
            f"L = {size} is too small: it must exceed twice the longest offset, so be at least "
            f"{geometry.sizes[0]}"
        )
    return size


def _weight(model: Model, text: str) -> float:
    """Read one cluster weight q, and refuse it if it is outside the model's range."""
    max_q = model.ensemble.max_q
    assert max_q is not None
    if not 0 < (q := exact_number(text)) <= max_q:
        raise ValueError(f"{text} is outside (0, {max_q}]")
    return float(q)

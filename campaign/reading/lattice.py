"""This module reads the model of a campaign file, which is built in or has the user's own cell."""

import re
from collections.abc import Mapping
from typing import Any

from campaign.catalogue.models import MODELS, Model, model_named
from campaign.catalogue.own_cells import CellError, checked_cell
from campaign.parsing.document import Entry, unknown
from campaign.parsing.thresholds import threshold_from

_NAME = re.compile(r"[a-z0-9][a-z0-9_.+-]{0,59}-(bond|site)")


def read_model(fields: Mapping[str, Entry]) -> Model:
    """Return the model that the keys `model`, `lattice` and `threshold` describe."""
    entry = fields["model"]
    name = entry.text().lower()
    if "lattice" not in fields:
        if name in MODELS and "threshold" in fields:
            raise fields["threshold"].error(f"that of {name} is built in; give another value as p")
        if name in MODELS:
            return MODELS[name]
        own = "; a lattice of your own needs the key 'lattice'" * bool(_NAME.fullmatch(name))
        raise entry.error(unknown("model", entry.text(), MODELS) + own)
    if name in MODELS:
        raise entry.error(f"{name} is built in; give a lattice of your own another name")
    if not _NAME.fullmatch(name):
        raise entry.error(
            "with a lattice of your own, write NAME-bond or NAME-site, where NAME has only "
            "letters, digits and . _ + -"
        )
    parts = fields["lattice"].fields(("sites", "bonds"), required=("sites", "bonds"))
    try:
        model = model_named(name, checked_cell({key: _tree(part) for key, part in parts.items()}))
    except CellError as error:
        place = fields["lattice"] if error.bond is None else parts["bonds"].items()[error.bond]
        raise place.error(str(error)) from error
    return (
        model.with_threshold(fields["threshold"].parsed(threshold_from))
        if "threshold" in fields
        else model
    )


def _tree(entry: Entry) -> Any:
    """Return an entry as nested lists of integers. Anything else stays text, for the
    check to name."""
    items = entry.items(or_none=True)
    if items != [entry]:
        return list(map(_tree, items))
    text = entry.text()
    return int(text) if re.fullmatch(r"[-+]?[0-9]{1,18}", text) else text

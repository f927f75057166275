"""Where the commands write."""

import urllib.parse
from collections.abc import Collection, Sequence
from pathlib import Path

from analysis.means.data import System
from campaign.shared import InputError


def prepared_out(
    inputs: Sequence[Path], out: Path | None, files: Collection[str], ending: str = ""
) -> Path:
    if out is None:
        if len(inputs) > 1 or not inputs[0].suffix:
            raise InputError("name a directory for the results with --out")
        out = inputs[0].with_name(inputs[0].stem + ending)
    for path in inputs:
        if path.resolve() in {(out / name).resolve() for name in files}:
            raise InputError(f"{path} would be overwritten; choose another --out")
    return output_directory(out)


def output_directory(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the directory {path}: {error.strerror}") from error
    return path


def folders_of(systems: Sequence[System], out: Path) -> list[Path]:
    if len(systems) == 1:
        return [out]
    # A table's own model may have any name, and must not lead out of the directory.
    return [
        out / (f"{urllib.parse.quote(model, safe='')}-q{q!r}" + ("" if p is None else f"-p{p!r}"))
        for model, p, q, _ in systems
    ]

"""`draw`: the paper's two pictures, from a seed or from an array."""

import argparse
from pathlib import Path

import numpy as np

from analysis.commands.folders import output_directory
from analysis.commands.plain_matplotlib import import_matplotlib_plainly
from campaign.catalogue.models import DEFAULT_MODEL, MODELS
from campaign.shared import Configuration, InputError, checked


def main(arguments: argparse.Namespace) -> int:
    import_matplotlib_plainly()
    from analysis.render.pictures import MAX_SIZE, MAX_SIZE_WITH_LOOPS, pictures_of, random_bonds
    from analysis.render.style import save

    if arguments.array:
        if given := [
            key for key in ("seed", "size", "model", "p") if getattr(arguments, key) is not None
        ]:
            raise InputError(f"--{given[0]} makes no sense with an array")
        small = large = _read_array(arguments.array)
    else:
        small, large = random_bonds(
            MODELS.get(arguments.model, DEFAULT_MODEL),
            arguments.p,
            arguments.seed or 0,
            arguments.size,
        )
    if (side := max(large.bonds.shape[1:])) > MAX_SIZE:
        raise InputError(f"L = {side} is too large to draw; the limit is {MAX_SIZE}")
    if max(small.bonds.shape[1:]) > MAX_SIZE_WITH_LOOPS:
        print(f"note: loops are drawn only up to L = {MAX_SIZE_WITH_LOOPS}")
    folder = output_directory(arguments.out)
    for plot in pictures_of(small, large):
        print(f"written to {save(plot, folder).with_suffix('')}.pdf and .png")
    return 0


def _read_array(path: Path) -> Configuration:
    try:
        array = np.load(path, allow_pickle=False, mmap_mode="r")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is not a .npy file of booleans") from error
    given = checked(array)
    if given.lattice.shape is None:
        raise InputError("only two-dimensional configurations can be drawn")
    return given

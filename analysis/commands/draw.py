"""The subcommand `draw` makes the paper's two pictures, from a seed or from a user's array."""

import argparse
from pathlib import Path

import numpy as np

from analysis.commands.folders import output_directory
from analysis.commands.plain_matplotlib import import_matplotlib_plainly
from campaign.catalogue.models import DEFAULT_MODEL, MODELS
from campaign.catalogue.systems import System
from campaign.interface import ClassifiedBonds, read_configuration
from campaign.terminal.errors import InputError


def main(arguments: argparse.Namespace) -> int:
    """Write the picture of the bond classes and loops, and that of the largest cluster."""
    import_matplotlib_plainly()
    from analysis.render.pictures import MAX_SIZE, MAX_SIZE_WITH_LOOPS, pictures_of, random_bonds
    from analysis.render.style import save

    if arguments.array:
        if given := [
            key for key in ("seed", "size", "model", "p") if getattr(arguments, key) is not None
        ]:
            raise InputError(f"--{given[0]} makes no sense with an array")
        small = large = _read_array(arguments.array, MAX_SIZE)
    else:
        system = System.critical(MODELS.get(arguments.model, DEFAULT_MODEL))
        system = system if arguments.p is None else system.with_p(arguments.p)
        small, large = random_bonds(system, arguments.seed or 0, arguments.size)
    if max(small.bonds.shape[1:]) > MAX_SIZE_WITH_LOOPS:
        print(f"note: loops are drawn only up to L = {MAX_SIZE_WITH_LOOPS}")
    folder = output_directory(arguments.out)
    for plot in pictures_of(small, large):
        print(f"written to {save(plot, folder).with_suffix('')}.pdf and .png")
    return 0


def _read_array(path: Path, largest: int) -> ClassifiedBonds:
    """Read and classify the bonds in a .npy file, unless they cannot be drawn."""
    try:
        array = np.load(path, allow_pickle=False, mmap_mode="r")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, EOFError) as error:
        raise InputError(f"{path} is not a .npy file of booleans") from error
    if array.ndim > 3:
        raise InputError("only two-dimensional configurations can be drawn")
    if (side := max(array.shape[1:], default=0)) > largest:
        raise InputError(f"L = {side} is too large to draw; the limit is {largest}")
    return read_configuration(array)

"""The commands write only files, which should look the same whatever a user's settings."""

import contextlib
import os
from pathlib import Path


def import_matplotlib_plainly() -> None:
    """It reads a backend's name and a matplotlibrc as it is imported, the latter from the working
    directory first."""
    os.environ.pop("MPLBACKEND", None)
    os.environ["MATPLOTLIBRC"] = os.devnull
    with contextlib.chdir(Path(__file__).parent):
        from analysis.render.style import use_everywhere

    use_everywhere()

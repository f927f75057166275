"""percgeom measures the geometry of percolation clusters, and fits their fractal dimensions.

For one configuration, given as arrays:
    measure    returns every observable, such as the size of the backbone
    classify   says which bonds are branches, junctions and nonbridges
    label      numbers the clusters
For a Monte Carlo campaign:
    run        draws and measures many samples, and saves them in a checkpoint
    load       reads the means from a checkpoint
    fit        fits the means against the size L, for dimensions and limits
    threshold  finds the critical point from a scan of p

Each has its own help, with an example. What they return has its own help too, as in
help(percgeom.fit(...)), and can be pickled. Bad input raises InputError. These names are the public
interface, and every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from percgeom import stages

if TYPE_CHECKING:
    from analysis import fit, threshold
    from campaign import InputError, classify, label, load, measure, run

__all__ = ["InputError", "classify", "fit", "label", "load", "measure", "run", "threshold"]

stages.install()


def __getattr__(name: str) -> Any:
    """Import a name when it is first used, because numba and SciPy take seconds to load."""
    if name not in __dir__():
        raise AttributeError(f"module 'percgeom' has no attribute {name!r}")
    stage = "analysis" if name in ("fit", "threshold") else "campaign"
    return getattr(importlib.import_module(f"percgeom.{stage}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

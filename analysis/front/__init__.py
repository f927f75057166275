"""Both stages under one name, for those who have an analysis.py or a campaign.py of their own.

This folder is installed as the package `percgeom`.
"""

import functools
import os
import sys
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.api import fit, threshold
    from campaign import InputError, classify, label, load, measure, run

__all__ = ["InputError", "classify", "fit", "label", "load", "measure", "run", "threshold"]


@functools.cache
def _stages() -> list[ModuleType]:
    """Our two packages, leaving their names to the user's modules where there are such."""
    import importlib
    import pkgutil
    from importlib.machinery import PathFinder

    from .__main__ import load_package, root

    stages, theirs = [], {}
    for name in ("campaign", "analysis"):
        held = sys.modules.get(name)
        found = getattr(held, "__spec__", None) if held else PathFinder.find_spec(name)
        ours = os.path.join(root(), name, "__init__.py")
        if (held or found) and os.path.realpath(getattr(found, "origin", None) or "") != ours:
            theirs[name], held = held, None
        stages.append(held or load_package(name))
    # Once its folders and modules are loaded, Python looks for nothing more under a package's name.
    for stage in (stage for stage in stages if stage.__name__ in theirs):
        for module in pkgutil.iter_modules(stage.__path__):
            if module.name not in ("__main__", "front"):
                importlib.import_module(f"{stage.__name__}.{module.name}")
    for name, module in theirs.items():  # type: ignore[assignment]
        if isinstance(module, ModuleType):
            sys.modules[name] = module
        elif (
            name != "campaign"
        ):  # loading a compiled kernel imports that name, and would run theirs
            del sys.modules[name]
    return stages


def __getattr__(name: str) -> Any:
    if name not in (*__all__, "__version__"):
        raise AttributeError(f"module 'percgeom' has no attribute {name!r}")
    return getattr(next(stage for stage in _stages() if name in dir(stage)), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""A package imports its public names on first use, so that nobody loads numba or h5py in vain."""

import importlib
import sys
from collections.abc import Callable
from typing import Any


def lazy_names(package: str, **homes: str) -> Callable[[str], Any]:
    """Return a `__getattr__` for a package. Each keyword gives the submodule that
    defines a name."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = getattr(importlib.import_module(homes[name], package), name)
        setattr(sys.modules[package], name, found)  # so that the next use comes straight to it
        return found

    return find

"""Sampling the geometry of percolation clusters.

The names in `__all__` are the public interface; every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from campaign.api.configurations import classify, measure
    from campaign.api.results import load
    from campaign.terminal.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError", "classify", "load", "measure"]

# Imported on first use: reading results needs no numba, and sampling needs no h5py.
_HOMES = {
    "InputError": "terminal.errors",
    "classify": "api.configurations",
    "load": "api.results",
    "measure": "api.configurations",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'campaign' has no attribute {name!r}")
    return getattr(importlib.import_module(f"campaign.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""Sampling the geometry of percolation clusters.

The names in `__all__` are the public interface; every submodule is private.
"""

from typing import TYPE_CHECKING

from campaign.terminal.lazy import lazy_names

if TYPE_CHECKING:
    from campaign.api.measuring import classify, measure
    from campaign.api.results import load
    from campaign.terminal.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError", "classify", "load", "measure"]

__getattr__ = lazy_names(
    __name__,
    {
        "campaign.api.measuring": "classify measure",
        "campaign.api.results": "load",
        "campaign.terminal.errors": "InputError",
    },
)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

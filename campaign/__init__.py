"""Sampling the geometry of percolation clusters.

The names in `__all__` are the public interface; every submodule is private.
"""

from typing import TYPE_CHECKING

from campaign.terminal.lazy import lazy_names
from campaign.terminal.version import VERSION

if TYPE_CHECKING:
    from campaign.api.labelling import label
    from campaign.api.measuring import classify, measure
    from campaign.api.results import load
    from campaign.api.running import run
    from campaign.terminal.errors import InputError

__version__ = VERSION
__all__ = ["InputError", "classify", "label", "load", "measure", "run"]

__getattr__ = lazy_names(
    __name__,
    {
        "campaign.api.measuring": "classify measure",
        "campaign.api.labelling": "label",
        "campaign.api.running": "run",
        "campaign.api.results": "load",
        "campaign.terminal.errors": "InputError",
    },
)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

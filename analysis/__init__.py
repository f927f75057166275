"""From checkpoints to fits, tables and figures.

The names in `__all__` are the public interface; every submodule is private.
"""

from typing import TYPE_CHECKING

from campaign.shared import lazy_names

if TYPE_CHECKING:
    from analysis.api import fit, threshold
    from campaign.shared import InputError

__all__ = ["InputError", "fit", "threshold"]
__getattr__ = lazy_names(
    __name__, {"analysis.api": "fit threshold", "campaign.shared": "InputError"}
)


def __dir__() -> list[str]:
    return __all__

"""This is the second stage: it turns checkpoints and tables into fits, tables and figures.

The names in `__all__` are the public interface, and `percgeom` offers them too. Every submodule is
private.
"""

from typing import TYPE_CHECKING

if __name__ == "analysis":  # percgeom/stages.py says why this package runs under another name
    from runpy import run_path

    run_path(f"{__path__[0]}/../percgeom/import_by_path.py")
    from percgeom.stages import offer_under_its_short_name

    offer_under_its_short_name(__name__)
else:
    from campaign.terminal.errors import InputError
    from campaign.terminal.lazy import lazy_names

    __getattr__ = lazy_names(__name__, fit=".api.functions", threshold=".api.functions")

if TYPE_CHECKING:
    from analysis.api.functions import fit, threshold

__all__ = ["InputError", "fit", "threshold"]


def __dir__() -> list[str]:
    return __all__

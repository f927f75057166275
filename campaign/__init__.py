"""This is the first stage: it draws percolation configurations, measures them and saves the sums.

The names in `__all__` are the public interface, and `percgeom` offers them too. Every submodule is
private.
"""

from typing import TYPE_CHECKING

if __name__ == "campaign":  # percgeom/stages.py says why this package runs under another name
    from runpy import run_path

    run_path(f"{__path__[0]}/../percgeom/import_by_path.py")
    from percgeom.stages import offer_under_its_short_name

    offer_under_its_short_name(__name__)
else:
    from campaign.terminal.errors import InputError
    from campaign.terminal.lazy import lazy_names
    from campaign.terminal.version import VERSION

    __version__ = VERSION
    __getattr__ = lazy_names(
        __name__,
        classify=".api.measuring",
        label=".api.labelling",
        load=".api.results",
        measure=".api.measuring",
        run=".api.running",
    )

if TYPE_CHECKING:
    from campaign.api.labelling import label
    from campaign.api.measuring import classify, measure
    from campaign.api.results import load
    from campaign.api.running import run

__all__ = ["InputError", "classify", "label", "load", "measure", "run"]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""The `percgeom` command. It also runs by its path, in a checkout that is not installed.

`campaign` and `analysis` are names that users give to files of their own, so this loads the two
packages from beside itself before anything can look them up.
"""

import os
import sys
from types import ModuleType

_HERE = os.path.dirname(os.path.realpath(__file__))


def root() -> str:
    """The folder that holds both stages: site-packages, or a checkout."""
    parent = os.path.dirname(_HERE)
    return parent if os.path.basename(_HERE) == "percgeom" else os.path.dirname(parent)


def _load_our_own() -> None:
    # `export PYTHONPATH=$PYTHONPATH:...` leaves an empty entry, which is the working directory.
    folder = os.path.realpath(os.curdir)
    sys.path[:] = [entry for entry in sys.path if os.path.realpath(entry) not in (folder, _HERE)]
    if folder == root():
        sys.path.append(folder)  # the libraries may be installed here too

    for name in ("campaign", "analysis"):
        load_package(name)


def load_package(name: str) -> ModuleType:
    from importlib.machinery import PathFinder
    from importlib.util import module_from_spec

    spec = PathFinder.find_spec(name, [root()])
    if spec is None or spec.loader is None:
        sys.exit(f"error: the package {name} is missing from {root()}; install percgeom again")
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def main() -> int:
    _load_our_own()
    from analysis.commands.arguments import ANALYSIS
    from campaign.commands.arguments import SAMPLING
    from campaign.shared import run_command

    return run_command("percgeom", SAMPLING, ANALYSIS)


def campaign_main() -> int:
    _load_our_own()
    from campaign.__main__ import main

    return main()


def analysis_main() -> int:
    _load_our_own()
    from analysis.__main__ import main

    return main()


if __name__ == "__main__":
    sys.exit(main())

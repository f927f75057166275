"""This module loads the folders `campaign` and `analysis` so that users may have those names too.

Many physicists have an analysis.py or a campaign.py of their own. So our two packages always run
as `percgeom.campaign` and `percgeom.analysis`. Pickles and numba's cache record those names, and
never lead Python to the user's files. Two rules let the source keep the short names:

1. Inside the two packages, `from campaign.x import y` means `from percgeom.campaign.x import y`.
2. If `import campaign` does find our folder, it gives the very same modules under the short name.
"""

import builtins
import importlib
import os
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# The folder that holds percgeom and both stages: site-packages, or a checkout.
_ROOT = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
_STAGES = ("campaign", "analysis")


def install() -> None:
    """Teach Python's import system where the two stages are."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


def offer_under_its_short_name(stage: str) -> None:
    """Make `import campaign`, or `import analysis`, give our package from now on (rule 2)."""
    sys.modules[stage] = importlib.import_module(f"percgeom.{stage}")


class _Finder:
    """Python asks this class first about every module that it is to import."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, _target: ModuleType | None = None, /
    ) -> ModuleSpec | None:
        first, *rest = name.split(".")
        if first == "percgeom" and rest and rest[0] in _STAGES:
            spec = PathFinder.find_spec(name, path if rest[1:] else [_ROOT])
            if spec and spec.origin:
                spec.loader = _StageLoader(name, spec.origin)
            return spec
        ours = sys.modules.get(f"percgeom.{first}") if first in _STAGES else None
        # `python -m campaign` wants the code of __main__.py, and not a module.
        if ours and sys.modules.get(first) is ours and rest and rest != ["__main__"]:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin:
                spec.loader = _AliasLoader(name, spec.origin)
            return spec
        return None


class _StageLoader(SourceFileLoader):
    """Runs a module with an `import` statement of its own, which follows rule 1."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import_within_percgeom}
        super().exec_module(module)


def _import_within_percgeom(
    name: str,
    globals: Mapping[str, object] | None = None,
    locals: Mapping[str, object] | None = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    if fromlist and level == 0 and name.partition(".")[0] in _STAGES:
        name = f"percgeom.{name}"
    return builtins.__import__(name, globals, locals, fromlist, level)


class _AliasLoader(SourceFileLoader):
    """Puts the module with the full name in the place of the one with the short name."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = importlib.import_module(f"percgeom.{self.name}")

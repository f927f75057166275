"""Exit with 0 if this Python has all that percgeom needs, and the extras that are named."""

import importlib.metadata
import re
import sys
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent


def is_met(requirement: str) -> bool:
    name, _, oldest = requirement.partition(">=")
    if name == "mpich":  # conda's is no Python package, and any MPI of the environment's will do
        return Path(sys.prefix, "bin", "mpiexec").exists()
    try:
        return _release(importlib.metadata.version(name)) >= _release(oldest)
    except importlib.metadata.PackageNotFoundError:
        return False


def _release(version: str) -> list[int]:
    return [int(part) for part in re.findall("[0-9]+", version)[:3]]


def requirements(extras: list[str]) -> list[str]:
    if not (CHECKOUT / "percgeom" / "__main__.py").is_file():
        return ["percgeom"]
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    optional = project["optional-dependencies"]
    return project["dependencies"] + [one for extra in extras for one in optional[extra]]


if __name__ == "__main__":
    sys.exit(not all(map(is_met, requirements(sys.argv[1:]))))

"""This module fills in the generated parts of the pages.

Each stands between a mark such as `<!-- table NAME -->` and `<!-- end -->`. A `table` is a Table, a
`text` is Markdown, and a `figure` is a number within a line.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from docs.rebuild import continuum, cubic, ranked, recorded, reference, square, systems, tutorial
from docs.rebuild.data import DOCS
from percgeom.analysis.render.formats import markdown_grid

_ROOT = DOCS.parent
PAGES = [
    *sorted(_ROOT.glob("*.md")),
    _ROOT / "benchmarks" / "README.md",
    *sorted(DOCS.glob("*.md")),
]
_MARKED = re.compile(r"(<!-- (table|text|figure) (\S+) -->).*?(<!-- end -->)", re.DOTALL)

_PARTS: dict[str, Callable[[], Any]] = {
    "keys": reference.keys,
    "commands": reference.commands,
    "python": reference.python_names,
    "observables": reference.observables,
    "tutorial-means": lambda: tutorial.printed_table("C_bf", 6),
    "tutorial-summary": lambda: tutorial.summary("tutorial"),
    "tutorial-verdicts": lambda: tutorial.printed_table("alone", 5),
    "ten-minutes-summary": lambda: tutorial.summary("ten-minutes"),
    "tutorial-backbone": tutorial.backbone,
    "against-c": lambda: recorded.against_c("speed"),
    "against-c-without-avx512": lambda: recorded.against_c("speed-without-avx512"),
    "headlines": systems.headlines,
    "square": square.estimates,
    "backbone": square.backbone,
    "least-p-value": square.least_p_value,
    "controls": square.gains_of_the_controls,
    "amplitudes": square.amplitudes,
    "slowest-corrections": ranked.slowest_corrections,
    "planar": systems.planar,
    "spatial": systems.spatial,
    "cubic-backbone": cubic.backbone,
    "cubic-paths-hours": systems.hours_of_cubic_paths,
    "conductivity": systems.conductivity,
    "continuum": continuum.thresholds,
    "densities": systems.densities,
    "shares": systems.shares_in_seven_dimensions,
    "random-cluster": systems.random_cluster,
}
# The rest of such a name is the argument, as in `effort-cubic-bond`.
_FAMILIES: dict[str, Callable[[str], Any]] = {
    "bench": recorded.benchmark,
    "trust": recorded.calibration,
    "effort": systems.effort,
    "exponents": systems.exponents,
}


def rebuilt(page: Path) -> str:
    return _MARKED.sub(_filled, page.read_text(encoding="utf-8"))


def _filled(marks: re.Match[str]) -> str:
    start, kind, name, end = marks.groups()
    family, _, member = name.partition("-")
    part = _PARTS[name]() if name in _PARTS else _FAMILIES[family](member)
    text = markdown_grid(part).rstrip() if kind == "table" else part
    return start + (text if kind == "figure" else f"\n\n{text}\n\n") + end

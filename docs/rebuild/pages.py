"""What goes where. A page holds each between `<!-- table NAME -->` and `<!-- end -->`, or within a
line between `<!-- figure NAME -->` and `<!-- end -->`."""

import re
from pathlib import Path

from analysis.render.formats import markdown_grid
from analysis.render.tables import Table
from docs.rebuild import questions, speed, square, systems
from docs.rebuild.data import DATA, DOCS, checkpoints_of, core_hours, system_fit

_PAGES = DOCS / "results.md", DOCS / "performance.md", DOCS.parent / "README.md"
_MARKED = re.compile(r"(<!-- (table|figure) (\S+) -->).*?(<!-- end -->)", re.DOTALL)


def rebuilt_pages() -> dict[Path, str]:
    tables, figures = _tables() | speed.tables(), _figures() | speed.figures()

    def filled(marks: re.Match[str]) -> str:
        start, kind, name, end = marks.groups()
        inside = f"\n\n{markdown_grid(tables[name])}\n" if kind == "table" else figures[name]
        return start + inside + end

    return {page: _MARKED.sub(filled, page.read_text(encoding="utf-8")) for page in _PAGES}


def _tables() -> dict[str, Table]:
    return {
        "headlines": systems.headlines(),
        "square": square.estimates(),
        "amplitudes": square.amplitudes(),
        "planar": systems.planar(),
        "spatial": systems.spatial(),
        "densities": systems.densities(),
        "shares": questions.shares_in_seven_dimensions(),
        "random-cluster": systems.random_cluster(),
        "fresh-seed": questions.pseudobridges_by_seed(),
    }


def _figures() -> dict[str, str]:
    paths = {
        "square-hours": checkpoints_of("square-bond"),
        "cubic-paths-hours": (DATA / "cubic-bond-2015.h5",),
        "7d-hours": checkpoints_of("hypercubic7-bond"),
    }
    p_values = [check.p_value for check in system_fit("square-bond").checks()]
    return {name: f"{core_hours(some)[1]:.2f}" for name, some in paths.items()} | {
        "least-p-value": f"{min(p_values):.2f}"
    }

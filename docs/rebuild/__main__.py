"""`make results`: rewrite the marked tables of the pages, and the figures."""

import sys

from analysis.render import diagnostics, figures
from analysis.render.against_q import dimensions_against_q
from analysis.render.style import use_everywhere
from campaign.terminal.command_line import exit_status_of
from docs.rebuild.pages import DOCS, read_studies, rebuilt_pages


def main() -> int:
    use_everywhere()
    studies = read_studies()
    for path, text in rebuilt_pages(studies).items():
        path.write_text(text, encoding="utf-8")
    [square] = studies["square-bond"]
    plots = (
        figures.backbone(square),
        diagnostics.assumption(square),
        dimensions_against_q(studies["random-cluster"]),
    )
    (DOCS / "figures").mkdir(exist_ok=True)
    for plot in filter(None, plots):
        path = DOCS / "figures" / f"{plot.name}.png"
        plot.figure.savefig(path, dpi=150, metadata={"Software": None})
    for study in (study for of_model in studies.values() for study in of_model):
        for note in study.notes():
            print(f"note: {study.system}: {note}")
    print("rebuilt the tables and figures; check that the text of docs/results.md still fits them")
    return 0


if __name__ == "__main__":
    sys.exit(exit_status_of(main))

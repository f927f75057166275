"""The HTML page of a search for the threshold."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from analysis.means.inputs import Inputs
from analysis.render.cells import lattice_notes
from analysis.render.formats import as_html, notes_of
from analysis.render.gallery import write_plots
from analysis.render.glossary import threshold_glossary
from analysis.render.notation import prose
from analysis.render.page import gallery_of, write_page
from analysis.render.threshold_figures import threshold_figures
from analysis.render.threshold_tables import cross_checks, results_table, threshold_table
from analysis.studies.results import results_of_a_search
from analysis.studies.thresholds import Search


def write_threshold_report(
    path: Path,
    inputs: Inputs,
    searches: Sequence[Search],
    folders: Sequence[Path],
    advice: Sequence[str],
) -> None:
    sections = [notes_of(inputs.notes)]
    for search, folder, following in zip(searches, folders, advice, strict=True):
        verdict, tables = results_of_a_search(search)[0].verdict, []
        notes = lattice_notes(search.scanned.system, search.scanned.sizes)
        notes += [*search.remarks(), *filter(None, [following])]
        if search.best:
            tables = [results_table(search), threshold_table(search), cross_checks(search)]
            notes.insert(0, f"Method: {search.method(search.observable)}.")
        sections += [
            f"<h3>The threshold of {escape(str(search.scanned.system))}</h3>",
            f'<p class="{verdict.standing.name.lower()}">{prose(str(verdict)).html}</p>',
            *(as_html(table) for table in tables if table.rows),
            notes_of(notes, "method"),
            gallery_of(write_plots(None, threshold_figures(search), folder)),
        ]
    write_page(
        path,
        inputs,
        sections,
        threshold_glossary([name for one in searches for name in one.tried]),
        {},
    )

"""The HTML page of a search for the threshold."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from analysis.means.inputs import Inputs
from analysis.render.formats import as_html, notes_of
from analysis.render.gallery import write_plots
from analysis.render.glossary import threshold_glossary
from analysis.render.notation import prose
from analysis.render.page import gallery_of, write_page
from analysis.render.scan_figures import threshold_figures
from analysis.render.threshold_tables import cross_checks, threshold_table, verdict_of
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
        verdict, tables = verdict_of(search), (threshold_table(search), cross_checks(search))
        sections += [
            f"<h3>The threshold of {escape(str(search.scanned.system))}</h3>",
            f'<p class="{verdict.standing.name.lower()}">{prose(str(verdict)).html}</p>',
            *(as_html(table) for table in tables if table.rows),
            notes_of(
                [*(search.notes() if search.best else ()), *filter(None, [following])], "method"
            ),
            gallery_of(write_plots(None, threshold_figures(search), folder)),
        ]
    write_page(
        path,
        inputs,
        sections,
        threshold_glossary([name for one in searches for name in one.tried]),
        {},
    )

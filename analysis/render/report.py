"""The report of a fit."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path

from analysis.fits.settings import Settings
from analysis.means.inputs import Inputs
from analysis.render.cells import lattice_notes
from analysis.render.formats import as_html, notes_of
from analysis.render.gallery import Image
from analysis.render.glossary import glossary
from analysis.render.page import gallery_of, write_page
from analysis.render.summaries import results_table, summary_table
from analysis.render.tables import tables_of
from analysis.studies.scans import scans_among
from analysis.studies.study import Study
from analysis.studies.verdicts import Standing, verdict_on


def write_report(
    path: Path,
    inputs: Inputs,
    settings: Settings,
    studies: Sequence[Study],
    images: Sequence[Image],
) -> None:
    """A point of a scan that is not critical has no section of its own."""
    fitted = [study for study in studies if study.has_results]
    shown = [study for study in studies if study.has_results or not study.dataset.is_in_a_scan]
    unshown = (note for study in studies if study not in shown for note in study.notes()[:1])
    notes = [*inputs.notes, *(scan.note for scan in scans_among(studies)), *dict.fromkeys(unshown)]
    sections = [notes_of(notes), as_html(summary_table(fitted)) if len(fitted) > 1 else ""]
    sections.append(gallery_of([image for image in images if not image.system]))
    for study in shown:
        name, body = escape(str(study.system)), _system(study, images)
        if len(studies) > 1:
            sections.append(f"<details><summary>{name}: {_tally(study)}</summary>{body}</details>")
        else:
            sections += [f"<h3>{name}</h3>", body]
    rule = ", ".join(f"{key} = {value}" for key, value in vars(settings.rule).items())
    write_page(path, inputs, sections, glossary(studies), {"the paper's rule": rule})


def _tally(study: Study) -> str:
    if not study.has_results:
        return "not critical"
    standings = Counter(verdict_on(study, row).standing for row in study.comparisons())
    return ", ".join(f"{standings[one]} {one.value}" for one in Standing if standings[one])


def _system(study: Study, images: Sequence[Image]) -> str:
    own = [image for image in images if image.system == study.system]
    lattice = lattice_notes(study.system, study.dataset.sizes)
    if not study.has_results:
        pictures = [image for image in own if image.path.stem in ("classes", "cluster", "cell")]
        tables = (table for table in tables_of(study) if table.name in ("means", "checks"))
        return "\n".join(
            [notes_of(lattice + study.notes()), *map(as_html, tables), gallery_of(pictures)]
        )
    return "\n".join(
        [
            as_html(results_table(study)),
            notes_of([*lattice, *(f"Method: {method}." for method in study.methods())], "method"),
            notes_of(study.notes()),
            "<h3>Figures</h3>",
            gallery_of(own),
            "<h3>Tables</h3>",
            *map(as_html, tables_of(study)),
        ]
    )

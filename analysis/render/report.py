"""One HTML page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version
from pathlib import Path
from string import Template

from analysis.fits.settings import Settings
from analysis.means.inputs import Inputs
from analysis.render.formats import as_html
from analysis.render.gallery import Image
from analysis.render.glossary import glossary
from analysis.render.notation import prose, words
from analysis.render.summaries import results_table, summary_table
from analysis.render.tables import Table, tables_of
from analysis.studies.study import Study
from analysis.studies.verdicts import Standing, verdict_on
from campaign.shared import Harvest, __version__


def write_report(
    path: Path,
    inputs: Inputs,
    settings: Settings,
    studies: Sequence[Study],
    images: Sequence[Image],
) -> None:
    sections = [_notes(inputs.notes)]
    if len(studies) > 1:
        spanning = _images([image for image in images if not image.system])
        sections += [as_html(summary_table(studies)), spanning]
        sections += [
            f"<details><summary>{escape(str(study.system))}: {_tally(study)}</summary>"
            f"{_system(study, images)}</details>"
            for study in studies
        ]
    else:
        sections += [f"<h3>{escape(str(studies[0].system))}</h3>", _system(studies[0], images)]
    page = Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8")).substitute(
        title=escape(inputs.harvest.name if inputs.harvest else inputs.paths[0].stem),
        glossary=as_html(glossary(studies)),
        sections="\n".join(sections),
        provenance=_provenance(inputs, settings),
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _tally(study: Study) -> str:
    standings = Counter(verdict_on(study, row).standing for row in study.comparisons())
    return ", ".join(f"{standings[one]} {one.value}" for one in Standing if standings[one])


def _system(study: Study, images: Sequence[Image]) -> str:
    own = [image for image in images if image.system == study.system]
    return "\n".join(
        [
            as_html(results_table(study)),
            _notes([f"Method: {method}." for method in study.methods()], "method"),
            _notes(study.remarks()),
            "<h3>Figures</h3>",
            _images(own),
            "<h3>Tables</h3>",
            *map(as_html, tables_of(study)),
        ]
    )


def _notes(notes: Sequence[str], kind: str = "") -> str:
    items = "".join(f"<li>{prose(note).html}</li>" for note in notes)
    return f'<ul class="notes {kind}">{items}</ul>' if notes else ""


def _images(images: Sequence[Image]) -> str:
    figures = [
        f'<figure class="{"wide" if image.is_wide else "narrow"}"><img alt="{image.path.stem}" '
        f'src="data:image/png;base64,{base64.b64encode(image.path.read_bytes()).decode()}">'
        f"<figcaption>{prose(image.caption).html}</figcaption></figure>"
        for image in sorted(images, key=lambda image: image.is_wide)
    ]
    return f'<div class="gallery">{"".join(figures)}</div>'


def _provenance(inputs: Inputs, settings: Settings) -> str:
    facts = {
        "analysed": f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        "with": f"percgeom {__version__}, numpy {version('numpy')}, scipy {version('scipy')}",
        "inputs": ", ".join(path.name for path in inputs.paths),
        "the paper's rule": ", ".join(
            f"{key} = {value}" for key, value in vars(settings.rule).items()
        ),
    }
    if harvest := inputs.harvest:
        facts |= {
            "means": "plain" if inputs.plain_means else "with control variates, where possible",
            "seeds": ", ".join(map(str, harvest.seeds)),
            "samples": str(sum(sets[0].result.samples for sets in harvest.points.values())),
            "campaign": "complete" if harvest.is_complete else "unfinished",
        }
    listed = "".join(f"<dt>{key}</dt><dd>{escape(value)}</dd>" for key, value in facts.items())
    return f"<dl>{listed}</dl>" + (as_html(_runs(harvest)) if harvest else "")


def _runs(harvest: Harvest) -> Table:
    rows = [
        [
            run["started"],
            str(run["campaign"]["seed"]),
            str(run["ranks"]),
            f"{run['cpu_seconds'] / 3600:.3g}",
            ", ".join(run["hosts"][:3]) + (", ..." if len(run["hosts"]) > 3 else ""),
            ", ".join(f"{name} {release}" for name, release in run["versions"].items()),
        ]
        for run in harvest.runs
    ]
    header = ["started", "seed", "ranks", "core-hours", "hosts", "versions"]
    cells = [list(map(words, row)) for row in rows]
    return Table("runs", "The runs that made the data.", list(map(words, header)), cells)

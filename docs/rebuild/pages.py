"""Which table goes where. A page holds each between `<!-- table NAME -->` and `<!-- end -->`."""

import functools
import re
from pathlib import Path

from analysis.fits.settings import read_settings
from analysis.means.inputs import Inputs, read_inputs
from analysis.render.formats import markdown_grid
from analysis.render.notation import rounded, words
from analysis.render.summaries import summary_table
from analysis.render.tables import Table, checks_table, comparison_table
from analysis.studies.study import Study, study_of
from campaign.shared import Harvest
from docs.rebuild import square

DOCS = Path(__file__).parent.parent
MODELS = ("square-bond", "triangular-site", "cubic-bond", "random-cluster")
Studies = dict[str, list[Study]]  # by model

_MARKED = re.compile(r"(<!-- table (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def checkpoint_of(model: str) -> Path:
    return DOCS / "data" / f"{model}.h5"


@functools.cache
def _inputs(model: str) -> Inputs:
    return read_inputs([checkpoint_of(model)], plain_means=False)


def read_studies() -> Studies:
    settings = read_settings()
    return {model: [study_of(one, settings) for one in _inputs(model).datasets] for model in MODELS}


def rebuilt_pages(studies: Studies) -> dict[Path, str]:
    tables = _tables(studies)

    def filled(marks: re.Match[str]) -> str:
        return f"{marks[1]}\n{markdown_grid(tables[marks[2]])}\n{marks[3]}"

    pages = DOCS / "results.md", DOCS.parent / "README.md"
    return {page: _MARKED.sub(filled, page.read_text(encoding="utf-8")) for page in pages}


def _tables(studies: Studies) -> dict[str, Table]:
    harvests = {model: _inputs(model).harvest for model in MODELS}
    [study], at_each_q = studies["square-bond"], studies["random-cluster"]
    return {
        "data": _data_table(harvests),
        "headlines": square.headlines(study),
        "square-further": square.further_values(study, harvests["square-bond"]),
        "square-amplitudes": square.amplitudes(study),
        "square-checks": checks_table(study),
        **{model: comparison_table(studies[model][0]) for model in MODELS[:3]},
        "random-cluster": summary_table(at_each_q),
    }


def _data_table(harvests: dict[str, Harvest]) -> Table:
    rows = []
    for model, harvest in harvests.items():
        sizes = [point.L for point in harvest.points]
        sampled = [sets[0] for sets in harvest.points.values()]
        rows.append(
            [
                words(model),
                words(f"{min(sizes)} to {max(sizes)}"),
                rounded(sum(one.result.samples for one in sampled), ".1e"),
                rounded(sum(one.result.samples * one.sites for one in sampled), ".1e"),
                rounded(sum(run["cpu_seconds"] for run in harvest.runs) / 3600, ".2f"),
            ]
        )
    header = ["model", "L", "samples", "sites in all", "core-hours"]
    return Table("data", "", list(map(words, header)), rows)

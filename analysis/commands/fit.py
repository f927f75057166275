"""`fit`, and the commands that add to it: `tables`, `figures` and `report`."""

import argparse
import contextlib
import urllib.parse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from analysis.fits.settings import Settings, read_settings
from analysis.means.data import Dataset
from analysis.means.inputs import read_inputs
from analysis.means.table_readings import TableOptions
from analysis.render import listings
from analysis.render.formats import as_text, write_tables
from analysis.render.summaries import summary_table
from analysis.render.tables import (
    DENSITIES,
    LENGTHS,
    comparison_table,
    further_observables,
    means_table,
    tables_of,
)
from analysis.studies.study import Study, study_of
from campaign.shared import InputError, Progress

_QUIET_SECONDS = 2


def main(arguments: argparse.Namespace) -> int:
    options = TableOptions(arguments.columns, arguments.observable)
    inputs = read_inputs(arguments.inputs, arguments.plain_means, options)
    settings = settings_from(arguments, inputs.datasets)
    inputs.notes.extend(settings.notes)
    out = arguments.out or _default_out(inputs.paths)
    _refuse_to_overwrite(inputs.paths, out)
    output_directory(out)
    studies = _studies(inputs.datasets, settings)
    listings.write_all(studies, out)
    if not arguments.quiet:
        _print(studies, inputs.notes)

    folders = _folders(studies, out)
    if arguments.command in ("tables", "report"):
        for study, folder in zip(studies, folders, strict=True):
            write_tables(tables_of(study), output_directory(folder / "tables"))
        if len(studies) > 1:
            write_tables([summary_table(studies)], output_directory(out / "tables"))
    if arguments.command in ("figures", "report"):
        from analysis.render.gallery import write_gallery

        gallery = write_gallery(studies, folders, out, pictures=arguments.command == "report")
    if arguments.command == "report":
        from analysis.render.report import write_report

        write_report(out / "report.html", inputs, settings, studies, gallery)
    print(f"written to {out / 'report.html' if arguments.command == 'report' else out}")
    return 0


def settings_from(arguments: argparse.Namespace, datasets: Sequence[Dataset]) -> Settings:
    only_paper = arguments.method == "paper"
    if only_paper and arguments.slowest_correction:
        raise InputError("--slowest-correction has no meaning in the paper's method")
    settings = read_settings(arguments.settings, datasets)
    return replace(settings, only_paper=only_paper, slowest=arguments.slowest_correction)


def _studies(datasets: Sequence[Dataset], settings: Settings) -> list[Study]:
    curves = sum(len(settings.plans_for(dataset)) for dataset in datasets)
    with contextlib.closing(Progress("fitting", 0, quiet_seconds=_QUIET_SECONDS)) as progress:
        return [
            study_of(dataset, settings, lambda done: progress.advance(done / curves))
            for dataset in datasets
        ]


def _default_out(paths: Sequence[Path]) -> Path:
    if len(paths) > 1 or not paths[0].suffix:
        raise InputError("name a directory for the results with --out")
    return paths[0].with_suffix("")


def output_directory(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the directory {path}: {error.strerror}") from error
    return path


def _refuse_to_overwrite(inputs: Sequence[Path], out: Path) -> None:
    for path in inputs:
        if path.resolve() in {(out / name).resolve() for name in listings.FILES}:
            raise InputError(f"{path} would be overwritten; choose another --out")


def _folders(studies: list[Study], out: Path) -> list[Path]:
    if len(studies) == 1:
        return [out]
    # A table's own model may have any name, and must not lead out of the directory.
    return [
        out / (f"{urllib.parse.quote(model, safe='')}-q{q!r}" + ("" if p is None else f"-p{p!r}"))
        for model, p, q in (study.system[:3] for study in studies)
    ]


def _print(studies: list[Study], notes: list[str]) -> None:
    for note in notes:
        print(f"note: {note}")
    for study in studies:
        print(f"\n{study.system}")
        groups = DENSITIES, LENGTHS, further_observables(study)
        tables = [means_table(study, names) for names in groups if len(studies) == 1]
        for table in [*tables, comparison_table(study)]:
            if table.rows:
                print(f"\n{as_text(table)}")
        for method in study.methods():
            print(f"method: {method}")
        for note in study.notes():
            print(f"note: {note}")
    if len(studies) > 1 and (summary := summary_table(studies)).header[1:]:
        print(f"\n{summary.caption}\n\n{as_text(summary)}")
    print()

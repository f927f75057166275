"""What a search for the threshold prints and writes."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from analysis.render.listings import ESTIMATE_COLUMNS, SYSTEM_COLUMNS
from analysis.render.notation import for_spreadsheet, measured, prose, rounded, symbol, words
from analysis.render.tables import Table
from analysis.studies.thresholds import Search
from analysis.studies.verdicts import Standing, Verdict

_MEANINGS = {
    "p_c": "the threshold",
    "y_t": "the thermal exponent, 1/nu: slopes grow as L^y_t",
    "rho0": "the observable at the threshold, for large L",
    "d": "the observable grows as L^d at the threshold",
}


def verdict_of(search: Search) -> Verdict:
    if search.best is None:
        return Verdict(Standing.MISSING, search.notes())
    return Verdict(Standing.DOUBTFUL if search.doubts() else Standing.SOUND, search.doubts())


def threshold_table(search: Search) -> Table:
    rows, estimates = [], search.best.estimates if search.best else {}
    for name in (name for name in _MEANINGS if name in estimates):
        ours, known = estimates[name], search.known().get(name)
        rows.append(
            [
                symbol(name),
                prose(_MEANINGS[name]),
                measured(ours.value, ours.error),
                *(rounded(error, ".1e") for error in ours[1:]),
                measured(*known) if known and known[1] else rounded(known and known[0], ".10g"),
            ]
        )
    header = ["result", "meaning", "ours", "stat.", "sys.", "known"]
    return Table("results", "Brackets hold the total error.", list(map(words, header)), rows)


def cross_checks(search: Search) -> Table:
    rows = [
        [
            symbol(name),
            *(
                measured(found.estimates[key].value, found.estimates[key].error)
                for key in ("p_c", "y_t")
            ),
        ]
        for name, found in search.found.items()
    ]
    caption = "Each observable by itself. They share their samples, and are not averaged."
    return Table(
        "checks",
        caption,
        [words("observable"), symbol("p_c"), symbol("y_t")],
        rows if len(rows) > 1 else [],
    )


def estimate_rows(searches: Sequence[Search]) -> Iterator[dict[str, object]]:
    for search in searches:
        system = search.scanned.system
        for name, estimate in (search.best.estimates if search.best else {}).items():
            row = system.model, None, system.q, search.observable, name, *estimate
            yield dict(zip(SYSTEM_COLUMNS + ESTIMATE_COLUMNS, row, strict=True))


def write_estimates(searches: Sequence[Search], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(SYSTEM_COLUMNS + ESTIMATE_COLUMNS)
        for row in estimate_rows(searches):
            writer.writerow(
                for_spreadsheet(cell) if isinstance(cell, str) else cell for cell in row.values()
            )

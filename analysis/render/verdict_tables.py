"""Results beside their verdicts: for the terminal, for reports and notebooks, and as rows."""

from collections.abc import Callable, Sequence

from analysis.fits.assumptions import MUCH_SLOWER
from analysis.fits.estimates import Estimate
from analysis.render.formats import as_text
from analysis.render.notation import Text, joined, measured, prose, rounded, symbol, words
from analysis.render.tables import Table
from analysis.studies.results import Result
from analysis.studies.verdicts import Standing, Verdict

IF_SLOWER = (
    f'"If slower" is the result when the slowest correction may have {MUCH_SLOWER:g} times the '
    "assumed exponent."
)
_FROM_P_C = '"From p_c" is the part of the error that the error of the threshold causes.'
RESULT_COLUMNS = [
    *("model", "p", "q", "observable", "parameter", "value", "stat_error", "sys_error", "error"),
    *("threshold_error", "verdict", "reasons", "method", "slowest_correction", "correction_size"),
    *("value_if_slower", "error_if_slower"),
]


def as_row(result: Result) -> dict[str, object]:
    """Return a row of results.csv. A cell that does not apply is None."""
    ours, assumed, slower = result.estimate, result.assumption, result.if_slower
    cells = [
        *(result.system.model, result.system.p, result.system.q),
        *(result.observable, result.parameter),
        *((*ours, ours.error) if ours else [None] * 4),
        result.threshold_error,
        *(result.verdict.standing.value, "; ".join(result.verdict.reasons), result.method),
        *((assumed.exponent, assumed.amplitudes.high) if assumed else [None] * 2),
        *((slower.value, slower.error) if slower else [None] * 2),
    ]
    return dict(zip(RESULT_COLUMNS, cells, strict=True))


def in_colour(verdict: Verdict) -> Text:
    text = prose(str(verdict))
    return text._replace(html=f'<span class="{verdict.standing.name.lower()}">{text.html}</span>')


def verdict_table(results: Sequence[Result], show: Callable[[Verdict], Text] = in_colour) -> Table:
    """A column that would be empty is left out."""
    columns = {
        "result": [joined(symbol(r.parameter), words("of"), symbol(r.observable)) for r in results],
        "ours": [_measured(r.estimate) for r in results],
        "from p_c": [rounded(r.threshold_error, ".1e") for r in results],
        "if slower": [_measured(r.if_slower) for r in results],
        "verdict": [show(r.verdict) for r in results],
    }
    columns = {name: cells for name, cells in columns.items() if any(c.plain for c in cells)}
    explained = {"from p_c": _FROM_P_C, "if slower": IF_SLOWER}
    caption = " ".join(
        ["Brackets hold the total error.", *(explained[key] for key in explained if key in columns)]
    )
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table("results", caption, list(map(prose, columns)), rows)


def _measured(estimate: Estimate | None) -> Text:
    return measured(estimate.value, estimate.error) if estimate else words("")


def verdicts_as_text(results: Sequence[Result]) -> str:
    """Reasons are long and often shared, so they are numbered and stand below the table."""
    numbers: dict[str, int] = {}

    def numbered(verdict: Verdict) -> Text:
        if verdict.standing is Standing.SOUND:
            return words(str(verdict))
        marks = (numbers.setdefault(reason, len(numbers) + 1) for reason in verdict.reasons)
        return words(f"{verdict.standing.value} {''.join(f'[{mark}]' for mark in marks)}")

    table = verdict_table(results, numbered)
    reasons = [f"[{number}] {reason}" for reason, number in numbers.items()]
    return "\n".join([as_text(table), "", *reasons, table.caption])

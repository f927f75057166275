"""The tables that open a report: each result with its verdict, and several systems at a glance."""

from collections.abc import Sequence

from analysis.render.glossary import definition_of
from analysis.render.notation import Text, joined, measured, prose, quoted, rounded, symbol, words
from analysis.render.tables import Table
from analysis.render.verdict_tables import verdict_table
from analysis.studies.results import Result, result_of
from analysis.studies.study import Comparison, Study
from analysis.studies.verdicts import Standing, verdict_on


def printed_results(study: Study) -> list[Result]:
    return [result_of(study, row) for row in study.comparisons()]


def results_table(study: Study) -> Table:
    """Return the verdicts' table, with what each observable is and the values that are known."""
    table, comparisons = verdict_table(printed_results(study)), study.comparisons()
    rows = [
        [name, prose(definition_of(row.observable)), *numbers, *_known_values(row), verdict]
        for row, (name, *numbers, verdict) in zip(comparisons, table.rows, strict=True)
    ]
    header = [*table.header[:1], words("the observable is"), *table.header[1:-1]]
    header += [words("exact"), words("published"), words("verdict")]
    sources = sorted({row.published.source for row in comparisons if row.published})
    caption = table.caption + f" Published: {'; '.join(sources)}." * bool(sources)
    return table._replace(caption=caption, header=header, rows=rows)


def _known_values(row: Comparison) -> list[Text]:
    exact = [rounded(row.exact.value, ".8g")] if row.exact else []
    exact += [words("="), symbol(row.exact.name)] if row.exact and row.exact.name else []
    return [joined(*exact), quoted(*row.published[:2]) if row.published else words("")]


def summary_table(studies: Sequence[Study]) -> Table:
    """The dimensions of several systems."""
    found = [{r.observable: r for r in s.comparisons() if r.parameter == "d"} for s in studies]
    names = list(dict.fromkeys(name for rows in found for name in rows))
    by_q = len({(study.system.model, study.system.q) for study in studies}) == len(studies) and all(
        study.system.has_q and study.system.is_critical for study in studies
    )
    rows = [
        [
            words(f"{study.system.q:.10g}" if by_q else str(study.system)),
            *(_cell(study, of_study.get(name)) for name in names),
        ]
        for study, of_study in zip(studies, found, strict=True)
    ]
    caption = (
        "The dimension d of each observable. In square brackets, its gap to the exact value, in "
        "errors. A ? marks a result that is to be used with care."
    )
    return Table("summary", caption, [words("q" if by_q else "system"), *map(symbol, names)], rows)


def _cell(study: Study, row: Comparison | None) -> Text:
    if row is None or row.ours is None:
        return words("no estimate" if row else "")
    pull = [] if row.pull_to_exact is None else [words(f"[{row.pull_to_exact:+.1f}]")]
    doubt = [words("?")] if verdict_on(study, row).standing is Standing.DOUBTFUL else []
    return joined(measured(row.ours.value, row.ours.error), *pull, *doubt)

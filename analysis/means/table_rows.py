"""The header and the rows of a table, however people and programs have laid it out."""

import csv
import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from analysis.means import table_cells as cells
from analysis.means.table_headings import (
    Layout,
    has_size,
    layout_of,
    recognised,
    without_inline_errors,
)
from campaign.shared import InputError

_COULD_NAME_THE_SIZE = re.compile(r"\bl\b|size", re.IGNORECASE)
# `columns:` before the headings, and `1:`, `1.` or `(1)` before each.
_LABELS = re.compile(
    r"^(columns?|cols?|fields|format|header)\s*[:=]\s*|(?<![^\s,;])(\([0-9]+\)|[0-9]+[:.)])\s*(?=[^\W0-9]|<)",
    re.IGNORECASE,
)
_MOST_HEADINGS = 500


@dataclass(frozen=True)
class Row:
    place: str
    cells: list[str]
    layout: Layout
    delimiter: str

    def error(self, column: int, cause: str) -> InputError:
        return InputError(f"{self.place}: {self.layout.headings[column]}: {cause}")


class _Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class _Header:
    place: str
    headings: list[str]
    delimiter: str

    @functools.cached_property
    def named(self) -> int:
        return max(place for place, heading in enumerate(self.headings) if heading) + 1

    @functools.cached_property
    def layout(self) -> Layout:
        try:
            return layout_of(self.headings)
        except ValueError as error:
            raise InputError(f"{self.place}: {error}") from error

    @property
    def is_usable(self) -> bool:
        try:
            return bool(self.layout.quantities)
        except InputError:
            return False

    def over(self, line: str) -> "_Header | None":
        """This header, with the delimiter by which `line` is a row of it; None if it is not."""
        size = next(place for place, one in enumerate(self.headings) if has_size([one]))
        for delimiter in (self.delimiter, *cells.DELIMITERS):
            found = cells.cells_of(line, delimiter, self.named)
            has_room = len(found) >= self.named and not any(found[self.named :])
            if has_room and cells.is_number(found[size]):
                return _Header(self.place, self.headings, delimiter)
        return None


def read_rows(path: Path, text: str, columns: str | None) -> tuple[list[Row], list[str]]:
    """And notes. `columns` names the columns of a table that does not."""
    lines = [
        _Line(number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if not cells.is_empty(line)
    ]
    try:
        headers = _headers(path, lines)
        notes = []
        if columns is not None and headers and all(h.is_usable for h in headers.values()):
            notes.append(f"{path} has a header of its own, so --columns does not apply to it")
        elif columns is not None:
            headers = _given_header(path, lines, columns)
        if not headers:
            raise _no_header(path, lines)
        rows = list(_rows(path, lines, headers))
    except csv.Error as error:
        raise InputError(f"{path} is not a table: {error}") from error
    if not rows:
        raise InputError(f"{path} has a header but no data")
    return rows, notes


def _candidate(path: Path, line: _Line) -> _Header | None:
    text = without_inline_errors(_LABELS.sub("", cells.uncommented(line.text)))
    splits = {
        d: cells.words_of(text) if d == " " else cells.cells_of(text, d) for d in cells.DELIMITERS
    }
    splits = {
        delimiter: found
        for delimiter, found in splits.items()
        if 1 < len(found) <= _MOST_HEADINGS and not any(map(cells.is_number, found))
    }
    best = max(splits, key=lambda delimiter: recognised(splits[delimiter]), default=None)
    return None if best is None else _Header(f"{path}, row {line.number}", splits[best], best)


def _headers(path: Path, lines: Sequence[_Line]) -> dict[int, _Header]:
    """By their place in `lines`. Files that were joined have several, and need not agree."""
    headers: dict[int, _Header] = {}
    misfits: list[tuple[int, _Header]] = []
    following, next_row = {}, ""
    for index in reversed(range(len(lines))):
        following[index] = next_row
        next_row = next_row if cells.is_comment(lines[index].text) else lines[index].text
    for index, line in enumerate(lines):
        header = _candidate(path, line) if _COULD_NAME_THE_SIZE.search(line.text) else None
        if header is None or not has_size(header.headings):
            continue
        is_plain = recognised(header.headings) > 1
        if (fitting := header.over(following[index])) and (is_plain or not headers):
            headers[index] = fitting
        elif is_plain and not cells.is_comment(line.text):
            headers[index] = header
        elif is_plain:
            misfits.append((index, header))
    if not headers and misfits:
        # Its rows will say what is wrong with them.
        headers.update([max(misfits, key=lambda misfit: recognised(misfit[1].headings))])
    return headers


def _looks_like_data(line: _Line) -> bool:
    words = re.split(r"[\s,;|]+", line.text.strip(" |"))
    numbers = sum(cells.is_number(word.strip('"').partition("(")[0]) for word in words)
    return not cells.is_comment(line.text) and numbers >= max(2, len(words) / 2)


def _given_header(path: Path, lines: Sequence[_Line], columns: str) -> dict[int, _Header]:
    headings = re.split(r"\s*[,;]\s*" if re.search("[,;]", columns) else r"\s+", columns.strip())
    if not has_size(headings):
        raise InputError("--columns must name L, as in L,mean,error")
    header = _Header("--columns", headings, " ")
    for index, line in enumerate(lines):
        if cells.is_comment(line.text):
            continue
        if fitting := header.over(line.text):
            return {index - 1: fitting}
        if _looks_like_data(line):
            raise InputError(
                f"{path}, row {line.number}: this does not have the {len(headings)} columns that "
                "--columns names; call a column that is of no use `skip`"
            )
    raise InputError(f"{path} has no rows of numbers")


def _no_header(path: Path, lines: Sequence[_Line]) -> InputError:
    for line in lines[:50]:
        if (header := _candidate(path, line)) and recognised(header.headings) > 1:
            return InputError(f"{header.place}: expected a column for the size; missing: L")
    row = next(filter(_looks_like_data, lines), _Line(1, "")).number
    return InputError(
        f"{path}, row {row}: expected a header such as L,observable,mean,error. For a table "
        "without one, say what it holds, as in: --columns L,mean,error --observable C_bf"
    )


def _rows(path: Path, lines: Sequence[_Line], headers: dict[int, _Header]) -> Iterator[Row]:
    first = min(headers)
    header = headers[first]
    for line in lines[: first + 1]:
        if _looks_like_data(line) and header.over(line.text):
            raise InputError(f"{path}, row {line.number}: a row of numbers stands above the header")
    rest = iter(enumerate(lines[first + 1 :], first + 1))
    for index, (number, text) in rest:
        header = headers.get(index, header)
        if index in headers or cells.is_comment(text):
            continue
        place = f"{path}, row {number}"
        while header.delimiter != " " and cells.leaves_a_quote_open(text, header.delimiter):
            if (more := next(rest, None)) is None:
                raise InputError(f"{place}: a quotation mark is never closed")
            text += " " + more[1].text
        found = cells.cells_of(text, header.delimiter, header.named)
        if not cells.is_comment(next(filter(None, found), "#")):
            yield Row(place, _checked(place, found, header), header.layout, header.delimiter)


def _checked(place: str, found: list[str], header: _Header) -> list[str]:
    if len(found) < header.named or any(found[header.named :]):
        is_split = len(found) > header.named and header.delimiter == ","
        hint = "; is a decimal comma splitting a number?" if is_split else ""
        raise InputError(f"{place}: {len(found)} cells under {header.named} headings{hint}")
    return found

"""Find the table in the first lines of a file: its delimiter, its header and its first row.

`csv.Sniffer` is misled by title rows and decimal commas and cannot work from one line, so each
delimiter is tried with `csv.reader` and judged by how much of the text becomes numbers and times.
"""

from __future__ import annotations

import csv
import functools
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from .dates import is_clock, is_date
from .names import find, names_time, unused
from .numbers import is_missing, is_number
from .report import MAX_COLUMNS, MAX_LINE_BYTES, InputError, Report
from .times import mostly

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
SAMPLE_LINES = 1000
_HEADER_WITHIN = 60  # rows that look like data but may be export details above the header
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|//|```)")
_UNIT = re.compile(
    r"[\[(].*[\])]|°.*|deg ?[CF]?|%.*|[kmµμnh]?(s|m|g|V|A|W|Wh|Pa|Hz|N|bar|l|L)(/\w+)?[²³23]?"
    r"|[CFK-]|pp[mb]|rpm|psi|lu?x|dB\w?|min|sec|UTC|(?i:units?|.*(yyyy|hh:mm).*)"
)

Row = list[str]
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


class Layout(NamedTuple):
    delimiter: str
    names: list[str]
    has_header: bool
    start: int  # lines before the first row
    ragged: bool  # whether rows habitually leave off their last fields


def split(line: str, delimiter: str) -> Row:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


@functools.lru_cache(maxsize=4096)
def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_clock(cell)


def _data_rows(lines: Sequence[str], delimiter: str) -> dict[int, Row]:
    """The rows that hold a number or a time, by their place among `lines`."""
    rows = {i: split(line, delimiter) for i, line in enumerate(lines) if not _COMMENT.match(line)}
    return {i: row for i, row in rows.items() if any(map(_is_value, row))}


def _choose_delimiter(lines: Sequence[str], complete: bool) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        return declared[1]
    scores = {}
    for delimiter in DELIMITERS.values():
        rows = list(_data_rows(lines, delimiter).values())
        if not rows or (width := statistics.mode(map(len, reversed(rows)))) == 1:
            continue
        if delimiter == " " and not (complete or len(rows) > 2 or _is_spaced_data(rows[-1])):
            continue  # so far it could be a banner such as "logger 2 ready"
        fields = (cell for row in rows if len(row) == width for cell in row)
        scores[delimiter] = sum(len(cell) for cell in fields if _is_value(cell))
    if " " in scores:
        scores[" "] //= 2  # spaces also occur within cells, so they must win clearly
    best = max(scores, key=scores.__getitem__, default=",")
    first, *rest = [line.strip() for line in lines if line.strip()]
    one_name = "," not in first and not _is_value(first)
    if best == "," and one_name and mostly([is_number(line) and "," in line for line in rest]):
        return ";"  # one column, with decimal commas
    return best


def _is_spaced_data(row: Row) -> bool:
    """Whether one line is enough to go on: only values, or an MQTT topic and its value."""
    return all(_is_value(cell) for cell in row["/" in row[0] :] if cell)


class _Table:
    """The shape of the data rows, against which the rows above them are judged."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.width = statistics.mode(map(len, reversed(rows)))
        if self.width > MAX_COLUMNS:
            raise InputError(f"{self.width:,} columns is more than the limit of {MAX_COLUMNS:,}")
        self.columns = list(zip(*(row for row in rows if len(row) == self.width), strict=True))
        self.valued = [
            place
            for place, cells in enumerate(self.columns)
            if mostly([_is_value(cell) for cell in cells if not is_missing(cell)])
        ]
        self.used = max(i + 1 for i, cells in enumerate(self.columns) if "".join(cells).strip())

    def _valued_cells(self, row: Row) -> Row:
        return [row[place].strip() for place in self.valued if place < len(row)]

    def is_data(self, row: Row) -> bool:
        cells = [cell for cell in self._valued_cells(row) if not is_missing(cell)]
        return len(row) >= self.used and bool(cells) and all(map(_is_value, cells))

    def is_header(self, row: Row) -> bool:
        cells = self._valued_cells(row)
        if len(row) < min(self.used, 2) or all(map(is_missing, row)):
            return False
        if any(map(_is_value, cells)):  # names may be numbers, as in time,450,500
            return names_time(row[0]) and all(map(is_number, row[1:]))
        named = sum(bool(cell.strip()) for cell in row)
        return 2 * named >= self.used and (named > 1 or not row[0] or self.used == 1)


def _find_header(rows: Sequence[Row], table: _Table, wanted: Sequence[str]) -> tuple[int, int]:
    """Return the place of the header, or -1, and that of the first row after the heading."""
    data = [place for place, row in enumerate(rows) if table.is_data(row)] or [len(rows)]
    headers = [place for place, row in enumerate(rows) if table.is_header(row)]
    first = data[0]
    for place in headers:  # a header after a blank row ends any details that looked like data
        after_blank = first < place < _HEADER_WITHIN and not "".join(rows[place - 1]).strip()
        later = [row for row in data if row > place]
        if after_blank and 2 * len(later) > len(data) and rows[place] not in rows[:place]:
            first = later[0]
    run = [place for place in headers if place < first][-1:]
    if not run:
        while first and _could_be_data(rows[first - 1], table):
            first -= 1
        return -1, first
    while run[-1] - 1 in headers:
        run.append(run[-1] - 1)
    return max(run, key=lambda place: _merit(rows[place], wanted)), run[0] + 1


def _could_be_data(row: Row, table: _Table) -> bool:
    holds_data = any(map(_is_value, row)) or all(map(is_missing, row))
    return len(row) == table.width and holds_data and not _COMMENT.match(row[0])


def _merit(row: Row, wanted: Sequence[str]) -> tuple[bool, bool, bool, int]:
    """Rank the column names above rows of units, of group names and of export details."""
    names = [cell.strip() for cell in row if cell.strip()]
    units = mostly([_UNIT.fullmatch(name) is not None for name in names])
    flagged = any(find(name, names) for name in wanted)
    return flagged, not units, any(map(names_time, names)), len(set(names))


def _name_columns(header: Row, table: _Table, report: Report) -> list[str]:
    given = [cell.strip() for cell in header]
    if given and len(given) == table.used - 1:
        starts_with_time = is_date(table.columns[0][0]) and names_time(given[0])
        if not starts_with_time:
            given.insert(0, "")
            report.note("the header is one name short, so the first column is taken as row names")
    while given and not given[-1]:
        given.pop()
    if given and len(given) < table.used:
        report.note(f"the header has names for only {len(given)} of {table.used} columns")
    names: dict[str, None] = {}
    for place, name in enumerate(given + [""] * (table.used - len(given))):
        fallback = "row" if given and not place else f"column{place + 1}"
        names[unused(name or ("value" if table.used == 1 else fallback), names)] = None
    return list(names)


def sniff(
    lines: Sequence[str],
    delimiter: str | None,
    wanted: Sequence[str],
    report: Report,
    *,
    complete: bool,
) -> Layout | None:
    """Describe the table that starts in `lines`, or return None if no row of it has come yet.

    `wanted` are the column names that the user gave; `complete` says that no more lines follow.
    """
    lines = lines[:SAMPLE_LINES]
    delimiter = delimiter or _choose_delimiter(lines, complete)
    data = _data_rows(lines, delimiter)
    if not data:
        return None
    table = _Table(list(data.values()))
    rows = [split(re.sub(r"^(# |#(?=\w\w+[,;\t])|```.*)", "", line), delimiter) for line in lines]
    header, start = _find_header(rows, table, wanted)
    names = _name_columns(rows[header] if header >= 0 else [], table, report)
    skipped = [i + 1 for i in range(start) if i != header and "".join(rows[i]).strip()]
    if skipped:
        which = f"line {skipped[0]}" if len(skipped) == 1 else f"{len(skipped)} lines"
        report.note(f"skipping {which} before the first row of data, on line {start + 1}")
    short = sum(1 < len(row) < len(names) for place, row in data.items() if place >= start)
    return Layout(delimiter, names, header >= 0, start, ragged=short > max(2, len(data) / 20))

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

from ..cells.dates import is_clock, is_date
from ..cells.numbers import is_missing, is_number
from ..cells.times import mostly
from ..names import find, names_time, unused
from ..report import MAX_COLUMNS, MAX_LINE_BYTES, InputError, Report

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
SAMPLE_LINES = 1000
_HEADER_WITHIN = 60  # rows that look like data but may be export details above the header
_ROWS_TO_TRUST = 3  # a live stream that starts oddly is given this many rows to show its shape
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|//|```)")
_NOT_A_NAME = re.compile(
    r"[\[(].*[\])]|°.*|deg ?[CF]?|%.*|[kmµμnh]?(s|m|g|V|A|W|Wh|Pa|Hz|N|bar|l|L)(/\w+)?[²³23]?"
    r"|[CFK-]|pp[mb]|rpm|psi|lu?x|dB\w?|min|sec|UTC|TS|RN|Deg [CF]|Volts?"
    r"|(?i:units?|.*(yyyy|hh:mm).*|err(or)?|fail(ed)?|timeout)"  # nor is a failed reading a name
)

Row = list[str]
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


class Layout(NamedTuple):
    delimiter: str
    names: list[str]
    has_header: bool
    start: int  # lines before the first row
    fewest: int  # fields in a row; one with fewer has been cut short


def split(line: str, delimiter: str) -> Row:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


@functools.lru_cache(maxsize=4096)
def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_clock(cell)


def _data_rows(lines: Sequence[str], delimiter: str) -> dict[int, Row]:
    """The rows that hold a number or a time, by their place among `lines`."""
    rows = {i: split(line, delimiter) for i, line in enumerate(lines) if not _COMMENT.match(line)}
    return {i: row for i, row in rows.items() if any(map(_is_value, row))}


def _choose_delimiter(lines: Sequence[str], complete: bool, report: Report) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        return declared[1]
    if _is_one_column_of_decimal_commas(lines, report):
        return ";"
    scores: dict[str, float] = {}
    headed = False
    for delimiter in DELIMITERS.values():
        data = _data_rows(lines, delimiter)
        rows = list(data.values())
        if not rows or (width := statistics.mode(map(len, reversed(rows)))) == 1:
            continue
        fields = (cell for row in rows if len(row) == width for cell in row)
        score = sum(len(cell) for cell in fields if _is_value(cell))
        if delimiter != " ":
            scores[delimiter] = score
            headed |= any(len(split(line, delimiter)) == width for line in lines[: min(data)])
        # Spaces also occur within cells, and in banners such as "logger 2 ready".
        elif not headed and (complete or len(rows) >= _ROWS_TO_TRUST or _is_spaced_data(rows[-1])):
            scores[delimiter] = score / 2
    return max(scores, key=scores.__getitem__, default=",")


def _is_one_column_of_decimal_commas(lines: Sequence[str], report: Report) -> bool:
    """Lines such as 21,5 are two columns, unless one name heads them or some have no comma."""
    text = [line.strip() for line in lines if line.strip()]
    pairs = [re.fullmatch(r"-?\d+,\d+", line) is not None for line in text]
    if not mostly(pairs):
        return False
    one_name = "," not in text[0] and not _is_value(text[0])
    if one_name or sum(line.lstrip("-").isdecimal() for line in text) > 1:
        return True
    if pairs[0]:
        report.note(f"{text[0]} is read as two numbers; if it is one, pass --delimiter semicolon")
    return False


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


def _heading_rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    """Split lines that may be a header: it may be a comment, or have line breaks in its names."""
    plain = [re.sub(r"^(# |#(?=\w\w+[,;\t])|```.*)", "", line) for line in lines]
    for place in range(min(len(plain) - 1, _HEADER_WITHIN)):
        line, following = plain[place : place + 2]
        broken = line.count('"') % 2 and re.match(r'[^"]*"($|[,;\t])', following)
        if broken and not _data_rows([line], delimiter):
            plain[place : place + 2] = "", f"{line} {following}"
    return [split(line, delimiter) for line in plain]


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
    units = mostly([_NOT_A_NAME.fullmatch(name) is not None for name in names])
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
    delimiter = delimiter or _choose_delimiter(lines, complete, report)
    data = _data_rows(lines, delimiter)
    if not data:
        return None
    table = _Table(list(data.values()))
    rows = _heading_rows(lines, delimiter)
    header, start = _find_header(rows, table, wanted)
    given = rows[header] if header >= 0 else []
    misfit = given and (table.used > len(given) or table.width == 1 < len(given))
    if misfit and len(data) < _ROWS_TO_TRUST and not complete:
        return None  # more likely a garbled first row than a faulty header
    names = _name_columns(given, table, report)
    skipped = [i + 1 for i in range(start) if i != header and "".join(rows[i]).strip()]
    if skipped:
        which = f"line {skipped[0]}" if len(skipped) == 1 else f"{len(skipped)} lines"
        report.note(f"skipping {which} before the first row of data, on line {start + 1}")
    short = sum(1 < len(row) < len(names) for place, row in data.items() if place >= start)
    ragged = short > max(2, len(data) / 20)  # rows habitually leave off their blank last fields
    fewest = 1 if ragged else max(table.valued, default=0) + 1
    return Layout(delimiter, names, header >= 0, start, fewest)

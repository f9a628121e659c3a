"""Describe the table in the first lines of the input: its delimiter, names and first row."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from ..cells.dates import is_date
from ..cells.numbers import is_missing
from ..names import names_time, unused
from ..report import MAX_COLUMNS, Report
from . import header, preamble
from .delimiter import ROWS_TO_TRUST, Row, choose, data_rows, is_value, split

MAX_CELL_LINES = 50  # a quote left open for longer than this is a stray one
_SETTLED_ROWS = 300  # so many rows of data in a row are the table, and no header is sought below
_OPENS = re.compile(r'(^|[,;\t| ])"([^"]|"")*+$')
_CLOSES = re.compile(r'([^"]|"")*+"($|[,;\t| ])')


class Layout(NamedTuple):
    delimiter: str
    names: list[str]
    has_header: bool
    start: int  # lines before the first row
    fewest: int  # fields in a row; one with fewer has been cut short
    aside: list[str]  # columns that hold settings, beside the first rows
    tags: frozenset[str]  # columns that InfluxDB's #group row marks as naming the series


def sniff(
    lines: Sequence[str],
    delimiter: str | None,
    wanted: Sequence[str],
    report: Report,
    *,
    complete: bool,
) -> Layout | None:
    """Describe the table that starts in `lines`, or return None if no row of it has come yet.

    `wanted` are the column names that the user gave; `complete` says not to wait for more lines.
    """
    lines, starts = _join_quoted(lines, complete)
    sample = preamble.survey(lines)
    if not sample.rows:
        return None
    delimiter = delimiter or choose(sample, report, complete=complete)
    data = data_rows((lines[place] for place in sample.rows[-_SETTLED_ROWS:]), delimiter)
    if not data:
        return None
    shape = header.Shape(data)
    rows = _top_rows(lines, delimiter, shape)
    place, start = header.locate(rows, sample.settings, shape, wanted)
    given = [cell.strip() for cell in rows[place]] if place >= 0 else []
    misfit = given and (shape.used > len(given) or shape.width == 1 < len(given))
    misfit = misfit or (shape.width == 1 and is_date(data[0][0]))
    if misfit and len(data) < ROWS_TO_TRUST and not complete:
        return None  # more likely a garbled first row than a faulty header
    body = [row for row in rows[start:] if any(map(is_value, row))]
    aside = _aside(body, given)
    used = max(shape.used, aside.stop, *(_used(row) for row in body if len(row) == shape.width))
    names = _name_columns(given, used, shape, report, quiet=bool(aside))
    if skipped := [starts[i] + 1 for i in range(start) if i != place and "".join(rows[i]).strip()]:
        which = f"line {skipped[0]}" if len(skipped) == 1 else f"{len(skipped):,} lines"
        report.note(f"skipping {which} before the first row of data, on line {starts[start] + 1}")
    short = sum(1 < len(row) < len(names) for row in body)
    ragged = short > max(2, len(body) / 20)  # rows habitually leave off their blank last fields
    fewest = 1 if ragged else max(set(shape.valued) - set(aside), default=0) + 1
    grouped = next((row for row in rows[:start] if row[:1] in (["#group"], ["group"])), [])
    tags = frozenset(name for name, mark in zip(names, grouped, strict=False) if mark == "true")
    beside = names[aside.start : aside.stop]
    return Layout(delimiter, names, place >= 0, starts[start], fewest, beside, tags)


def _join_quoted(lines: Sequence[str], complete: bool) -> tuple[list[str], list[int]]:
    """Join each row that has line breaks within quotes. Also return where each row starts."""
    if '"' not in "".join(lines):
        return list(lines), list(range(len(lines) + 1))
    joined: list[str] = []
    starts: list[int] = []
    place = 0
    while place < len(lines):
        text, end = lines[place], place + 1
        while text.count('"') % 2 and _OPENS.search(text):
            reach = range(end, min(place + MAX_CELL_LINES, len(lines)))
            last = next((other for other in reach if lines[other].count('"') % 2), None)
            if last is None and not complete and len(lines) - place < ROWS_TO_TRUST:
                return joined, [*starts, place]
            if last is None or not _CLOSES.match(lines[last]):
                break
            text, end = " ".join([text, *lines[end : last + 1]]), last + 1
        joined.append(text)
        starts.append(place)
        place = end
    return joined, [*starts, place]


def _top_rows(lines: Sequence[str], delimiter: str, shape: header.Shape) -> list[Row]:
    """Split the lines down to well within the data. A header may be written as a comment."""
    rows, run = [], 0
    for line in lines:
        rows.append(split(re.sub(r"^(# |#(?=\w\w+[,;\t ])|```.*)", "", line), delimiter))
        if preamble.COMMENT.match(line) and shape.is_data(rows[-1]):
            rows[-1] = [line]
        run = run + 1 if line[:1] and shape.is_data(rows[-1]) else run * (not line)
        if run == _SETTLED_ROWS and not line[0].isalpha():
            break
    return rows


def _used(row: Row) -> int:
    return max(place + 1 for place, cell in enumerate(row) if cell.strip())


def _aside(body: Sequence[Row], given: Row) -> range:
    """The columns at one edge that hold settings: labels and their values, in the first rows.

    A blank column parts them from the data, or else they are unnamed and have ended.
    """
    columns = [[cell.strip() for cell in cells] for cells in zip_longest(*body, fillvalue="")]
    if len(columns) > MAX_COLUMNS:
        return range(0)
    named = [bool(name) for name, _ in zip_longest(given, columns, fillvalue="")]
    gutters = [i for i, cells in enumerate(columns) if not (any(cells) or named[i])]
    ended = [not cells[-1] for cells in columns]
    edges = [range(gutters[0]), range(gutters[-1] + 1, len(columns))] if gutters else []
    if not given and ended[:2] == [True, True]:
        edges.append(range(ended.index(False)))
    for edge in edges:
        labels = [cell for cell in columns[edge.start] if cell] if edge else []
        settings = labels and not any(is_value(cell) or is_missing(cell) for cell in labels)
        data = [cells for place, cells in enumerate(columns) if place not in edge]
        if settings and len(set(labels)) == len(labels) and any(is_value(c[-1]) for c in data):
            return edge
    return range(0)


def _name_columns(
    given: Row, used: int, shape: header.Shape, report: Report, *, quiet: bool
) -> list[str]:
    if given and len(given) == used - 1 and not quiet:
        starts_with_time = is_date(shape.columns[0][0]) and names_time(given[0])
        if not starts_with_time:
            given = ["", *given]
            report.note("the header is one name short, so the first column is taken as row names")
    given = given[: _used(given)] if given else []
    if given and len(given) < used and not quiet:
        report.note(f"the header has names for only {len(given)} of {used} columns")
    names: dict[str, None] = {}
    for place, name in enumerate(given + [""] * (used - len(given))):
        fallback = "row" if given and not place else f"column{place + 1}"
        names[unused(name or ("value" if used == 1 else fallback), names)] = None
    return list(names)

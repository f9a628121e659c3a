"""Lines of delimited text to blocks of cells."""

from __future__ import annotations

import contextlib
import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat

from ..cells.numbers import is_number
from ..names import unused
from ..report import Report, plural, quote
from . import labelled, records
from .block import Block
from .delimiter import Row, split
from .layout import MAX_CELL_LINES, Layout

_NOT_ROWS = ("```", "#group", "#datatype", "#default")  # a code fence; InfluxDB's annotations


class TableReader:
    """Splits lines into cells, passing over those that do not fit the table."""

    def __init__(self, layout: Layout, report: Report) -> None:
        self.layout = layout
        self._report = report
        self._width = len(layout.names)
        self._of_topics = not layout.has_header and self._width in (2, 3)
        self._held: list[str] = []
        self._line = layout.start + 1

    def read(self, lines: list[str], *, final: bool) -> Block:
        """Unless these lines are `final`, a last row that ends inside quotes awaits the next."""
        lines, self._held = self._held + lines, []
        numbers: Sequence[int] = range(self._line, self._line + len(lines))
        columns = self._split_evenly(lines)
        if columns is None:
            kept = [(n, row) for n, row in self._records(lines, final) if self._fit(n, row)]
            numbers, rows = [n for n, _ in kept], [row for _, row in kept]
            columns = list(zip(*rows, strict=True)) if rows else [()] * self._width
        self._line += len(lines) - len(self._held)
        named = dict(zip(self.layout.names, columns, strict=True))
        return Block(numbers, named, tags=self.layout.tags)

    def _split_evenly(self, lines: list[str]) -> list[Sequence[str]] | None:
        """The columns, at once, if every line is a whole row."""
        delimiter, width = self.layout.delimiter, self._width
        text = delimiter + delimiter.join(lines)
        if self._of_topics and "}" in text:
            return None
        if '"' in text or f"{delimiter} " in text:
            rows = self._parse(lines)
            even = len(rows) == len(lines) and set(map(len, rows)) == {width}
            return list(zip(*rows, strict=True)) if even and all(map(any, rows)) else None
        counts = set(map(str.count, lines, repeat(delimiter)))
        if counts != {width - 1} or delimiter * (width - 1) in lines:
            return None
        cells = text.split(delimiter)
        return [cells[place + 1 :: width] for place in range(width)]

    def _parse(self, lines: Sequence[str]) -> list[Row]:
        """Parse strictly; there are no rows if a quote is out of place."""
        with contextlib.suppress(csv.Error):
            delimiter = self.layout.delimiter
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        return []

    def _records(self, lines: list[str], final: bool) -> Iterator[tuple[int, Row]]:
        place = 0
        while place < len(lines):
            line, span = lines[place], 1
            if self._of_topics and (spread := self._spread(line)):
                yield from ((self._line + place, row) for row in spread)
                place += 1
                continue
            rows = self._parse([line])
            if not rows and line.count('"') % 2:
                rows, span = self._join(lines[place : place + MAX_CELL_LINES])
                if not rows and place + span == len(lines) and not final:
                    self._held = lines[place:]
                    return
            if rows or line.count('"') % 2 == 0:
                yield self._line + place, rows[0] if rows else split(line, self.layout.delimiter)
            else:
                self._report.garbled(self._line + place, f"a quote is left open in {quote(line)}")
            place += span if rows else 1

    def _spread(self, line: str) -> list[Row]:
        """In a table of topics and their numbers, a JSON payload makes a row for each number."""
        parsed = records.parse(line) if line.endswith("}") else None
        if not parsed or "topic" not in parsed.front:
            return []
        *time, topic = map(str, parsed.front.values())
        fields = records.flatten(parsed.payload)
        return [[*time, f"{topic} {key}", cell] for key, cell in fields if is_number(cell)]

    def _join(self, lines: list[str]) -> tuple[list[Row], int]:
        """Read a row with line breaks in a cell. Also return how many lines were looked at."""
        for span, line in enumerate(lines[1:], 2):
            alone = self._parse([line])
            if alone and len(alone[0]) == self._width and '"' not in line:
                return [], span - 1  # a row in its own right, so the quote was a stray one
            if rows := self._parse(["\n".join(lines[:span])]):
                return (rows if len(rows[0]) == self._width else []), span
        return [], len(lines)

    def _fit(self, line: int, row: Row) -> bool:
        """Bring `row` to the table's width, or say that it is blank or garbled."""
        if not "".join(row).strip() or row[0].startswith(_NOT_ROWS):
            return False
        too_long = "".join(row[self._width :]).strip()
        if too_long or len(row) < self.layout.fewest:
            text = quote(self.layout.delimiter.join(row))
            self._report.garbled(
                line, f"{text} has {plural(len(row), 'field{s}')}, not {self._width}"
            )
            return False
        row[:] = row[: self._width] + [""] * (self._width - len(row))
        return True


class StampedReader:
    """Reads a table to which a terminal has added times, as in ``10:00:00.006 -> 21.1,39.8``."""

    def __init__(self, layout: Layout, report: Report) -> None:
        self._table = TableReader(layout, report)
        self._name = unused("time", layout.names)
        self._line = layout.start + 1

    def read(self, lines: list[str], *, final: bool) -> Block:
        parts = dict(enumerate(map(labelled.split_time, lines), self._line))
        self._line += len(lines)
        block = self._table.read([rest for _, _, rest in parts.values()], final=True)
        times = [parts[line][0] for line in block.lines]
        return records.as_records(replace(block, columns={self._name: times, **block.columns}))

"""Lines of delimited text to blocks of cells."""

from __future__ import annotations

import contextlib
import csv
from collections.abc import Iterator, Sequence

from ..report import Report, plural, quote
from .block import Block
from .layout import Layout, Row, split

MAX_CELL_LINES = 50  # a quote left open for longer than this is a stray one


class TableReader:
    """Splits lines into cells, passing over those that do not fit the table."""

    def __init__(self, layout: Layout, report: Report) -> None:
        self.layout = layout
        self._report = report
        self._width = len(layout.names)
        self._held: list[str] = []
        self._line = layout.start + 1

    def read(self, lines: list[str], *, flush: bool) -> Block:
        """Unless `flush` is set, a last row that ends inside quotes is held for the next call."""
        lines, self._held = self._held + lines, []
        numbers: Sequence[int] = range(self._line, self._line + len(lines))
        rows = self._parse(lines)
        even = len(rows) == len(lines) and set(map(len, rows)) == {self._width}
        if not (even and all(map(any, rows))):
            kept = [(n, row) for n, row in self._records(lines, flush) if self._fit(n, row)]
            numbers, rows = [n for n, _ in kept], [row for _, row in kept]
        self._line += len(lines) - len(self._held)
        columns = zip(*rows, strict=True) if rows else [()] * self._width
        return Block(numbers, dict(zip(self.layout.names, columns, strict=True)))

    def _parse(self, lines: Sequence[str]) -> list[Row]:
        """Parse strictly; there are no rows if a quote is out of place."""
        with contextlib.suppress(csv.Error):
            delimiter = self.layout.delimiter
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        return []

    def _records(self, lines: list[str], flush: bool) -> Iterator[tuple[int, Row]]:
        place = 0
        while place < len(lines):
            line, span = lines[place], 1
            rows = self._parse([line])
            if not rows and line.count('"') % 2:
                rows, span = self._join(lines[place : place + MAX_CELL_LINES])
                if not rows and place + span == len(lines) and not flush:
                    self._held = lines[place:]
                    return
            if rows or line.count('"') % 2 == 0:
                yield self._line + place, rows[0] if rows else split(line, self.layout.delimiter)
            else:
                self._report.garbled(self._line + place, f"a quote is left open in {quote(line)}")
            place += span if rows else 1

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
        if not "".join(row).strip() or row[0].startswith("```"):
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

"""Lines of delimited text to blocks of cells."""

import contextlib
import csv
from collections.abc import Iterator, Sequence

from ..cells.numbers import is_number
from ..names import unused
from ..report import Report, plural, quote
from . import labelled, records
from .block import Block
from .delimiter import Row, split
from .header import words_of
from .layout import Layout
from .line import NOTHING, Line
from .quotes import OPENS

_NOT_ROWS = ("```", "#group", "#datatype", "#default")  # a code fence; InfluxDB's annotations


class TableReader:
    """Splits lines into cells, passing over those that do not fit the table."""

    def __init__(self, layout: Layout, report: Report) -> None:
        self._layout, self._report = layout, report
        self._width = len(layout.names)
        self._of_topics = not layout.heading and self._width in (2, 3)
        self._last_names = {words[-1] for words in layout.heading}
        self._line = layout.start

    def read(self, lines: list[str]) -> Block:
        numbers: Sequence[int] = range(self._line + 1, self._line + 1 + len(lines))
        columns = self._split_evenly(lines)
        if columns and self._last_names.isdisjoint(columns[-1]):
            self._line += len(lines)
        else:
            kept = [(self._line, row) for line in lines for row in self._rows(line)]
            numbers = [number for number, _ in kept]
            columns = list(zip(*(row for _, row in kept), strict=True)) or [()] * self._width
        named = dict(zip(self._layout.names, columns, strict=True))
        return Block(numbers, named, tags=self._layout.tags, delimiter=self._layout.delimiter)

    def stamped(self, text: str) -> Line:
        """Read a row with a time that a terminal has added, as in ``10:00:00.006 -> 21.1,39.8``."""
        (time, _, rest), names = labelled.split_time(text), self._layout.names
        for row in self._rows(rest):
            return Line("row", {unused("time", names): time}, dict(zip(names, row, strict=True)))
        return NOTHING

    def _split_evenly(self, lines: list[str]) -> list[Sequence[str]]:
        """The columns, at once, if every line is a whole row."""
        delimiter, width = self._layout.delimiter, self._width
        text = delimiter + f"{delimiter}\n{delimiter}".join(lines)  # each line break is a cell
        if self._of_topics and "}" in text:
            return []
        if '"' in text or f"{delimiter} " in text:
            with contextlib.suppress(csv.Error):
                rows = [*csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)]
                if len(rows) == len(lines) and set(map(len, rows)) == {width}:
                    return list(zip(*rows, strict=True)) if all(map(any, rows)) else []
            return []
        cells = text.split(delimiter)
        even = cells[width + 1 :: width + 1] == ["\n"] * (len(lines) - 1)
        if not even or len(cells) != len(lines) * (width + 1) or delimiter * (width - 1) in lines:
            return []
        return [cells[place + 1 :: width + 1] for place in range(width)]

    def _rows(self, line: str) -> Iterator[Row]:
        """The next line at the table's width, unless it is blank, the header again, or garbled."""
        self._line += 1
        parsed = records.parse(line) if self._of_topics and line.endswith("}") else None
        if parsed and parsed.front.get("topic") and bool(parsed.front["time"]) == (self._width > 2):
            *time, topic = filter(None, parsed.front.values())  # a row for each of JSON's numbers
            fields = records.flatten(parsed.payload)
            yield from ([*time, f"{topic} {key}", cell] for key, cell in fields if is_number(cell))
            return
        row = split(line, self._layout.delimiter)
        if not "".join(row).strip() or row[0].startswith(_NOT_ROWS):
            return
        if row[-1].strip() in self._last_names and words_of(row) in self._layout.heading:
            return
        if line.count('"') % 2 and OPENS.search(line):
            self._report.garbled(self._line, f"a quote is left open in {quote(line)}")
        elif "".join(row[self._width :]).strip() or len(row) < self._layout.fewest:
            count = plural(len(row), "field{s}")
            self._report.garbled(self._line, f"{quote(line)} has {count}, not {self._width}")
        else:
            yield row[: self._width] + [""] * (self._width - len(row))

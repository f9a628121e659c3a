"""Join the source, the decoder and the reader that suits the input."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Iterator, Sequence

from ..decode import Decoder
from ..hints import Hints
from ..names import names_identifier
from ..report import InputError, Report, quote
from ..source import Source
from . import forms, labelled, preamble
from .block import Block
from .delimiter import DELIMITERS
from .layout import Layout, sniff
from .records import RecordReader
from .table import StampedReader, TableReader

MAX_PREAMBLE_BYTES = 1 << 22
PATIENCE_SECONDS = 3.0  # a live line that may be a setting waits out a sketch's delay(2000)
_LINES_TO_REMARK = 5  # lines of a live stream with no number in them, before saying so

RowReader = TableReader | StampedReader | RecordReader


class Blocks:
    """Iterates over the input's rows in blocks, which are empty while the source is silent.

    `wanted` are the names of columns that are known to be there.
    """

    def __init__(self, source: Source, hints: Hints, wanted: Sequence[str], report: Report) -> None:
        self.layout: Layout | None = None  # stays None unless the input is a table
        self._source = source
        self._hints = hints
        self._wanted = [part for name in wanted for part in {name, *name.split(",")}]
        self._report = report
        self._deadline = math.inf

    def __iter__(self) -> Iterator[Block]:
        source = self._source
        decoder = Decoder(source.name, self._hints.encoding, self._report, live=source.live)
        head: list[str] = []
        reader = None
        for chunk in source.chunks():
            lines = decoder.feed(chunk, final=source.ended)
            if reader is None and (lines or source.ended or time.monotonic() > self._deadline):
                head += lines
                reader = self._choose_reader(head)
                if reader:
                    lines, head = head[self.layout.start if self.layout else 0 :], []
            yield reader.read(lines, final=source.ended) if reader else Block([], {})

    def _choose_reader(self, head: list[str]) -> RowReader | None:
        source = self._source
        first = next((line for line in head if line.strip()), None)
        if first is None and source.ended and not source.live:
            raise InputError(f"{source.name} is empty")
        last_chance = source.ended or source.position > MAX_PREAMBLE_BYTES
        if first is None and (source.ended or not last_chance):
            return None
        if not self._hints.delimiter:
            forms.refuse_other_json(head, source.name)
        sample = preamble.survey(head)
        if (last_chance or not self._may_be_preamble(sample)) and (reader := self._reader(sample)):
            return reader
        problem = f"no rows of numbers in {source.name}, which begins {quote(first or '')}"
        if last_chance:
            within = "" if source.ended else f" within {MAX_PREAMBLE_BYTES:,} bytes"
            raise InputError(f"{problem}; expected a table, JSON Lines or labelled lines{within}")
        if source.live and not sample.rows and len(head) >= _LINES_TO_REMARK:
            self._report.note(f"so far there are {problem}")
        return None

    def _may_be_preamble(self, sample: preamble.Sample) -> bool:
        """Whether to wait, for more than what may be settings."""
        if not sample.may_be_preamble:
            return False
        if not self._source.live:
            return True
        if sample.rows == [1] and _heads_identifiers(sample.lines[0]):
            return False  # a header and its first row
        if time.monotonic() > self._deadline:
            self._deadline = math.inf
            return False
        self._deadline = min(self._deadline, time.monotonic() + PATIENCE_SECONDS)
        return True

    def _reader(self, sample: preamble.Sample) -> RowReader | None:
        positional = any(re.fullmatch(r"(column)?\d+", name) for name in self._wanted)
        form = forms.choose(sample, positional=positional)
        delimiter = DELIMITERS.get(self._hints.delimiter or "")
        if form in ("json", "labelled") and not delimiter:
            return RecordReader(self._report, only_json=form == "json")
        lines = sample.lines
        if form == "stamped":
            lines = [labelled.split_time(line)[2] for line in lines]
        complete = self._source.ended or not (sample.body or _heads_identifiers(lines[0]))
        self.layout = sniff(lines, delimiter, self._wanted, self._report, complete=complete)
        if self.layout is None:
            return None
        return (StampedReader if form == "stamped" else TableReader)(self.layout, self._report)


def _heads_identifiers(line: str) -> bool:
    return names_identifier(re.split(r"[,;\t]", line)[0], numeric=False)

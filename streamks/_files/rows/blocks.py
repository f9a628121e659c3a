"""Join the source, the decoder and the reader that suits the input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..decode import Decoder
from ..report import InputError, Report, quote
from ..source import Source
from .block import Block
from .layout import DELIMITERS, SAMPLE_LINES, Layout, sniff
from .records import JsonReader, is_json_lines
from .table import TableReader

_PATIENCE = 5  # lines of a live stream with no number in them, before saying so


@dataclass(frozen=True)
class Hints:
    """What the user said about the input. Whatever is left out is worked out."""

    time: str | None = None
    on: tuple[str, ...] = ()
    by: str | None = None
    delimiter: str | None = None  # a key of DELIMITERS
    decimal: str | None = None  # "." or ","
    date_order: str | None = None
    encoding: str | None = None


class Blocks:
    """Iterates over the input's rows in blocks, which are empty while the source is silent."""

    def __init__(self, source: Source, hints: Hints, report: Report) -> None:
        self.layout: Layout | None = None  # stays None for JSON Lines
        self._source = source
        self._hints = hints
        self._report = report

    def __iter__(self) -> Iterator[Block]:
        source = self._source
        decoder = Decoder(source.name, self._hints.encoding, self._report, live=source.live)
        head: list[str] = []
        reader = None
        for chunk in source.chunks():
            lines = decoder.feed(chunk, final=source.ended)
            if reader is None and (lines or source.ended):
                head += lines
                reader = self._choose_reader(head)
                lines = head[self.layout.start if self.layout else 0 :]
            yield reader.read(lines, flush=source.ended or not chunk) if reader else Block([], {})

    def _choose_reader(self, head: list[str]) -> TableReader | JsonReader | None:
        source, hints = self._source, self._hints
        text = [line for line in head if line.strip()]
        if not text:
            if source.ended and not source.live:
                raise InputError(f"{source.name} is empty")
            return None
        if not hints.delimiter and is_json_lines(head, source.name):
            return JsonReader(self._report)
        wanted = [name for name in (hints.time, hints.by, *hints.on) if name]
        delimiter = DELIMITERS.get(hints.delimiter or "")
        self.layout = sniff(head, delimiter, wanted, self._report, complete=source.ended)
        if self.layout:
            return TableReader(self.layout, self._report)
        problem = f"no rows of numbers in {source.name}, which begins {quote(text[0])}"
        if source.ended or len(head) >= SAMPLE_LINES:
            raise InputError(f"{problem}; expected CSV, TSV, JSON Lines or one number a line")
        if len(text) >= _PATIENCE:
            self._report.note(f"so far there are {problem}")
        return None

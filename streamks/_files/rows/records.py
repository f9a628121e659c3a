"""Lines that each make a record with named fields: JSON, line protocol and labelled lines."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..cells.numbers import is_number
from ..names import names_identifier, names_time, unused
from ..report import MAX_COLUMNS, InputError, Report, quote
from . import influx, labelled
from .block import Block

IGNORED = re.compile(r"\s*($|//|#(?!\d)|```)")
FIRST_LABEL = "first label"  # a column that is not written
_DECODER = json.JSONDecoder(parse_constant=lambda _: None)  # NaN is not JSON; it becomes null
_JSON_NUMBER = re.compile(r"-?(0|[1-9]\d{0,18})|(?=.{,16}$)-?(0|[1-9]\d*)\.\d+")
_EPOCH_BEHIND = re.compile(r"(.*=\S*\d) +(1\d{9}(?:\d{3}){0,3})")
_MAX_DEPTH = 8  # objects nested deeper than this are passed through unread
_LONGEST_LABELLED = 1 << 12  # characters; a longer line is not worth taking apart


class Line(NamedTuple):
    form: str  # json, influx, pairs or bare
    front: dict[str, Any]  # the time and the topic
    payload: dict[str, Any]
    tags: Sequence[str] = ()


def parse(line: str) -> Line | None:
    text = line.strip().removesuffix(",")
    start = text.find("{", 0, _LONGEST_LABELLED)
    if start >= 0 and (payload := _object(text[start:])) is not None:
        if not start:
            return Line("json", {}, payload)
        time, _, topic = labelled.split_time(text[:start])
        if labelled.source(topic) is not None and '"' not in topic:
            topic = topic.strip(" \t,;|:")
            return Line("json", _front(time, {"topic": topic} if topic else {}), payload)
    if point := influx.parse(text):
        return Line("influx", {}, _typed(point[0]), point[1])
    if len(text) > _LONGEST_LABELLED:
        return None
    time, _, rest = labelled.split_time(text)
    if not time and (last := _EPOCH_BEHIND.fullmatch(rest)):
        rest, time = last.groups()
    for form, read in (("pairs", labelled.pairs), ("bare", labelled.bare)):
        if start < 0 and (found := read(rest)):
            source = labelled.source(found[0])
            return None if source is None else Line(form, _front(time, source), _typed(found[1]))
    return None


def _object(text: str) -> dict[str, Any] | None:
    try:
        record, end = _DECODER.raw_decode(text)
        return record if end == len(text) else None
    except (ValueError, RecursionError):
        return None


def _front(time: str, source: dict[str, str]) -> dict[str, Any]:
    return _typed({"time": time}) | source if time else source


def _typed(fields: dict[str, Any]) -> dict[str, Any]:
    """Text becomes a number where that loses nothing."""
    return {
        name: json.loads(cell) if isinstance(cell, str) and _JSON_NUMBER.fullmatch(cell) else cell
        for name, cell in fields.items()
    }


def flatten(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _MAX_DEPTH:
            yield from flatten(value, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, dict | list):
            yield prefix + key, "[...]"
        else:
            yield prefix + key, "" if value is None else str(value)


def to_block(lines: Sequence[int], records: list[dict[str, Any]]) -> Block:
    columns: dict[str, list[str]] = defaultdict(lambda: [""] * len(records))
    present: dict[str, list[int]] = defaultdict(list)
    for row, record in enumerate(records):
        for name, cell in dict(flatten(record)).items():
            columns[name][row] = cell
            present[name].append(row)
            if len(columns) > MAX_COLUMNS:
                raise InputError(f"line {lines[row]}: more keys than the limit of {MAX_COLUMNS:,}")
    return Block(lines, dict(columns), records, dict(present))


def as_records(block: Block) -> Block:
    """A table's rows, to be written as JSON Lines."""
    rows = zip(*block.columns.values(), strict=True)
    records = [_typed(dict(zip(block.columns, row, strict=True))) for row in rows]
    every = list(range(len(block)))
    present = dict.fromkeys(block.columns, every)
    return replace(block, records=records, present=present, labelled=every)


class RecordReader:
    """Makes a record of each line. With `only_json`, a line with no JSON object is garbled."""

    def __init__(self, report: Report, *, only_json: bool) -> None:
        self._line = 0
        self._report = report
        self._only_json = only_json
        self._tags: set[str] = set()
        self._heading: dict[str, Any] = {}
        self._leaders: dict[tuple[object, str], str] = {}  # source and label -> the line's first

    def read(self, lines: list[str], *, final: bool) -> Block:
        numbers: list[int] = []
        records, from_text, leaders = [], [], []
        for text in lines:
            self._line += 1
            if text[:1] != "{" and IGNORED.match(text):
                continue
            line = parse(text)
            if line is None or (self._only_json and line.form != "json"):
                expected = "a JSON object" if self._only_json else "a labelled line"
                self._report.garbled(self._line, f"{quote(text)} is not {expected}")
                continue
            if line.form != "json":
                from_text.append(len(numbers))
            numbers.append(self._line)
            records.append(self._record(line))
            leaders.append(self._leader(line) if line.form == "pairs" else "")
            self._tags.update(line.tags)
        block = to_block(numbers, records)
        if any(leaders):
            block.columns[FIRST_LABEL] = leaders
        return replace(block, labelled=from_text, tags=frozenset(self._tags))

    def _record(self, line: Line) -> dict[str, Any]:
        """A line with only a time or a device, such as ``Node: 3``, heads the lines after it."""
        record = line.payload
        if line.form == "pairs" and all(map(_is_heading, record.items())):
            self._heading |= record
        elif line.form == "pairs":
            record = self._heading | record
        if not line.front:
            return record
        front = {"received" if k == "time" and k in record else k: v for k, v in line.front.items()}
        return {unused(key, record): value for key, value in front.items()} | record

    def _leader(self, line: Line) -> str:
        """The first of a line's labels. It is a tag once one label has followed two of them, as
        Y follows both in ``Acceleration X: 1, Y: 2`` and ``Rotation X: 3, Y: 4``."""
        first, *later = line.payload
        source = line.front.get("topic") or line.front.get("source")
        for label in later if len(self._leaders) < MAX_COLUMNS else ():
            known = self._leaders.setdefault((source, label), first)
            cut_short = known.endswith(first) or first.endswith(known)
            optional = known in later or (source, first) in self._leaders
            if not (cut_short or optional):
                self._tags.add(FIRST_LABEL)
        return first if later else ""


def _is_heading(field: tuple[str, Any]) -> bool:
    name, cell = field[0], str(field[1])
    return (names_time(name) and name != "t") or names_identifier(name, numeric=is_number(cell))

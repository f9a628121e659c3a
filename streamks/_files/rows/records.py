"""Lines of JSON to blocks of cells."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ..report import MAX_COLUMNS, InputError, Report, quote
from .block import Block

_DECODER = json.JSONDecoder(parse_constant=lambda _: None)  # NaN is not JSON; it becomes null
_OBJECT = re.compile(r'\s*\{\s*["\'}]|.*": ?[^:]*\}\s*$')  # whole, or the tail of a cut one
_TOPIC = re.compile(r'([^\s"{},]+) (\{.*)')  # as `mosquitto_sub -v` prints
_IGNORED = re.compile(r"\s*($|//|#|```)")
_MAX_DEPTH = 8  # objects nested deeper than this are passed through unread


def is_json_lines(lines: Sequence[str], name: str) -> bool:
    """Whether the first lines are JSON objects. Other JSON is refused with the remedy."""
    sample = [line.strip()[:2000] for line in lines[:200] if not _IGNORED.match(line)]
    if sample and re.match(r'\[\s*($|[\[{"]|[-\d.,\seE]+\]$)', sample[0]):
        raise InputError(f"{name} is a JSON array, not JSON Lines; pipe it through: jq -c '.[]'")
    if sample[:1] == ["{"]:
        raise InputError(f"{name} is JSON spread over lines; pipe it through: jq -c .")
    objects = sum(line[0] == "{" or _OBJECT.match(line) is not None for line in sample)
    with_digits = sum(re.search(r"\d", line) is not None for line in sample)
    return 2 * objects >= with_digits and objects > 0


def _flatten(record: dict[str, Any], prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _MAX_DEPTH:
            yield from _flatten(value, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, dict | list):
            yield prefix + key, "[...]"
        else:
            yield prefix + key, "" if value is None else str(value)


def to_block(lines: Sequence[int], records: list[dict[str, Any]]) -> Block:
    columns: dict[str, list[str]] = defaultdict(lambda: [""] * len(records))
    present: dict[str, list[int]] = defaultdict(list)
    for row, record in enumerate(records):
        for name, cell in dict(_flatten(record)).items():
            columns[name][row] = cell
            present[name].append(row)
            if len(columns) > MAX_COLUMNS:
                raise InputError(f"line {lines[row]}: more keys than the limit of {MAX_COLUMNS:,}")
    return Block(lines, dict(columns), records, dict(present))


class JsonReader:
    """Parses one object a line, passing over lines that are anything else."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._line = 0

    def read(self, lines: list[str], *, flush: bool) -> Block:
        numbers, records = [], []
        for line in lines:
            self._line += 1
            if (record := _parse(line)) is not None:
                numbers.append(self._line)
                records.append(record)
            elif not _IGNORED.match(line):
                self._report.garbled(self._line, f"{quote(line)} is not a JSON object")
        return to_block(numbers, records)


def _parse(line: str) -> dict[str, Any] | None:
    text = line.strip().removesuffix(",")
    topic = _TOPIC.fullmatch(text)
    try:
        record = _DECODER.decode(topic[2] if topic else text)
    except (ValueError, RecursionError):
        return None
    if not isinstance(record, dict):
        return None
    return {"topic": topic[1], **record} if topic else record

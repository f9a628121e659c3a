"""Blocks of cells to arrays of times, devices and readings."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells.numbers import NumberParser, Numbers, decimal_mark, is_missing, is_number
from .cells.times import TimeMemory, TimeParser, Times, time_kind
from .names import names_time
from .report import MAX_LISTED_FAULTS, InputError, Report, listing, quote
from .roles import columns
from .roles.roles import Roles
from .rows.block import Block
from .rows.blocks import Blocks, Hints
from .rows.layout import Layout
from .source import Source

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Readings(NamedTuple):
    """A block, parsed. Every array has one entry for each of its rows."""

    block: Block
    keep: Mask  # false for a garbled row, which is not written
    time: Times | None
    values: dict[str, NDArray[np.float64]]  # by column; NaN where missing
    devices: dict[str | None, Rows]  # the rows to smooth; the one key is None without --by

    def channels(self) -> Iterator[tuple[str | None, str, Rows]]:
        """Yield each device and column, with the rows that are its readings."""
        for column in self.values:
            has_key = np.full(len(self.block), self.block.records is None)
            has_key[self.block.present.get(column, [])] = True
            for device, rows in self.devices.items():
                if (own := rows[has_key[rows]]).size:
                    yield device, column, own

    def reversed(self) -> Readings:
        """The same rows, to be smoothed from the last to the first."""
        return self._replace(devices={name: rows[::-1] for name, rows in self.devices.items()})


class Reader:
    """Iterates over the input as `Readings`, which are empty while the source is silent."""

    def __init__(self, source: Source, hints: Hints, memory: TimeMemory, report: Report) -> None:
        self.roles = Roles(hints, report)
        self._blocks = Blocks(source, hints, report)
        self._source = source
        self._hints = hints
        self._memory = memory
        self._report = report
        self._times: TimeParser | None = None
        self._numbers: dict[str, NumberParser] = {}
        self._proven: set[str] = set()  # columns known to be numbers, where text is a fault

    @property
    def layout(self) -> Layout | None:
        return self._blocks.layout

    def __iter__(self) -> Iterator[Readings]:
        kept = 0
        for block in self._blocks:
            if len(block):
                self._learn(block)
            readings = self._parse(block)
            kept += int(readings.keep.sum())
            lost = self._report.lines_passed_over
            if not self._source.live and lost > max(kept, MAX_LISTED_FAULTS):
                raise InputError(f"most lines of {self._source.name} cannot be read; see above")
            yield readings
        if self._source.ended:
            self.roles.require_match()
            self.roles.require_readings()
            if self._report.lines_passed_over and not kept:
                raise InputError(f"no line of {self._source.name} could be read")

    def _learn(self, block: Block) -> None:
        roles, first = self.roles, not self.roles.on
        named = self.layout is None or self.layout.has_header
        added = roles.update(block, named=named, final=self._source.ended)
        if not added:
            return
        likely = self._likely_decimal(block)
        for name in added:
            self._numbers[name] = NumberParser(name, self._hints.decimal, likely, self._report)
            cells = columns.sample(block.cells(name))
            if cells and not self._source.live and not any(map(is_number, cells)):
                raise InputError(f"--on: {name} holds text such as {quote(cells[0])}, not numbers")
        if not first:
            self._report.note(f"also smoothing {listing(added)}")
            return
        clock = self._start_clock(block, likely) if roles.time else "none (evenly spaced)"
        per_device = f" for each {roles.by}" if roles.by else ""
        self._report.note(f"smoothing {listing(added)}{per_device}; time: {clock}")
        self._advise(block)

    def _advise(self, block: Block) -> None:
        """Point out a column that may be the time or the device, but was not taken for it."""
        roles = self.roles
        if not roles.time and self._hints.time is None:
            for name in filter(names_time, block.columns):
                self._report.note(
                    f"{name}, which begins {quote(block.columns[name][0])}, does not read as "
                    f"times in order; if it is the time, pass --time {quote(name)}"
                )
        if not roles.by and (device := columns.likely_device(block, roles.time, roles.on)):
            self._report.note(f"if {device} tells devices apart, pass --by {quote(device)}")

    def _likely_decimal(self, block: Block) -> str:
        if self.layout is None:
            return "."
        cells = list(chain.from_iterable(column[:20] for column in block.columns.values()))
        commas = any("," in cell and is_number(cell) for cell in cells)
        return decimal_mark(cells) or ("," if commas and self.layout.delimiter != "," else ".")

    def _start_clock(self, block: Block, likely_decimal: str) -> str:
        name = " and ".join(self.roles.time)
        cells = columns.sample(self._time_cells(block))
        kind = time_kind(cells)
        if kind is None:
            found = f"holds {quote(cells[0])}, which is not a time" if cells else "is empty"
            raise InputError(f"--time: {name} {found}; name another column, or pass --time none")
        if self._memory.kind not in (None, kind):
            raise InputError(f"--state was saved with {self._memory.kind} as the time, not {kind}")
        self._memory.kind = kind
        numbers = NumberParser(name, self._hints.decimal, likely_decimal, self._report)
        self._times = TimeParser(self._memory, self._hints.date_order, numbers, self._report)
        return f"{name} ({kind})"

    def _time_cells(self, block: Block) -> Sequence[str]:
        parts = [block.cells(name) for name in self.roles.time]
        return parts[0] if len(parts) == 1 else [" ".join(row) for row in zip(*parts, strict=True)]

    def _parse(self, block: Block) -> Readings:
        keep = np.ones(len(block), bool)
        if not (len(block) and self.roles.settled):
            return Readings(block, keep, None, {}, {})
        numbers = {
            n: p.parse(block.columns[n]) for n, p in self._numbers.items() if n in block.columns
        }
        block.columns.update((name, parsed.cells) for name, parsed in numbers.items())
        time, usable = None, keep
        if self._times:
            time = self._times.parse(self._time_cells(block))
            self._check_times(block, self._times, time, keep)
            usable = ~np.isnan(time)
        self._check_numbers(block, numbers, keep)
        values = {name: parsed.values for name, parsed in numbers.items()}
        return Readings(block, keep, time, values, self._devices(block, np.flatnonzero(usable)))

    def _check_times(self, block: Block, parser: TimeParser, time: Times, keep: Mask) -> None:
        faulty = np.flatnonzero(np.isnan(time)).tolist()
        cells = self._time_cells(block) if faulty else []
        for row in faulty:
            if not is_missing(cells[row]):
                keep[row] = False
                self._report.garbled(block.lines[row], parser.fault(cells[row]))
            elif any(block.columns[name][row] for name in self.roles.on if name in block.columns):
                self._report.untimed(block.lines[row])

    def _check_numbers(self, block: Block, numbers: dict[str, Numbers], keep: Mask) -> None:
        """Text where a number is due is a missing reading, or a garbled line if that is all."""
        self._proven.update(n for n, parsed in numbers.items() if np.isfinite(parsed.values).any())
        faults: dict[int, list[str]] = defaultdict(list)
        for name in numbers:
            for row in numbers[name].unreadable if name in self._proven else []:
                faults[row].append(name)
        for row in sorted(row for row in faults if keep[row]):
            if len(faults[row]) == len(block.columns) and block.records is None:
                keep[row] = False
                cell = block.columns[faults[row][0]][row]
                self._report.garbled(block.lines[row], f"{quote(cell)} is not a number")
            else:
                for name in faults[row]:
                    self._report.unreadable(block.lines[row], name, block.columns[name][row])

    def _devices(self, block: Block, rows: Rows) -> dict[str | None, Rows]:
        if self.roles.by is None:
            return {None: rows}
        cells = block.cells(self.roles.by)
        tidy = {cell: unicodedata.normalize("NFC", cell.strip()) for cell in set(cells)}
        groups: dict[str, list[int]] = defaultdict(list)
        for row in rows.tolist():
            groups[tidy[cells[row]]].append(row)
        return {device: np.array(own, np.intp) for device, own in groups.items()}


def is_newest_first(readings: Readings) -> bool:
    """Whether time runs backwards within the devices of this block."""
    if readings.time is None:
        return False
    steps: Counter[bool] = Counter()
    for rows in readings.devices.values():
        time = readings.time[rows]
        steps.update({True: np.sum(time[1:] < time[:-1]), False: np.sum(time[1:] > time[:-1])})
    return steps[True] > 1 + 2 * steps[False]

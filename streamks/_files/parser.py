"""Blocks of cells to `Readings`, under one choice of roles."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from .cells import codes, units
from .cells.numbers import NumberParser, Numbers, decimal_mark, is_missing, is_number, sample
from .cells.times import TimeParser, Times, time_kind
from .hints import Hints
from .memory import ChannelMemory, Memory
from .readings import Mask, Readings, Rows
from .report import InputError, Report, listing, quote, typed
from .roles.roles import Roles
from .rows.block import Block
from .rows.layout import Layout

_BETWEEN = " / "  # the identifiers in a device's name


class Parser:
    """Parses blocks in order, and says through `report` what it cannot read."""

    def __init__(
        self, roles: Roles, hints: Hints, memory: Memory, layout: Layout | None, report: Report
    ) -> None:
        self._roles = roles
        self._hints = hints
        self._memory = memory
        self._layout = layout
        self._report = report
        self._times: TimeParser | None = None
        self._numbers: dict[str, NumberParser] = {}
        self._likely_decimal = "."

    def start(self, block: Block) -> None:
        """Learn from these first rows how numbers and times are written."""
        if self._layout:
            cells = list(chain.from_iterable(column[:20] for column in block.columns.values()))
            commas = self._layout.delimiter != "," and any("," in c and is_number(c) for c in cells)
            self._likely_decimal = decimal_mark(cells) or ("," if commas else ".")
        if not self._roles.time.columns:
            return
        clock, name = self._memory.clock, str(self._roles.time)
        cells = sample(self._time_cells(block))
        kind = time_kind(cells) if cells else clock.kind
        if kind is None:
            found = f"holds {quote(cells[0])}, which is not a time" if cells else "is empty"
            raise InputError(f"--time: {name} {found}; name another column, or pass --time none")
        if clock.kind not in (None, kind):
            raise InputError(f"--state was saved with {clock.kind} as the time, not {kind}")
        clock.kind = kind
        self._times = TimeParser(clock, self._hints.date_order, self._parser(name), self._report)

    def parse(self, block: Block) -> Readings:
        keep = np.ones(len(block), bool)
        names = [name for name in self._roles.smoothed if name in block.columns]
        numbers = {name: self._parser(name).parse(block.columns[name]) for name in names}
        values = {name: parsed.values for name, parsed in numbers.items()}
        readings = Readings(block, keep, None, values, self._devices(block))
        if self._times:
            readings = self._timed(readings, self._times)
        faults: dict[int, list[tuple[str, str]]] = defaultdict(list)
        converted: dict[str, list[int]] = defaultdict(list)
        unreadable = {name: set(parsed.unreadable) for name, parsed in numbers.items()}
        for device, name, rows in readings.channels():
            known = self._memory.channels.setdefault((device, name), ChannelMemory())
            for row in self._convert(numbers[name], rows, known):
                if np.isnan(values[name][row]):
                    faults[row].append((name, known.unit or ""))
                converted[name].append(row)
            # Text is a fault only in a channel that has held a number, unlike a topic of states.
            if unreadable[name] and known.unit is not None:
                for row in unreadable[name].intersection(rows.tolist()):
                    faults[row].append((name, ""))
            self._drop_codes(name, values[name], rows, known)
        self._report_faults(block, faults, keep)
        return readings._replace(block=_respelled(block, numbers, converted))

    def _parser(self, name: str) -> NumberParser:
        if name not in self._numbers:
            marks = self._hints.decimal, self._likely_decimal
            self._numbers[name] = NumberParser(name, *marks, self._report)
        return self._numbers[name]

    def _time_cells(self, block: Block) -> Sequence[str]:
        return self._roles.time.join([block.cells(name) for name in self._roles.time.columns])

    def _devices(self, block: Block) -> dict[str | None, Rows]:
        if not self._roles.by:
            return {None: np.arange(len(block))}
        groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for row, key in enumerate(zip(*map(block.cells, self._roles.by), strict=True)):
            groups[key].append(row)
        devices: dict[str | None, list[int]] = defaultdict(list)
        for key, rows in groups.items():  # keys that differ only in spelling are one device
            devices[_device_name(key)] += rows
        return {device: np.array(sorted(rows), np.intp) for device, rows in devices.items()}

    def _timed(self, readings: Readings, parser: TimeParser) -> Readings:
        """Add the times, and leave out the rows that should have one and do not."""
        block, cells = readings.block, self._time_cells(readings.block)
        time = parser.parse(cells)
        untimed = self._untimed_devices(readings, time)
        faulty = np.isnan(time)
        for device in untimed:
            faulty[readings.devices[device]] = False
        for row in np.flatnonzero(faulty).tolist():
            if not is_missing(cells[row]):
                readings.keep[row] = False
                self._report.garbled(block.lines[row], parser.fault(cells[row]))
            elif any(block.columns[name][row] for name in readings.values):
                self._report.untimed(block.lines[row])
        devices = readings.devices
        if faulty.any():
            usable = ((device, rows[~faulty[rows]]) for device, rows in devices.items())
            devices = {device: rows for device, rows in usable if rows.size}
        return readings._replace(time=time, devices=devices, untimed=untimed)

    def _untimed_devices(self, readings: Readings, time: Times) -> frozenset[str | None]:
        """Among topics that send the time, one that does not has its readings counted."""
        timed = self._memory.timed
        if readings.block.records is None or not self._roles.by:
            return frozenset()
        for device in readings.devices.keys() - timed.keys():
            rows = readings.devices[device]
            if any(np.isfinite(values[rows]).any() for values in readings.values.values()):
                timed[device] = not np.isnan(time[rows]).all()
                if not timed[device]:
                    self._report.note(
                        f"series with no {self._roles.time} are taken as evenly spaced"
                    )
        return frozenset(device for device in readings.devices if not timed.get(device, True))

    @staticmethod
    def _convert(parsed: Numbers, rows: Rows, known: ChannelMemory) -> list[int]:
        """Bring a channel's readings to one unit, or NaN. Return the rows that this changes."""
        if known.unit == "" and not parsed.units:
            return []
        read = rows[np.isfinite(parsed.values[rows])]
        given = [parsed.units[row] for row in read.tolist()] if parsed.units else [""]
        if not read.size:
            return []
        if known.unit is None:
            known.unit = units.commonest(given)
        before = parsed.values[read]
        parsed.values[read] = after = units.convert(before, given, known.unit)
        return list(read[after != before].tolist())

    def _drop_codes(
        self, name: str, values: codes.Floats, rows: Rows, known: ChannelMemory
    ) -> None:
        if any(own is None or self._roles.column(own) == name for own in self._hints.own_codes):
            return
        own = values[rows]
        if found := codes.find(own, known.recent, known.codes):
            own[np.isin(own, found)] = np.nan
            values[rows] = own
            known.codes = sorted({*known.codes, *found})[: codes.CONTEXT]
            for code in found:
                self._report.note(
                    f"{code:.12g} in {listing([name])} is taken as a code for a missing reading; "
                    f"if it is a reading, pass {typed('--missing-values', f'{name}=none')}"
                )
        latest = own[np.isfinite(own)][-codes.CONTEXT :].tolist()
        known.recent = [*known.recent, *latest][-codes.CONTEXT :]

    def _report_faults(
        self, block: Block, faults: dict[int, list[tuple[str, str]]], keep: Mask
    ) -> None:
        """Text where a number is due is a missing reading, or a garbled line if that is all."""
        for row, own in sorted(faults.items()):
            if len(own) == len(block.columns) and block.records is None and not own[0][1]:
                keep[row] = False
                cell = block.columns[own[0][0]][row]
                self._report.garbled(block.lines[row], f"{quote(cell)} is not a number")
            else:
                for name, unit in own:
                    self._report.unreadable(block.lines[row], name, block.columns[name][row], unit)


def _device_name(cells: tuple[str, ...]) -> str:
    """Blanks at the end are left off, so that a name outlasts a key that others add later."""
    parts = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
    while parts and not parts[-1]:
        parts.pop()
    return _BETWEEN.join(p.replace(_BETWEEN, " // ") if len(cells) > 1 else p for p in parts)


def _respelled(block: Block, numbers: dict[str, Numbers], converted: dict[str, list[int]]) -> Block:
    """The block as it is written out: with the readings spelled plainly, each in one unit."""
    columns = dict(block.columns)
    for name, parsed in numbers.items():
        columns[name] = cells = list(parsed.cells)
        for row in converted[name]:
            value = parsed.values[row]
            cells[row] = f"{value:.15g}" if np.isfinite(value) else block.columns[name][row]
        for row in set(block.labelled).intersection(block.present.get(name, ())):
            record = (block.records or [])[row]
            if isinstance(record.get(name), str) and np.isfinite(parsed.values[row]):
                record[name] = float(parsed.values[row])
    return replace(block, columns=columns)

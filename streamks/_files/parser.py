"""Blocks of cells to `Readings`, under one choice of roles."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from .cells import codes, units
from .cells.numbers import NumberParser, Numbers, decimal_mark, is_missing, is_number, sample
from .cells.times import TimeParser, time_kind
from .hints import Hints
from .memory import ChannelMemory, Key, Memory
from .readings import Channel, Readings, Rows
from .report import InputError, Report, listing, quote
from .roles.roles import Roles
from .rows.block import Block


class Parser:
    """Parses blocks in order. It learns how numbers and times are written from a first `block`."""

    def __init__(
        self, roles: Roles, hints: Hints, memory: Memory, report: Report, block: Block
    ) -> None:
        self._roles, self._hints, self._memory, self._report = roles, hints, memory, report
        self._times: TimeParser | None = None
        first = [cell for cells in block.columns.values() for cell in cells[:20] if block.delimiter]
        commas = block.delimiter != "," and any("," in cell and is_number(cell) for cell in first)
        likely = decimal_mark(first) or ("," if commas else ".")
        self._parser = cache(lambda name: NumberParser(name, hints.decimal, likely, report))
        if not self._roles.time.columns:
            return
        clock, name = self._memory.clock, str(self._roles.time)
        cells = sample(self._roles.time.join(block.cells))
        kind = time_kind(cells) if cells else clock.kind
        if kind is None:
            found = f"holds {quote(cells[0])}, which is not a time" if cells else "is empty"
            raise InputError(f"--time: {name} {found}; name another column, or pass --time none")
        if clock.kind not in (None, kind):
            raise InputError(f"--state was saved with {clock.kind} as the time, not {kind}")
        clock.kind = kind
        self._times = TimeParser(clock, self._hints.date_order, self._parser(name), self._report)

    def parse(self, block: Block) -> Readings:
        names = [name for name in self._roles.smoothed if name in block.columns]
        numbers = {name: self._parser(name).parse(block.columns[name]) for name in names}
        values = {name: parsed.values for name, parsed in numbers.items()}
        readings = Readings(block, np.ones(len(block), bool), None, values, self._devices(block))
        if self._times:
            readings = self._timed(readings, self._times)
        channels = list(self._channels(readings, numbers))
        return readings._replace(block=_respelled(block, numbers), channels=channels)

    def _devices(self, block: Block) -> dict[str | None, Rows]:
        if not self._roles.by:
            return {None: np.arange(len(block))}
        devices: dict[str | None, list[int]] = defaultdict(list)
        for row, key in enumerate(zip(*map(block.cells, self._roles.by), strict=True)):
            devices[_device_name(key)].append(row)
        return {device: np.array(rows, np.intp) for device, rows in devices.items()}

    def _timed(self, readings: Readings, parser: TimeParser) -> Readings:
        """Add the times, and leave out the rows that should have one and do not."""
        block, cells = readings.block, self._roles.time.join(readings.block.cells)
        time, timed = parser.parse(cells), self._memory.timed
        faulty, read = np.isnan(time), np.zeros(len(block), bool)
        for name, values in readings.values.items():
            read[_rows(block, name)[np.isfinite(values)]] = True
        for device, rows in readings.devices.items():
            # Among topics that send the time, one that does not has its readings counted.
            if block.records is not None and self._roles.by and read[rows].any():
                timed.setdefault(device, not faulty[rows].all())
            if not timed.get(device, True):
                self._report.note(f"series with no {self._roles.time} are taken as evenly spaced")
                faulty[rows] = False
        for row in np.flatnonzero(faulty).tolist():
            if not is_missing(cells[row]):
                readings.keep[row] = False
                self._report.garbled(block.lines[row], parser.fault(cells[row]))
            elif read[row]:
                self._report.untimed(block.lines[row])
        usable = ((device, rows[~faulty[rows]]) for device, rows in readings.devices.items())
        return readings._replace(time=time, devices={d: rows for d, rows in usable if rows.size})

    def _channels(self, readings: Readings, numbers: dict[str, Numbers]) -> Iterator[Channel]:
        block, memory, report = readings.block, self._memory, self._report
        devices, owners = list(readings.devices), np.full(len(block), -1)
        for number, rows in enumerate(readings.devices.values()):
            owners[rows] = number
        own_codes = {typed and self._roles.column(typed) for typed in self._hints.own_codes}
        faults: dict[int, list[tuple[str, str]]] = defaultdict(list)
        for name, parsed in numbers.items():
            rows, unreadable = _rows(block, name), set(parsed.unreadable)
            order = np.argsort(owners[rows], kind="stable")
            for share in np.split(order, 1 + np.flatnonzero(np.diff(owners[rows[order]]))):
                if (owner := owners[rows[share[0]]]) < 0:
                    continue
                device = devices[owner]
                time = readings.time if memory.timed.get(device, True) else None
                for key, places in self._by_unit((device, name), parsed, share):
                    known = memory.channels.setdefault(key, ChannelMemory())
                    own, values = rows[places], parsed.values[places]
                    if name not in own_codes and None not in self._hints.own_codes:
                        known.recent = codes.drop(name, values, known.recent, known.codes, report)
                    yield Channel(key, own, values, None if time is None else time[own])
                # Text is a fault only in a channel that has held a number, unlike one of states.
                if unreadable and memory.channels[device, name].unit is not None:
                    for place in unreadable.intersection(share.tolist()):
                        faults[rows[place]].append((name, block.columns[name][place]))
        self._report_faults(readings, faults)

    def _by_unit(self, key: Key, parsed: Numbers, places: Rows) -> Iterator[tuple[Key, Rows]]:
        """Bring a device's cells to its first unit. Any other unit has a channel of its own."""
        known, name = self._memory.channels.setdefault(key, ChannelMemory()), listing(key[1:])
        read = places[np.isfinite(parsed.values[places])]
        given = [parsed.units[place] for place in read.tolist()] if parsed.units else [""]
        known.unit = given[0] if known.unit is None and read.size else known.unit
        for unit in filter(None, dict.fromkeys(given)):
            known.unit = known.unit or unit * units.is_familiar(unit)
            if (factor := units.factor(unit, known.unit)) == 1:
                continue
            changed = read[np.array(given, object) == unit]
            parsed.plain[changed] = False
            if factor:
                parsed.values[changed] *= factor
                self._report.note(f"{unit} in {name} is converted to {known.unit} for smoothing")
            else:
                change = f"from {known.unit or 'none'} to {unit}"
                self._report.note(f"the unit of {name} changes {change}, which is smoothed afresh")
                yield (f"{key[0]} / {unit}" if key[0] else unit, key[1]), changed
                places = np.setdiff1d(places, changed)
        if places.size:
            yield key, places

    def _report_faults(self, readings: Readings, faults: dict[int, list[tuple[str, str]]]) -> None:
        """Text where a number is due is a missing reading, or a garbled line if that is all."""
        block = readings.block
        for row, own in sorted(faults.items()):
            if len(own) == len(block.columns) and block.records is None:
                readings.keep[row] = False
                self._report.garbled(block.lines[row], f"{quote(own[0][1])} is not a number")
            else:
                for name, cell in own:
                    self._report.unreadable(block.lines[row], name, cell)


def _rows(block: Block, name: str) -> Rows:
    return np.array(block.present[name]) if name in block.present else np.arange(len(block))


@lru_cache(maxsize=1 << 14)
def _device_name(cells: tuple[str, ...]) -> str:
    """Blanks at the end are left off, so that a name outlasts a key that others add later."""
    parts = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
    while parts and not parts[-1]:
        parts.pop()
    return " / ".join(p.replace(" / ", " // ") if len(cells) > 1 else p for p in parts)


def _respelled(block: Block, numbers: dict[str, Numbers]) -> Block:
    """The block as it is written: a reading is spelled plainly where that changes nothing."""
    columns = dict(block.columns)
    for name, parsed in numbers.items():
        columns[name] = cells = list(parsed.cells)
        for place in np.flatnonzero(~parsed.plain).tolist():
            cells[place] = block.columns[name][place]
        if block.records and block.labelled:
            rows = _rows(block, name)[plain := parsed.plain & np.isfinite(parsed.values)]
            for row, value in zip(rows.tolist(), parsed.values[plain].tolist(), strict=True):
                if isinstance(block.records[row].get(name), str) and row in block.labelled:
                    block.records[row][name] = value
    return replace(block, columns=columns)

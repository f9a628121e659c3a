"""A column of times: dates, epoch counts, times of day or plain numbers."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

from ..report import Report, quote
from . import dates
from .numbers import Floats, NumberParser, is_number, mostly, sample, to_floats

Times = NDArray[Any]  # datetime64[us] or float64; NaT or NaN where there is none

_EPOCH_UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
_EPOCH_RANGE = (3e8, 4.2e9)  # seconds from 1979 to 2103; other counts are taken as they are
_LAST_MICROSECOND = 2.5e17  # near the year 9999
_COMPACT = re.compile(  # 20240312, 2024031222, 202403122200 or 20240312220000
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])(?:([01]\d|2[0-3])([0-5]\d)?([0-5]\d)?)?"
)
_NO_TIME = np.iinfo(np.int64).min  # NaT
_DAY_SECONDS = 86_400


def time_kind(cells: Sequence[str]) -> str | None:
    """Say how the non-blank `cells` would be read as times."""
    for kind, test in (("dates", dates.is_date), ("times of day", dates.is_clock)):
        if mostly(list(map(test, cells))):
            return kind
    if not mostly([is_number(cell) for cell in cells]):
        return None
    if all(_COMPACT.fullmatch(cell.strip()) for cell in cells):
        return "compact dates"
    usual = np.sort(sizes := to_floats(cells))[np.isfinite(sizes).sum() // 2]
    units = (u for u, n in _EPOCH_UNITS.items() if _EPOCH_RANGE[0] <= usual / n <= _EPOCH_RANGE[1])
    return next((f"epoch {unit}" for unit in units), "numbers")


@dataclass
class TimeMemory:
    """What has been learned about the time column. It is saved with the smoothers' state."""

    kind: str | None = None
    aware: bool | None = None  # whether dates carry a time zone
    order: str | None = None  # of day, month and year
    only_day: str | None = None  # while the order is a guess, the one day seen so far
    shift: int = 0  # microseconds that keep time continuous after that guess was corrected
    last_clock: float | None = None  # seconds, counted on past midnight

    def __post_init__(self) -> None:
        for name, kind in get_type_hints(TimeMemory).items():
            unknown = name == "order" and self.order not in (None, *dates.ORDERS)
            if unknown or not isinstance(getattr(self, name), kind):
                raise ValueError(f"the clock's {name} is damaged")


class TimeParser:
    """Parses the time column. `order` is the user's word on the order of day and month."""

    def __init__(self, memory: TimeMemory, numbers: NumberParser, order: str | None = None) -> None:
        self._memory, self._numbers, self._report = memory, numbers, numbers.report
        if order:
            self._adopt(order, None)

    def parse(self, cells: Sequence[str]) -> Times:
        kind = self._memory.kind or "numbers"
        if kind == "numbers":
            return self._numbers.parse(cells).values
        if kind == "times of day":
            return self._clocks(cells)
        if kind.startswith("epoch"):
            scale = 1e6 / _EPOCH_UNITS[kind.removeprefix("epoch ")]
            counts = np.rint(self._numbers.parse(cells).values * scale)
            counts[~(np.abs(counts) < _LAST_MICROSECOND)] = _NO_TIME
            return np.asarray(counts.astype(np.int64).view("datetime64[us]"))
        if kind == "compact dates":
            matches = (_COMPACT.fullmatch(cell.strip()) for cell in cells)
            cells = ["{}-{}-{}T{}:{}:{}".format(*m.groups("00")) if m else "" for m in matches]
        if self._memory.aware is False and (uniform := dates.read_uniform(cells)) is not None:
            return uniform
        return np.array(self._dates(cells), np.int64).view("datetime64[us]")

    def fault(self, cell: str) -> str:
        """Say why `cell` could not be read."""
        order = self._memory.order
        if self._memory.kind == "dates" and dates.parse_date(cell, order or "dmy"):
            has, others = ("no", "do") if self._memory.aware else ("a", "do not")
            return f"{quote(cell)} has {has} time zone and the dates before it {others}"
        if order and dates.unordered_days([cell]):
            return f"{quote(cell)} is not a date with the {dates.ORDERS[order]} (see --date-order)"
        return f"{quote(cell)} is not a time"

    def _clocks(self, cells: Sequence[str]) -> Times:
        seconds = np.array([dates.clock_microseconds(cell) for cell in cells], float) / 1e6
        if (known := np.flatnonzero(np.isfinite(seconds))).size:
            last = self._memory.last_clock
            steps = np.diff(seconds[known], prepend=seconds[known[0]] if last is None else last)
            seconds[known] -= _DAY_SECONDS * np.cumsum(np.rint(steps / _DAY_SECONDS))
            self._memory.last_clock = float(seconds[known[-1]])
        return np.asarray(seconds)

    def _dates(self, cells: Sequence[str]) -> list[int]:
        memory = self._memory
        with contextlib.suppress(ValueError, TypeError):  # not all ISO 8601, or zones mixed
            zoned = datetime.fromisoformat(cells[0]).tzinfo is not None
            aware = zoned if memory.aware is None else memory.aware
            epoch = dates.UTC_EPOCH if aware else dates.EPOCH
            moments = map(datetime.fromisoformat, cells)
            counts = [(moment - epoch) // dates.MICROSECOND for moment in moments]
            memory.aware = aware
            return counts
        if memory.order is None or memory.only_day:
            self._learn_order(cells)
        parsed = [dates.parse_date(cell, memory.order or "dmy") for cell in cells]
        if memory.aware is None and any(parsed):
            memory.aware = mostly([moment[1] for moment in parsed if moment])
        return [m[0] + memory.shift if m and m[1] == memory.aware else _NO_TIME for m in parsed]

    def _learn_order(self, cells: Sequence[str]) -> None:
        """Guess the order from the first rows; if they span one day, look again when it ends."""
        memory = self._memory
        days = dates.unordered_days([memory.only_day or "", *cells])
        if not days or days == [memory.only_day]:
            return
        best, *others = dates.rank_orders(days, twelve_hour=cells[0].upper().endswith("M"))
        if others and best != memory.order:
            guess = f"such as {days[0]} are ambiguous and are read with the {dates.ORDERS[best]}"
            self._report.note(f"dates {guess}; if that is wrong, pass --date-order {others[0]}")
        elif memory.order not in (None, best):
            self._report.note(f"{days[-1]} shows that the dates have the {dates.ORDERS[best]}")
        self._adopt(best, days[0] if others and len(days) == 1 else None)

    def _adopt(self, order: str, only_day: str | None) -> None:
        memory = self._memory
        if memory.only_day and memory.order:
            old, new = (dates.parse_date(memory.only_day, way) for way in (memory.order, order))
            memory.shift += old[0] - new[0] if old and new else 0
        memory.order, memory.only_day = order, only_day


def to_seconds(cells: Sequence[str]) -> Floats:
    """Read a column on trial, saying nothing. Only the order of the results matters."""
    times = TimeParser(TimeMemory(time_kind(sample(cells))), NumberParser(Report())).parse(cells)
    return np.where(np.isnan(times), np.nan, times.astype(float))

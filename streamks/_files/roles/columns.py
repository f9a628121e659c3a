"""Decide which column is the time and which hold readings."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ..cells.numbers import is_missing, is_number, plain_number
from ..cells.times import mostly, time_kind
from ..names import fold, names_device, names_label, names_time
from ..rows.block import Block

SAMPLE_CELLS = 100
_ORDERED_SHARE = 0.8  # of a time column's steps go one way; devices and restarts break the rest
_RAMP_ROWS = 10  # an unnamed first column that rises this many times running is the time


def sample(cells: Sequence[str]) -> list[str]:
    """The first few cells that are not missing."""
    return list(islice((cell for cell in cells if cell and not is_missing(cell)), SAMPLE_CELLS))


def is_numeric(cells: Sequence[str]) -> bool:
    return mostly([is_number(cell) for cell in sample(cells)])


def holds_readings(name: str, cells: Sequence[str]) -> bool:
    """Whether a column that is not the time should be smoothed unasked."""
    if names_label(name) or not is_numeric(cells):
        return False
    return not names_time(name) or time_kind(sample(cells)) == "numbers"


def _steps(cells: Sequence[str]) -> np.typing.NDArray[np.float64]:
    return np.diff([float(number) for cell in sample(cells) if (number := plain_number(cell))])


def _is_ordered(cells: Sequence[str]) -> bool:
    steps = _steps(cells)
    one_way = max(np.sum(steps >= 0), np.sum(steps <= 0))
    return bool(one_way >= min(_ORDERED_SHARE * steps.size, steps.size - 1))


def find_time(block: Block, exclude: Sequence[str], *, named: bool) -> tuple[str, ...]:
    """The time column; or a date column and a time-of-day column; or nothing."""
    names = [name for name in block.columns if name not in exclude]
    names.sort(key=lambda name: not names_time(name))
    kinds = {name: time_kind(sample(block.columns[name])) for name in names}
    # Of two columns of dates, the one that changes is the time: the other may be a start date.
    dated = sorted(
        (name for name in names if kinds[name] == "dates"),
        key=lambda name: len(set(sample(block.columns[name]))) == 1,
    )
    clocks = [name for name in names if kinds[name] == "times of day"]
    if dated and ":" in sample(block.columns[dated[0]])[0]:
        return (dated[0],)
    if clocks:
        return (*dated[:1], clocks[0])
    counts = (name for name in names if kinds[name] and name not in dated)
    return tuple(([name for name in counts if _counts_time(name, block, named)] or dated)[:1])


def _counts_time(name: str, block: Block, named: bool) -> bool:
    """Whether a column of numbers is the time."""
    others = {fold(other): cells for other, cells in block.columns.items() if other != name}
    if not any(is_numeric(cells) or not sample(cells) for cells in others.values()):
        return False  # there would be nothing left to smooth
    if fold(name) in ("year", "day") and "month" in others:
        return False  # it is only a part of the date
    ordered = _is_ordered(block.columns[name])
    return ordered and (names_time(name) or _is_counter(name, block, named))


def _is_counter(name: str, block: Block, named: bool) -> bool:
    """Whether a column whose name says nothing holds the time all the same."""
    cells = block.columns[name]
    if name != next(iter(block.columns)) or names_label(name):
        return False
    if time_kind(sample(cells)) != "numbers":
        return True
    steps = _steps(cells)
    return not named and steps.size >= _RAMP_ROWS and bool(np.all(steps > 0))


def likely_device(block: Block, time: Sequence[str], readings: Sequence[str]) -> str | None:
    """A column that seems to tell several devices apart: by its name, or because times repeat."""
    half = len(block) / 2
    times_repeat = bool(time) and len(set(zip(*map(block.cells, time), strict=True))) <= half
    for name, cells in block.columns.items():
        spare = name not in (*time, *readings)
        if spare and (names_device(name) or times_repeat) and 1 < len(set(cells)) <= half:
            return name
    return None

"""Decide which columns are the time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..cells.numbers import is_numeric, sample
from ..cells.stamps import Stamp
from ..cells.times import time_kind
from ..names import may_name_temperature, names_label, names_time
from . import date_parts
from .window import Window

_ORDERED_SHARE = 0.8  # of a time column's steps go one way; devices and restarts break the rest
_STRICT_SHARE = 0.9  # or of its moves, if its name may be a temperature's
_RAMP_ROWS = 10  # an unnamed first column that rises this many times running is the time
_STILL_ROWS = 10  # readings of a series under one time, before that is no time at all


def find(window: Window, names: Sequence[str], by: Sequence[str]) -> Stamp:
    """The likeliest time among the columns `names`, in rows whose series `by` tells apart."""
    series = window.groups(by)
    undecided = []
    for stamp in _candidates(window, names, series):
        if window.distinct(stamp.columns) > 1:
            return stamp
        undecided.append(stamp)
    young = np.bincount(series).max() < (3 if window.final else _STILL_ROWS)
    return undecided[0] if undecided and young else Stamp()


def assemble(window: Window, names: Sequence[str]) -> Stamp:
    """How the columns that the user named make one time."""
    for stamp in (
        date_parts.by_name(window.block, names),
        date_parts.by_place(window.block, [*names, ""]),
    ):
        if len(names) > 1 and set(stamp.columns) == set(names):
            return stamp
    order = ("year", "month", "day", "hour", "minute", "second")
    counted = 3 <= len(names) <= len(order) and all(map(is_numeric, map(window.cells, names)))
    return Stamp(tuple(names), order[: len(names)] if counted else ())


def _candidates(window: Window, names: Sequence[str], series: NDArray[np.intp]) -> Iterator[Stamp]:
    """Those with a time of day come first, then counts, and then dates alone."""
    ranked = sorted(names, key=lambda name: not names_time(name))
    kinds = {name: time_kind(sample(window.cells(name))) for name in ranked}
    for name in ranked:
        head = sample(window.cells(name))
        timeless = "times of day" in kinds.values() and all(map(date_parts.is_day, head))
        if kinds[name] == "dates" and ":" in head[0] and not timeless:
            yield Stamp((name,))
    stamp = Stamp() if window.named else date_parts.by_place(window.block, [*window.block.columns])
    if not (stamp.columns and set(stamp.columns) <= set(names)):
        stamp = date_parts.by_name(window.block, ranked)
    to_the_day = stamp.parts and set(stamp.parts) <= {"date", "year", "month", "day"}
    if stamp.columns and not to_the_day:
        yield stamp
    for name in ranked:
        counts = kinds[name] not in (None, "dates", "times of day") and name not in stamp.columns
        if counts and _counts_time(name, kinds[name] == "numbers", window, series):
            yield Stamp((name,))
    if to_the_day:
        yield stamp


def _counts_time(name: str, plain: bool, window: Window, series: NDArray[np.intp]) -> bool:
    """Whether a column of numbers is the time. If not `plain`, they are dates or epoch times."""
    placed = not (plain or window.named) or window.leads(name)
    if not names_time(name) and (names_label(name) or not placed):
        return False
    if not window.has_readings_beside(name):
        return False
    values = window.floats(name)
    order = np.argsort(series, kind="stable")
    order = order[np.isfinite(values[order])]
    steps = np.diff(values[order])[np.diff(series[order]) == 0]
    forward, back = np.sum(steps > 0), np.sum(steps < 0)
    if plain and not names_time(name):
        ramp = steps[:100]
        return not window.named and ramp.size >= _RAMP_ROWS and bool(np.all(ramp > 0))
    if plain and may_name_temperature(name) and values[order[0]] != 0:
        one_way = forward if window.live else max(forward, back)
        return bool(one_way >= _STRICT_SHARE * (forward + back))
    return bool(min(forward, back) <= max(1, (1 - _ORDERED_SHARE) * steps.size))

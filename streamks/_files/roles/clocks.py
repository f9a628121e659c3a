"""Decide which columns are the time: the finest clock that is in order and nearly complete."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..cells.stamps import Stamp
from ..cells.times import to_seconds
from ..names import words
from . import date_parts
from .window import Window

_ORDERED_SHARE = 0.8  # of a clock's steps go one way; devices and restarts break the rest
_STRICT_SHARE = 0.9  # or of its moves, if its name may be a reading's
_COMPLETE_SHARE = 0.95  # of the rows that the fullest clock has
_FINE_SHARE = 0.8  # of the finest clock's ticks; a few repeated dates are no reason to leave them
_RAMP_ROWS = 10  # steps in a row that a column must rise, if no name says that it is a clock
_STILL_ROWS = 10  # readings of a series under one time, before that is no time at all


class Clock(NamedTuple):
    """A candidate, and how many of its steps within a series go each way."""

    stamp: Stamp
    dated: bool  # whether it is written as a date or a time of day
    vague: bool  # whether it may as well be a reading
    rows: int
    forward: int
    back: int
    in_order: bool


def choose(window: Window, names: list[str], by: Sequence[str]) -> tuple[Stamp, set[str], bool]:
    """The time among `names`, every clock's columns, and whether dates stand by for a count."""
    found = list(filter(None, (_measure(window, one, by) for one in _stamps(window, names, by))))
    clocks = [c for c in found if not c.vague or c.forward >= _RAMP_ROWS]
    moving = [c for c in clocks if c.forward or c.back] or [c for c in found if c.forward or c.back]
    young = np.bincount(window.groups(by)).max() < (3 if window.final else _STILL_ROWS)
    if not (moving or (found and young)):
        return Stamp(), set(), False
    best = _best(moving) if moving else max(clocks or found, key=lambda c: c.rows)
    others = {name for clock in clocks if clock.in_order for name in clock.stamp.columns}
    others.update(name for name in names if date_parts.is_part(window[name]))
    return best.stamp, others, not best.dated and any(clock.dated for clock in clocks)


def _best(clocks: list[Clock]) -> Clock:
    """Of equals, the first. A count that starts again, as at a reboot, yields to dates."""
    if next((c.back > c.forward for c in clocks if c.in_order), False):  # newest first
        clocks = [c._replace(forward=c.back, back=c.forward) for c in clocks]
    least = min(c.back for c in clocks)
    clocks = [c for c in clocks if c.back <= least or (c.dated and c.in_order)]
    clocks = [c for c in clocks if c.rows >= _COMPLETE_SHARE * max(c.rows for c in clocks)]
    ticks = _FINE_SHARE * max(c.forward for c in clocks)
    return max(clocks, key=lambda c: (c.forward >= ticks, c.dated, c.rows))


def _stamps(window: Window, names: Sequence[str], by: Sequence[str]) -> Iterator[Stamp]:
    """Dates with a time of day come first, then times in parts, then counts, then days alone."""
    ranked = sorted(names, key=lambda name: "time" not in window[name].senses)
    timed = [window[n] for n in ranked if not window[n].numeric and window[n].kind == "dates"]
    stamps = [Stamp((c.name,)) for c in timed if not all(map(date_parts.is_day, c.head))]
    parts = date_parts.find(window, ranked)
    to_the_day = set(parts.parts) <= {"date", "year", "month", "day"}
    stamps += [] if to_the_day else [parts]
    counts = [window[n] for n in ranked if window[n].numeric and n not in parts.columns]
    counts = [c for c in counts if "label" not in c.senses or "time" in c.senses]
    named = [c for c in counts if c.senses & {"time", "clock"}]
    if stamps or len(named) > 1:  # beside another clock, t is a temperature unless it starts at 0
        named = [c for c in named if c.name not in ("t", "temps") or not c.head[0].strip("0.,")]
    first = next((c for c in window.values() if c.numeric or (c.named and c.name not in by)), None)
    epochs = [c for c in counts if (c is first or not c.named) and c.kind != "numbers"]
    epochs = epochs[:1] if window["column1"].numeric or len(window) > 3 else epochs[-1:]  # Graphite
    ramp = [c for c in counts if c is first and c.kind == "numbers" and not (c.named or stamps)]
    stamps += [Stamp((c.name,)) for c in dict.fromkeys([*named, *epochs, *ramp])]
    for stamp in [*stamps, parts] if to_the_day and parts.columns else stamps:
        yield from date_parts.refined(window, stamp, names)
        yield stamp


def _measure(window: Window, stamp: Stamp, by: Sequence[str]) -> Clock | None:
    """Return None for what does not behave as a clock."""
    column, series = window[stamp.columns[0]], window.groups(by)
    counts = column.numeric and stamp.parts[:1] in ((), ("clock",))
    if counts and not window.has_readings_beside(*stamp.columns):
        return None
    time = to_seconds(stamp.join(window.block.cells))
    order = np.argsort(series, kind="stable")
    order = order[np.isfinite(time[order])]
    if 2 * len(order) <= np.isin(series, series[order]).sum():
        return None  # most rows would be left unsmoothed
    steps = np.diff(time[order])[np.diff(series[order]) == 0]
    plain = counts and column.kind == "numbers"
    vague = plain and len(stamp.columns) == 1 and "reading or time" in column.senses
    forward, back = (steps > 0).sum(), (steps < 0).sum()
    in_order = min(forward, back) <= max(1, (1 - _ORDERED_SHARE) * len(order))
    clock = Clock(stamp, not plain, vague, len(order), forward, back, in_order)
    if plain and ("time" not in column.senses or "ttl" in map(words, window)):  # ping's is a delay
        return clock if steps.size >= _RAMP_ROWS and np.all(steps[:100] > 0) else None
    if vague and time[order[0]] != 0:
        one_way = forward if window.live else max(forward, back)
        return clock if one_way >= _STRICT_SHARE * (forward + back) else None
    return clock if clock.in_order or not counts else None

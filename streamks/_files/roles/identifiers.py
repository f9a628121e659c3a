"""Decide which columns tell one series from another.

A column does if the format says so; or if its name or its cells are those of an identifier, and
they recur; or if the rows show it (see `evidence`). States and notes never do.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from .. import names
from ..cells.numbers import are_whole, is_numeric, mostly, sample
from ..cells.times import time_kind
from ..cells.units import is_familiar
from . import evidence
from .window import EARLY_ROWS, Window

_RECURRING_SHARE = 0.9  # at most this many distinct cells to a row; a message's id never recurs
_COUNTER_ROWS = 10  # so many steps of one are a counter, not devices in turn
_COUNTER_WRAP = 256  # a counter may start again, but not as soon as a round of devices does
_WITNESSES = 8  # columns of readings consulted
_PAIRED = 4  # columns of text that are also tried two at a time
_FEW_THINGS = 32  # a sensor numbered below this is not taken for its reading
_END = re.compile(r"\d{1,18}$")
_ADDRESS = re.compile(
    r"/?[\w$-][^/]*(/[^/]+)+|[a-z_]+\.[a-z\d]+_\w+|([\da-f]{2}[:-]){5,7}[\da-f]{2}"
    r"|[\da-f]{2}-[\da-f]{12}|\d{1,3}(\.\d{1,3}){3}(:\d+)?",
    re.IGNORECASE,
)
_STATE = re.compile(
    r"on|off|ok(ay)?|yes|no|y|n|true|false|open(ed)?|closed?|high|low|normal|good|bad|fair|poor"
    r"|(in)?valid|(in)?active|idle|run|stop(ped)?|start(ed)?|standby|auto|manual|pass|fail(ed)?"
    r"|err(or)?|fault|warn|alarm|alert|critical|info|debug|(en|dis)abled|(on|off)line|mains|battery"
    r"|(runn|heat|cool|(dis)?charg|warn|mov|ris|fall|wait|sleep|fill|drain)ing|day|night"
    r"|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|[ap]m",
    re.IGNORECASE,
)


class Identifiers:
    """Keeps what has been proven. What is only likely is judged afresh at each look."""

    def __init__(self) -> None:
        self._proven: set[str] = set()

    def declared(self, window: Window, columns: Sequence[str]) -> list[str]:
        """Those of `columns` that are proven, or that say by name or form what they are."""
        return [name for name in columns if name in self._proven or self._declares(window, name)]

    def shown(
        self,
        window: Window,
        columns: Sequence[str],
        by: Sequence[str],
        read_time: Callable[[], evidence.Floats | None],
        readings: Sequence[str],
    ) -> list[str]:
        """Those of `columns` that the rows show to part the series of `by` further."""
        suspects = [name for name in columns if _may_identify(window, name, readings)]
        time = read_time() if suspects else None
        found = self._untangling(window, suspects, by, time) if time is not None else []
        words = [name for name in suspects if not _measures(sample(window.cells(name)))]
        for together in [*zip(suspects), *combinations(words[:_PAIRED], 2)]:
            new = [name for name in together if name not in found]
            known = ([*by, *found, *(other for other in new if other != name)] for name in new)
            if all(map(partial(_alternates, window, readings), new, known)):
                found += new
                self._proven.update(new)
        return found

    def _declares(self, window: Window, name: str) -> bool:
        head = sample(window.cells(name))
        if name in window.block.tags and time_kind(head) != "dates":  # a query's range is no tag
            self._proven.add(name)
            return True
        numeric = mostly([re.fullmatch(r"\s*[-+.,\d]+\s*", c) is not None for c in head])
        numeric = numeric and is_numeric(head)
        if not head or (numeric and not are_whole(head)):
            return False
        if names.names_device(name):
            self._proven.add(name)
            return True
        named = names.names_identifier(name, numeric=numeric) and (numeric or not _measures(head))
        if not (named or _are_addresses(name, head)) or _are_states(window, name):
            return False
        cells = [cell for cell in window.cells(name) if cell]
        if numeric and not window.has_readings_beside(name):
            return False
        if _is_counter(cells, numeric and names.names_label(name)):
            return False
        if len(set(cells)) <= _RECURRING_SHARE * len(cells):
            self._proven.add(name)
            return True
        opaque = len(cells[0]) > 20 and "/" not in cells[0] and " " not in cells[0]
        patience = _COUNTER_ROWS if window.final or opaque else EARLY_ROWS
        return len(cells) < patience and not (window.final and names.names_label(name))

    def _untangling(
        self, window: Window, suspects: list[str], by: Sequence[str], time: evidence.Floats
    ) -> list[str]:
        """The fewest of `suspects` within which time runs forward."""
        series = window.groups(by)

        def verdict(columns: list[str]) -> tuple[bool, bool]:
            return evidence.untangles_time(series, window.groups([*by, *columns]), time)

        found = suspects
        if not verdict(found)[0]:
            return []
        for name in sorted(suspects, key=lambda name: -window.distinct([name])):
            if verdict(fewer := [other for other in found if other != name])[0]:
                found = fewer
        if verdict(found)[1]:
            self._proven.update(found)
            return found
        groups = window.groups([*by, *found])
        since = len(groups) - np.argmax(groups > 0)
        measured = any(is_numeric(window.cells(n)) and not names.names_label(n) for n in found)
        recur = 2 * (groups.max() + 1) <= len(groups)
        return found if not measured and since < EARLY_ROWS and (recur or not window.final) else []


def _measures(cells: Sequence[str]) -> bool:
    """Whether these are readings with units, as opposed to labels such as 1A and 2B."""
    return is_numeric(cells) and not all(re.fullmatch(r"\d+[A-Za-z]", cell) for cell in cells)


def _are_addresses(name: str, cells: Sequence[str]) -> bool:
    """Whether the cells are topics, entity ids or the addresses of devices."""
    if names.names_state(name) or not mostly([bool(_ADDRESS.fullmatch(c[:200])) for c in cells]):
        return False
    return time_kind(cells) is None and not any(map(is_familiar, cells))


def _are_states(window: Window, name: str) -> bool:
    cells = window.cells(name)
    if window.is_table and 2 * cells.count("") > len(cells):
        return True  # notes
    return all(_STATE.fullmatch(cell.strip()) for cell in set(cells) if cell)


def _is_counter(cells: Sequence[str], expected: bool) -> bool:
    """Whether the cells number the rows, as in "sample 7". If `expected`, two rows can show it."""
    ends = {cell: int(end[0]) for cell in set(cells) if (end := _END.search(cell[-20:]))}
    if len(ends) < max(2, len(set(cells))):
        return False
    steps = np.diff([ends[cell] for cell in cells])
    moves = steps[steps != 0]
    if not moves.size or np.mean(moves == 1) < _RECURRING_SHARE:
        return False
    if len(ends) < _COUNTER_ROWS:
        return expected and len(ends) == len(cells)
    brief = len(cells) < _COUNTER_ROWS * len(moves)
    return brief and (len(ends) > len(moves) or (expected and len(ends) >= _COUNTER_WRAP))


def _may_identify(window: Window, name: str, readings: Sequence[str]) -> bool:
    cells = window.cells(name)
    head = sample(cells)
    if names.names_state(name) or (_measures(head) and not are_whole(head)):
        return False
    distinct = len(set(cells))
    if not 1 < distinct <= max(len(cells) / 2, EARLY_ROWS):
        return False
    if not _measures(head):
        return time_kind(head) in (None, "numbers") and not _are_states(window, name)
    if set(readings) <= {name} or names.names_time(name):
        return False
    return _numbers_things(window, name) or evidence.is_orderly(window.groups([name]))


def _numbers_things(window: Window, name: str) -> bool:
    return names.names_thing(name) and not np.any(window.floats(name) >= _FEW_THINGS)


def _alternates(window: Window, readings: Sequence[str], name: str, by: Sequence[str]) -> bool:
    series, groups = window.groups(by), window.groups([*by, name])
    strict = _measures(sample(window.cells(name)))
    rotates = np.mean(np.diff(groups) != 0) >= _RECURRING_SHARE
    if strict and not (rotates or _numbers_things(window, name)):
        return False
    witnesses = [other for other in readings if other != name][:_WITNESSES]
    return any(
        evidence.takes_turns(series, groups, window.floats(other), strict=strict)
        for other in witnesses
    )

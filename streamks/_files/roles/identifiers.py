"""Decide which columns tell one series from another.

Name and form give a column a score. The rows can show that one is an identifier all the same (see
`evidence`), or that it is a count or a measurement. States and notes never are.
"""

import re
from collections.abc import Sequence
from functools import partial
from itertools import combinations

import numpy as np

from ..cells.numbers import elements, mostly
from ..cells.stamps import Stamp
from ..cells.times import to_seconds
from ..cells.units import is_familiar
from ..names import names_identifier, words
from . import evidence
from .reading_columns import is_measured
from .window import EARLY_ROWS, Column, Window

_LIKELY, _CERTAIN = 1, 2
_COMMON_SHARE = 0.02  # of records must have a key, for the rows to be asked about it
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


def declared(window: Window, names: list[str], proven: set[str]) -> list[str]:
    """Those of `names` that say by name or form what they are. The certain ones become `proven`."""
    scores = {name: _score(window, window[name]) for name in names}
    proven.update(name for name in names if scores[name] == _CERTAIN)
    return [name for name in names if name in proven or scores[name]]


def shown(
    window: Window, names: list[str], by: list[str], time: Stamp, on: list[str], proven: set[str]
) -> list[str]:
    """Those of `names` that the rows show to part the series of `by` further."""
    suspects = [name for name in names if _may_identify(window, window[name], on)]
    found = _untangling(window, suspects, by, time, proven) if suspects and time.columns else []
    texts = [name for name in suspects if not window[name].measures]
    for together in [*zip(suspects), *combinations(texts[:_PAIRED], 2)]:
        new = [name for name in together if name not in found]
        known = ([*by, *found, *(other for other in new if other != name)] for name in new)
        if all(map(partial(_alternates, window, on), new, known)):
            found += new
            proven.update(new)
    units = [n for n in texts if words(n) in ("unit", "units") and all(window[n].cells)]
    parted = window.groups([*by, *found, *units]).max() > window.groups([*by, *found]).max()
    return found + units * int(parted)  # a meter that changes its range or its function


def _untangling(
    window: Window, found: list[str], by: list[str], stamp: Stamp, proven: set[str]
) -> list[str]:
    """The fewest of `found` within which time runs forward."""
    series, time = window.groups(by), to_seconds(stamp.join(window.block.cells))

    def verdict(columns: list[str]) -> tuple[bool, bool]:
        return evidence.untangles_time(series, window.groups([*by, *columns]), time)

    if not verdict(found)[0]:
        return []
    for name in sorted(found, key=lambda name: -window.groups([name]).max()):
        if verdict(fewer := [other for other in found if other != name])[0]:
            found = fewer
    if verdict(found)[1]:
        proven.update(found)
        return found
    groups = window.groups([*by, *found])
    since = len(groups) - np.argmax(groups > 0)
    measured = any(window[n].numeric and "label" not in window[n].senses for n in found)
    recur = 2 * (groups.max() + 1) <= len(groups)
    return found if not measured and since < EARLY_ROWS and (recur or not window.final) else []


def _score(window: Window, column: Column) -> int:
    """What the format, the name and the cells say, before any other column is consulted."""
    if column.name in window.block.tags and column.kind != "dates":  # a query's range is no tag
        return _CERTAIN
    # Under a device's name 28ff is no number with a unit, nor is "all" a fault among cores.
    coded = "device" in column.senses and not column.all_match(r"[-+.,\d]+")
    coded = coded or bool(column.senses & {"thing", "key"} and column.all_match(r"\d+|all|[A-Z]"))
    if not column.head or (column.measures and not (column.whole or coded)):
        return 0
    if "device" in column.senses:
        return _CERTAIN
    named = names_identifier(column.name, numeric=column.whole) or _are_kinds(column)
    if not (named or _are_addresses(column)) or _are_states(window, column):
        return 0
    cells, label = [cell for cell in column.cells if cell], "label" in column.senses
    alone = column.whole and not window.has_readings_beside(column.name)
    if alone or is_measured(window, column) or _is_counter(cells, column.whole and label):
        return 0
    if len(set(cells)) <= _RECURRING_SHARE * len(cells):
        return _LIKELY if column.whole and len(cells) < EARLY_ROWS else _CERTAIN
    opaque = len(cells[0]) > 20 and "/" not in cells[0] and " " not in cells[0]
    patience = _COUNTER_ROWS if window.final or opaque else EARLY_ROWS
    return _LIKELY if len(cells) < patience and not (window.final and label) else 0


def _are_kinds(column: Column) -> bool:
    """Whether these are several words that head their rows, or several codes after a time."""
    leads = column.name == "column1" or words(column.name) in ("type", "kind")
    form = r"[A-Za-z][\w.]+" if leads else r"[A-Z]{3}[A-Z\d]*"
    placed = leads or column.name == "column2"
    return placed and column.all_match(form) and len(set(column.cells)) > 1


def _are_addresses(column: Column) -> bool:
    """Whether the cells are topics, entity ids or the addresses of devices."""
    addressed = mostly([bool(_ADDRESS.fullmatch(cell[:200])) for cell in column.head])
    plain = addressed and column.senses.isdisjoint({"state", "note"}) and column.kind is None
    return plain and not any(map(is_familiar, column.head))


def _are_states(window: Window, column: Column) -> bool:
    notes = window.is_table and 2 * column.cells.count("") > len(column.cells)
    return notes or all(_STATE.fullmatch(cell.strip()) for cell in set(column.cells) if cell)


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


def _may_identify(window: Window, column: Column, readings: Sequence[str]) -> bool:
    if column.senses & {"state", "note"} or (column.measures and not column.whole):
        return False
    rows = len(window.block)
    distinct = len(set(column.cells)) + (len(column.cells) < rows)
    if not 1 < distinct <= max(rows / 2, EARLY_ROWS) or len(column.cells) < _COMMON_SHARE * rows:
        return False
    if not column.whole:
        arrays = any(map(elements, column.head[:1]))
        return column.kind in (None, "numbers") and not (arrays or _are_states(window, column))
    if all(name == column.name for name in readings) or "time" in column.senses:
        return False
    return _numbers_things(window, column) or evidence.is_orderly(window.groups([column.name]))


def _numbers_things(window: Window, column: Column) -> bool:
    named = not column.senses.isdisjoint({"thing", "key"})
    return named and not np.any(window.floats(column.name) >= _FEW_THINGS)


def _alternates(window: Window, readings: Sequence[str], name: str, by: Sequence[str]) -> bool:
    series, groups = window.groups(by), window.groups([*by, name])
    strict = window[name].measures
    rotates = np.mean(np.diff(groups) != 0) >= _RECURRING_SHARE
    if strict and not (rotates or _numbers_things(window, window[name])):
        return False
    witnesses = map(window.floats, [other for other in readings if other != name][:_WITNESSES])
    return any(evidence.takes_turns(series, groups, y, strict=strict) for y in witnesses)

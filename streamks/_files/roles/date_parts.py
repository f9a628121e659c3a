"""Find the columns that together make a date or a time of day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import dropwhile

from ..cells.dates import is_clock, is_date
from ..cells.numbers import is_numeric, mostly, sample
from ..cells.stamps import MIDNIGHT, MONTHS, Stamp
from ..names import words
from ..rows.block import Block

_PARTS = {  # its names, and its cells
    "year": (r"y|yy|yyyy|yr|year|jahr|ann[ée]e|año", r"(19|20)?\d\d"),
    "month": (r"m|mm|mo|mon|month|monat|mois|mes", rf"0?[1-9]|1[0-2]|({'|'.join(MONTHS)})\w*"),
    "day": (r"d|dd|dy|da|day|doy|jday|day of year|julian day|tag|jour|día", r"[0-3]?\d?\d"),
    "hour": (r"h|hh|hr|hour|stunde|heure|hora", r"[01]?\d|2[0-4]"),
    "minute": (r"m|mm|mi|mn|min|minutes?|minuto", r"[0-5]?\d"),
    "second": (r"s|ss|secs?|seconds?|sekunde", r"([0-5]?\d|60)([.,]\d+)?"),
    "millisecond": (r"ms|msec|millis|milliseconds?", r"\d{1,3}"),
    "hhmm": (r"time|hhmm|hour|hr ?mn|hour minute", r"([01]?\d|2[0-4])?[0-5]?\d"),
    "hhmmss": (r"time|hhmmss|utc", r"\d{1,6}(\.\d+)?"),
    "half": (r".*", r"[ap]\.?m\.?"),
}
_FINER = ("hour", "minute", "second", "millisecond")
_LONGEST_RUN = 6  # columns, as in Fri May 17 10:00:00 UTC 2024


def is_day(cell: str) -> bool:
    """Whether a date has no time of day, but for the midnight that a spreadsheet adds."""
    return ":" not in MIDNIGHT.sub("", cell)


class _Search:
    """Takes columns for the parts, each once."""

    def __init__(self, block: Block, names: Sequence[str]) -> None:
        self.found: dict[str, str] = {}
        self._samples = {name: sample(block.cells(name)) for name in names}

    def fits(self, name: str, part: str) -> bool:
        cells = self._samples[name]
        if part == "clock":
            return mostly([is_clock(cell) for cell in cells])
        if part == "date":
            compact = re.fullmatch(r"date|day|datum|yyyymmdd|column1", words(name))
            dates = [is_date(c) or bool(compact and re.fullmatch(r"\d{8}", c)) for c in cells]
            return mostly(dates) and is_day(cells[0])
        fit = [re.fullmatch(_PARTS[part][1], cell.strip().lower()) for cell in cells]
        return bool(cells) and fit.count(None) <= len(cells) / 10

    def take(self, part: str) -> bool:
        naming = rf"((utc|local) )?({_PARTS[part][0] if part in _PARTS else '.*'})( utc| local)?"
        free = [name for name in self._samples if name not in self.found.values()]
        fitting = [n for n in free if re.fullmatch(naming, words(n)) and self.fits(n, part)]
        # Of two dates, the one that changes is the time: the other may be a start date.
        fitting.sort(key=lambda name: part not in _PARTS and len(set(self._samples[name])) == 1)
        self.found |= dict.fromkeys([part] * bool(fitting), "".join(fitting[:1]))
        return bool(fitting)

    def stamp(self) -> Stamp:
        return Stamp(tuple(self.found.values()), tuple(self.found))


def by_name(block: Block, names: Sequence[str]) -> Stamp:
    """A day, from a date or its parts; then a time of day, from a clock or its parts."""
    search = _Search(block, names)
    found = search.found
    if not search.take("date"):
        for part in ("year", "month", "day"):
            search.take(part)
        spelled = any(len(words(name)) > 1 for name in found.values())  # y and d may be lengths
        if len(found) < 2 or (len(found) == 2 and not spelled):
            found.clear()
    whole_day = "date" in found or "day" in found
    if found and not whole_day:
        return search.stamp()
    if search.take("clock"):
        if re.fullmatch(r"\d+:\d+:\d+", sample(block.cells(found["clock"]))[0].strip()):
            search.take("millisecond")
    elif search.take("hour"):
        _take_finer(search, {words(name) for name in names}, whole_day)
    elif whole_day:
        _ = search.take("hhmm") or search.take("hhmmss")
    if {"clock", "hour"} & found.keys():
        search.take("half")
    return search.stamp()


def _take_finer(search: _Search, names: set[str], whole_day: bool) -> None:
    found = search.found
    for part in _FINER[1:]:
        if not search.take(part):
            break
        if words(found[part]) == "min" and "max" in names:
            del found[part]
            break
    if "minute" not in found and (not whole_day or words(found["hour"]) == "h"):
        del found["hour"]  # h is as often a humidity
    elif not whole_day and len(words(found["hour"])) > 1 and search.take("day"):
        found["day"] = found.pop("day")


def by_place(block: Block, names: Sequence[str]) -> Stamp:
    """The same for a table with no header, whose first columns may be the parts in order."""
    for length in range(min(_LONGEST_RUN, len(names) - 1), 2, -1):
        stamp = Stamp(tuple(names[:length]))
        cells = sample(stamp.join([block.cells(name) for name in stamp.columns]))
        ending = r"(?i).*[a-z]{3}.* \d+:\d\d(:[\d.]+)?( [ap]m)?( [a-z]{3,4})?( (19|20)\d\d)?"
        if mostly([is_date(cell) and bool(re.fullmatch(ending, cell)) for cell in cells]):
            return stamp
    names = list(dropwhile(lambda name: not is_numeric(block.cells(name)), names))
    if len(names) < 4:
        return Stamp()
    search = _Search(block, names[:7])
    for order in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
        year = sample(block.cells(names[order.index("year")]))
        if all(map(search.fits, names, order)) and len(year[0].strip()) == 4:
            search.found.update(zip(order, names, strict=False))
            break
    for name, part in zip(names[3:-1], _FINER[:3] if search.found else (), strict=False):
        coarse = set(zip(*map(block.cells, search.found.values()), strict=True))
        needless = len(coarse) == len(block) > 2 and len(set(block.cells(name))) > 1
        if part == "hour" and search.fits(name, "clock"):
            search.found["clock"] = name
        if needless or not search.fits(name, part):
            break
        search.found[part] = name
    return search.stamp()

"""Find the columns that together make a date or a time of day."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from ..cells.dates import CLOCK, DOTTED, is_date
from ..cells.numbers import mostly, sample
from ..cells.stamps import FRACTIONS, MIDNIGHT, MONTHS, Stamp, day_seconds
from ..names import words
from .window import Column, Window

_PARTS = {  # its names, and its cells
    "date": (r"date|day|datum|yyyymmdd|column1", r"\d{8}"),  # or any name over written dates
    "day number": (r"da(te|y|tum)|(date ?)?time( ?stamp)?|zeit", r"[3-5]\d{4}([.,]\d+)?"),
    "share of day": (r"time|zeit|uhrzeit", r"0([.,]\d+)?"),
    "year": (r"y|yy|yyyy|yr|year|jahr|ann[ée]e|año", r"(19|20)?\d\d"),
    "month": (r"m|mm|mo|mon|month|monat|mois|mes", rf"0?[1-9]|1[0-2]|({'|'.join(MONTHS)})\w*"),
    "day": (r"d|dd|dy|da|day|doy|jday|day of year|julian day|tag|jour|día", r"[0-3]?\d?\d"),
    "clock": (r".*", CLOCK),
    "hour": (r"h|hh|hr|hour|stunde|heure|hora", r"[01]?\d|2[0-4]"),
    "minute": (r"m|mm|mi|mn|min|minutes?|minuto", r"[0-5]?\d"),
    "second": (r"s|ss|secs?|seconds?|sekunde", r"([0-5]?\d|60)([.,]\d+)?"),
    "millisecond": (r"ms|msecs?|millis|milliseconds?", r"\d{1,3}"),
    "microsecond": (r"(.* )?(usecs?|microseconds?)", r"\d{1,6}"),
    "nanosecond": (r"(.* )?(nsecs?|nanos|nanosec(ond)?s?)", r"\d{1,9}"),
    "hhmm": (r"time|hhmm|hour|hr ?mn|hour minute", r"([01]?\d|2[0-4])?[0-5]?\d"),
    "hhmmss": (r"time|hhmmss|utc", r"\d{1,6}(\.\d+)?"),
    "half": (r".*", r"[ap]\.?m\.?"),
}
_SIX_DIGITS = r"([01]\d|2[0-3])[0-5]\d[0-5]\d(\.\d+)?"
_IN_ORDER = ("year", "month", "day", "hour", "minute", "second")
_LONGEST_RUN = 6  # columns, as in Fri May 17 10:00:00 UTC 2024


def is_day(cell: str) -> bool:
    """Whether a date has no time of day, but for the midnight that a spreadsheet adds."""
    return ":" not in MIDNIGHT.sub("", cell) and not DOTTED.search(cell)


def _fits(column: Column, part: str) -> bool:
    misfits = sum(not re.fullmatch(_PARTS[part][1], cell.strip().lower()) for cell in column.head)
    return misfits < len(column.head) / (2 if part == "clock" else 10)


def _is(column: Column, part: str) -> bool:
    if part == "date" and not column.numeric:
        return column.kind == "dates" and all(map(is_day, column.head))
    naming = rf"((utc|local) )?({_PARTS[part][0]})( utc| local)?"
    return re.fullmatch(naming, words(column.name)) is not None and _fits(column, part)


def is_part(column: Column) -> bool:
    """Whether a name in full, unlike h or min, says that this is a piece of some time."""
    spelled = len(words(column.name)) > 3 and column.whole and column.named
    return spelled and any(_is(column, part) for part in (*_IN_ORDER, *FRACTIONS, "date"))


def find(window: Window, names: Sequence[str]) -> Stamp:
    """A day, from a date or its parts; then a time of day, from a clock or its parts."""
    if (stamp := _by_place(window, [c for c in window.values() if not c.named])).columns:
        return stamp
    found: dict[str, str] = {}

    def take(part: str) -> bool:
        fitting = [n for n in names if n not in found.values() and _is(window[n], part)]
        if fitting:  # of two dates, the one that changes is the time: the other may be a start
            found[part] = min(fitting, key=lambda name: len(set(window[name].head)) == 1)
        return bool(fitting)

    if take("day number") and not (take("share of day") or _are_days(window[found["day number"]])):
        found.clear()
    if not (found or take("date")) and sum(map(take, _IN_ORDER[:3])) < 3:
        spelled = any(len(words(name)) > 1 for name in found.values())  # y and d may be lengths
        found = found if len(found) == 2 and spelled else {}
    whole_day = not found.keys().isdisjoint({"date", "day", "day number"})
    if (whole_day or not found) and not take("clock") and take("hour"):
        if take("minute") and words(found["minute"]) == "min" and "max" in map(words, names):
            del found["minute"]
        if "minute" in found:
            _ = take("second"), whole_day or (len(words(found["hour"])) > 1 and take("day"))
        elif not whole_day or words(found["hour"]) == "h":
            del found["hour"]  # h is as often a humidity
    if {"clock", "hour"} & found.keys():
        take("half")
    elif whole_day:
        _ = take("hhmm") or take("hhmmss")
    elif not found and take("hhmmss"):  # under a name as vague as time, only a leading 0 tells
        column = window[found["hhmmss"]]
        told = words(column.name) != "time" or min(column.head).startswith("0")
        found = found if told and column.all_match(_SIX_DIGITS) else {}
    return Stamp(tuple(found.values()), tuple(found))


def _are_days(column: Column) -> bool:
    """Seconds since midnight are as large, but as days they would not come to whole seconds."""
    fine = [cell for cell in column.head if re.fullmatch(r"\d+[.,]\d{4,}[1-9]0*", cell)]
    steps = [day_seconds(cell) * (100 if len(cell) > 14 else 1) for cell in fine]
    rounded = bool(fine) and all(abs(step - round(step)) < 0.01 for step in steps)
    return rounded or words(column.name).startswith("da")


def refined(window: Window, stamp: Stamp, names: Sequence[str]) -> Iterator[Stamp]:
    """A time in whole seconds, with each column that may be its fraction of a second."""
    for part in FRACTIONS:
        for name in (n for n in names if n not in stamp.columns and _is(window[n], part)):
            cells = sample(stamp.join(window.block.cells))
            count = r"\d+" if "sec" in stamp.columns[0].lower() else r"\d{10}"
            whole = all(re.fullmatch(rf".*\d:\d\d?:\d\d?|{count}", cell.strip()) for cell in cells)
            if whole and (stamp.parts or words(name) != "ms" or len(set(cells)) < len(cells)):
                yield Stamp((*stamp.columns, name), (*(stamp.parts or ["clock"]), part))


def assemble(window: Window, names: Sequence[str]) -> Stamp:
    """How the columns that the user named make one time."""
    found, whole = find(window, names), Stamp(tuple(names[:1]))
    for stamp in (found, *refined(window, found if found.columns else whole, names)):
        if set(stamp.columns) == set(names) and stamp.parts not in (("date",), ("clock",)):
            return stamp
    counted = 3 <= len(names) <= len(_IN_ORDER) and all(window[name].numeric for name in names)
    return Stamp(tuple(names), _IN_ORDER[: len(names)] if counted else ())


def _by_place(window: Window, columns: Sequence[Column]) -> Stamp:
    """With no header, the first columns may be the parts in order."""
    for length in range(min(_LONGEST_RUN, len(columns) - 1), 2, -1):
        stamp = Stamp(tuple(column.name for column in columns[:length]))
        cells = sample(stamp.join(window.block.cells))
        ending = r"(?i).*[a-z]{3}.* \d+:\d\d(:[\d.]+)?( [ap]m)?( [a-z]{3,4})?( (19|20)\d\d)?"
        if mostly([is_date(cell) and bool(re.fullmatch(ending, cell)) for cell in cells]):
            return stamp
    columns = list(dropwhile(lambda column: not column.numeric, columns))[:-1]
    found: dict[str, str] = {}
    for order in (_IN_ORDER[:3], ("day", "month", "year"), ("month", "day", "year")):
        dated = len(columns) > 2 and all(map(_fits, columns, order))
        if dated and not found and columns[order.index("year")].all_match(r"\d{4}"):
            found = {part: column.name for part, column in zip(order, columns, strict=False)}
    for column, part in zip(columns[3:], _IN_ORDER[3:] if found else (), strict=False):
        distinct = window.groups(list(found.values())).max() + 1 == len(window.block) > 2
        if part == "hour" and _fits(column, "clock"):
            found["clock"] = column.name
        if (distinct and len(set(column.cells)) > 1) or not _fits(column, part):
            break
        found[part] = column.name
    return Stamp(tuple(found.values()), tuple(found))

"""A time that is spread over several columns, and how to put it together."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from .numbers import is_missing

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?$")
_SOME_YEAR = "2000"  # stands in for a year that is not given, and has a 29 February


class Stamp(NamedTuple):
    """The time's columns, and the part that each holds. With no `parts`, they are read as one."""

    columns: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()

    def __str__(self) -> str:
        return " and ".join(filter(None, [", ".join(self.columns[:-1]), *self.columns[-1:]]))

    def join(self, cells: Sequence[Sequence[str]]) -> Sequence[str]:
        """One text for each row, from the `cells` of each column."""
        if len(cells) == 1:
            return cells[0]
        rows = zip(*cells, strict=True)
        if not self.parts:
            return [" ".join(row) for row in rows]
        return [_assemble(dict(zip(self.parts, map(str.strip, row), strict=True))) for row in rows]


def _assemble(part: dict[str, str]) -> str:
    """
    >>> _assemble({"year": "24", "month": "May", "day": "7", "hour": "9", "minute": "5"})
    '2024-05-07 09:05:00'
    """
    try:
        return f"{_day(part)} {_clock(part)}".strip()
    except (ValueError, OverflowError):
        return "" if any(map(is_missing, part.values())) else "; ".join(part.values())


def _day(part: dict[str, str]) -> str:
    if "date" in part:
        return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", MIDNIGHT.sub("", part["date"]))
    year = int(part.get("year", _SOME_YEAR))
    year += 0 if year > 99 else 1900 if year > 68 else 2000
    if "month" in part:
        name = part["month"][:3].lower()
        month = MONTHS.index(name) + 1 if name in MONTHS else int(part["month"])
        return str(date(year, month, int(part.get("day", "1"))))
    return str(date(year, 1, 1) + timedelta(int(part["day"]) - 1)) if "day" in part else ""


def _clock(part: dict[str, str]) -> str:
    if "clock" in part:
        clock = part["clock"]
    elif "hour" in part:
        second, point, fraction = part.get("second", "0").replace(",", ".").partition(".")
        hour, minute = int(part["hour"]), int(part.get("minute", "0"))
        clock = f"{hour:02}:{minute:02}:{int(second):02}{point}{fraction}"
    elif "hhmm" in part:
        clock = "{:02}:{:02}".format(*divmod(int(part["hhmm"]), 100))
    elif "hhmmss" in part:
        whole, point, fraction = part["hhmmss"].partition(".")
        digits = f"{int(whole):06}"
        clock = f"{digits[:2]}:{digits[2:4]}:{digits[4:]}{point}{fraction}"
    else:
        return ""
    if "millisecond" in part:
        clock += f".{int(part['millisecond']):03}"
    return f"{clock} {part['half']}" if "half" in part else clock

"""Decide which columns are smoothed unasked."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ..cells.numbers import are_whole, is_failure, is_number, is_numeric, sample
from ..cells.times import time_kind
from ..names import names_flag, names_label, names_note, names_reading, names_time


def holds_numbers(cells: Sequence[str], series: Sequence[Sequence[str]] = ()) -> bool:
    """Whether the cells are numbers, but for a word that may stand for a missing reading.

    It is enough that they are in one of the `series`, as the others may be of states.
    """
    head = sample(cells)
    words = Counter(cell for cell in head if not is_number(cell))
    if is_numeric(head) or (len(words) == 1 and len(set(head)) > 2):
        return True
    rows = zip(zip(*series, strict=True), cells, strict=False)
    latest = {key: cell for key, cell in rows if cell}
    return any(map(is_number, latest.values()))


def objection(name: str, cells: Sequence[str]) -> str | None:
    """Why a column of numbers does not hold readings."""
    head = sample(cells)
    if names_label(name) and are_whole(head):
        return "a label"
    if names_time(name) and time_kind(head) not in ("numbers", None):
        return "another time"
    if names_flag(name) and {cell.strip().removesuffix(".0") for cell in head} <= {"0", "1"}:
        return "a flag of 0 or 1"
    lettered = [cell[-1] for cell in head if re.fullmatch(r"\d+[A-Za-z]", cell)]
    return "labels with letters" if len(lettered) == len(head) and len({*lettered}) > 1 else None


def holds_readings(name: str, cells: Sequence[str]) -> bool:
    return holds_numbers(cells) and not objection(name, cells)


def may_wake(name: str, cells: Sequence[str], *, several_series: bool) -> bool:
    """Whether a column that has no readings so far may yet have some."""
    if several_series and names_reading(name):
        return True
    unlikely = names_label(name) or names_time(name) or names_note(name)
    return not unlikely and all(map(is_failure, sample(cells)))

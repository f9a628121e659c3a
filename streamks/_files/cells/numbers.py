"""Cells to numbers: decimal commas, thousands marks, odd minus signs, units, "missing"."""

from __future__ import annotations

import contextlib
import functools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..report import Report, quote, unheard
from .units import UNIT

_MISSING = re.compile(
    r"|[-–—?.]+|n/?a|n\.a\.|<na>|[+-]?nan|nat|null|none|nil|\\n|missing|no ?data|undefined"
    r"|unavailable|unknown|[+-]?inf(inity)?|#n/a|#(div/0|value|ref|num|null)!|#name\?"
    r"|(?-i:MM)|\*+|\[(n/a|not supported|unknown error)\]",
    re.IGNORECASE,
)
_FAILURE = re.compile(r"err(or)?|fail(ed)?|timeout|ovf|offline", re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}((?P=mark)\d{3})*)"
    r"((?!(?P=mark))[.,](?P<fraction>\d+))?"
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand or so, or one
_WITH_UNIT = re.compile(rf"([-+(\d.,' ]*[\d.)](?:[eE][+-]?\d+)?) *({UNIT})")
_LONGEST = 400  # characters; anything longer is not worth a regular expression's time
_SAMPLE_CELLS = 100
_CACHED = 4096  # cells; a live stream's first rows are looked at again and again
_SIGNS = str.maketrans("−–’", "--'")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell.strip()) is not None


def is_failure(cell: str) -> bool:
    """Whether this is what a logger writes for a reading that it could not take."""
    return _FAILURE.fullmatch(cell.strip()) is not None


@functools.lru_cache(maxsize=_CACHED)
def _split_unit(cell: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_SIGNS).strip()
    parts = _WITH_UNIT.fullmatch(text)
    return (parts[1], parts[2]) if parts else (text, "")


def unit_of(cell: str) -> str:
    return _split_unit(cell)[1] if len(cell) <= _LONGEST else ""


def _tidy(cell: str) -> str:
    """Drop the unit, and bring the sign to the front."""
    text = _split_unit(cell)[0]
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def plain_number(cell: str, decimal: str = ".") -> str | None:
    """Respell a number as Python writes it, or return None. `decimal` settles only 1,234.

    >>> [plain_number(cell) for cell in ("12,5", "1.234,5", "1,234", "(3.5)", "8 MiB", "1.2.3")]
    ['12.5', '1234.5', '1234', '-3.5', '8', None]
    """
    return _plain_number(cell, decimal) if len(cell) <= _LONGEST else None


@functools.lru_cache(maxsize=_CACHED)
def _plain_number(cell: str, decimal: str) -> str | None:
    text = _tidy(cell)
    if _AMBIGUOUS.fullmatch(text):
        return text[:-4] + ("." if decimal in text else "") + text[-3:]
    if grouped := _GROUPED.fullmatch(text):
        whole = grouped["whole"].replace(grouped["mark"], "")
        return f"{whole}.{grouped['fraction']}" if grouped["fraction"] else whole
    text = text.replace(",", ".")
    return text if _PLAIN.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return bool(len(cell) <= _LONGEST and _PLAIN.fullmatch(cell)) or plain_number(cell) is not None


def mostly(flags: Sequence[bool]) -> bool:
    """Whether at least half are true, and at least one is."""
    return 2 * sum(flags) >= len(flags) > 0


def sample(cells: Sequence[str]) -> list[str]:
    """The first few cells that are not missing."""
    return list(islice((cell for cell in cells if cell and not is_missing(cell)), _SAMPLE_CELLS))


def is_numeric(cells: Sequence[str]) -> bool:
    return mostly([is_number(cell) for cell in sample(cells)])


def are_whole(cells: Sequence[str]) -> bool:
    return all(re.fullmatch(r"\s*\d{1,20}(\.0)?\s*", cell) for cell in cells)


def to_floats(cells: Sequence[str]) -> NDArray[np.float64]:
    """Read a column on trial, saying nothing."""
    return NumberParser("", None, ".", unheard()).parse(cells).values


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells prove, if they prove one."""
    votes: Counter[str] = Counter()
    for cell in cells:
        number = plain_number(cell)
        if number and "." in number and not _AMBIGUOUS.fullmatch(_tidy(cell)):
            votes["," if cell.rfind(",") > cell.rfind(".") else "."] += 1
    return max(votes, key=votes.__getitem__, default=None)


class Numbers(NamedTuple):
    values: NDArray[np.float64]  # NaN where missing or unreadable
    cells: Sequence[str]  # the same cells, with the numbers spelled plainly
    unreadable: list[int]
    units: Sequence[str]  # each cell's, unless none has one


class NumberParser:
    """Parses one column, and learns its decimal mark from the first cells that show it.

    `decimal` is the user's word on the mark; `likely` is what the rest of the file suggests.
    """

    SAMPLE = 200  # cells consulted about the mark

    def __init__(self, column: str, decimal: str | None, likely: str, report: Report) -> None:
        self._column = column
        self._decimal = decimal
        self._likely = likely
        self._report = report

    def parse(self, cells: Sequence[str]) -> Numbers:
        text = "\n".join(cells)
        marked = "." in text or "," in text
        decimal = self._decimal or (self._learn(cells) if marked else self._likely)
        thousands = "," if decimal == "." else "."
        if text.isascii() and "_" not in text and thousands not in text:  # float() allows 1_0
            plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            with contextlib.suppress(ValueError):
                return Numbers(np.fromiter(map(float, plain), float, len(cells)), plain, [], ())
        return self._parse_slowly(cells, decimal)

    def _learn(self, cells: Sequence[str]) -> str:
        short = (cell for cell in cells if len(cell) <= _LONGEST)
        marked = list(islice((cell for cell in short if "." in cell or "," in cell), self.SAMPLE))
        self._decimal = decimal_mark(marked)
        doubtful = next((cell for cell in marked if _AMBIGUOUS.fullmatch(_tidy(cell))), None)
        if self._decimal is None and doubtful:
            self._decimal = self._likely
            if "," in doubtful or self._likely == ",":
                other = "point" if self._likely == "," else "comma"
                self._report.note(
                    f"{quote(doubtful)} in {self._column} is ambiguous and is read as "
                    f"{plain_number(doubtful, self._likely)}; if not, pass --decimal {other}"
                )
        return self._decimal or self._likely

    @staticmethod
    def _parse_slowly(cells: Sequence[str], decimal: str) -> Numbers:
        values, spelled, unreadable, units = [], list(cells), [], [""] * len(cells)
        for row, cell in enumerate(cells):
            already_plain = decimal == "." and len(cell) <= _LONGEST and _PLAIN.fullmatch(cell)
            number = cell if already_plain else cell and plain_number(cell, decimal)
            values.append(float(number) if number else math.nan)
            if number:
                spelled[row], units[row] = number, "" if already_plain else unit_of(cell)
            elif not is_missing(cell):
                unreadable.append(row)
        return Numbers(np.array(values, float), spelled, unreadable, units if any(units) else ())

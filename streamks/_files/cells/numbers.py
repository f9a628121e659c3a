"""Cells to numbers: decimal commas, thousands marks, odd minus signs and words for "missing"."""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..report import Report, quote

_MISSING = re.compile(
    r"|[-–—?.]+|n/?a|n\.a\.|<na>|[+-]?nan|nat|null|none|nil|\\n|missing|no ?data|undefined"
    r"|unavailable|unknown|[+-]?inf(inity)?|#n/a|#(div/0|value|ref|num|null)!|#name\?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}((?P=mark)\d{3})*)"
    r"((?!(?P=mark))[.,](?P<fraction>\d+))?"
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a thousand or so, or one
_LONGEST = 400  # characters; anything longer is not worth a regular expression's time
_SIGNS = str.maketrans("−–’", "--'")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell.strip()) is not None


def _tidy(cell: str) -> str:
    """Bring the sign to the front and drop a trailing % or degree sign."""
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip()
    text = re.sub(r" ?(%|°[CF]?)$", "", text)
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1]
    return "-" + text[:-1] if text.endswith("-") else text


def plain_number(cell: str, decimal: str = ".") -> str | None:
    """Respell a number as Python writes it, or return None. `decimal` settles only 1,234.

    >>> [plain_number(cell) for cell in ("12,5", "1.234,5", "1,234", "(3.5)", "1.2.3")]
    ['12.5', '1234.5', '1234', '-3.5', None]
    """
    if len(cell) > _LONGEST:
        return None
    text = _tidy(cell)
    if _AMBIGUOUS.fullmatch(text):
        return text[:-4] + ("." if decimal in text else "") + text[-3:]
    if grouped := _GROUPED.fullmatch(text):
        whole = grouped["whole"].replace(grouped["mark"], "")
        return f"{whole}.{grouped['fraction']}" if grouped["fraction"] else whole
    text = text.replace(",", ".")
    return text if _PLAIN.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return plain_number(cell) is not None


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
        decimal = self._decimal or self._learn(cells)
        thousands = "," if decimal == "." else "."
        if text.isascii() and "_" not in text and thousands not in text:  # float() allows 1_0
            plain = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            with contextlib.suppress(ValueError):
                return Numbers(np.fromiter(map(float, plain), float, len(cells)), plain, [])
        return self._parse_slowly(cells, decimal)

    def _learn(self, cells: Sequence[str]) -> str:
        marked = [cell for cell in cells if "." in cell or "," in cell][: self.SAMPLE]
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
        values, spelled, unreadable = [], list(cells), []
        for row, cell in enumerate(cells):
            already_plain = decimal == "." and len(cell) <= _LONGEST and _PLAIN.fullmatch(cell)
            number = cell if already_plain else cell and plain_number(cell, decimal)
            values.append(float(number) if number else math.nan)
            if number:
                spelled[row] = number
            elif not is_missing(cell):
                unreadable.append(row)
        return Numbers(np.array(values, float), spelled, unreadable)

"""Write the input's rows with columns added: CSV, or JSON Lines for JSON Lines."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cells.numbers import is_number
from ..names import unused
from ..rows.block import Block

_FORMULA = re.compile(r"[\t\r]|\s*[=@]|\s*[+-](?!\s*$)")
_SUSPECT = re.compile(r"\0(?:[\s=@]|[+-](?![0-9.]*\0))")  # run on a whole column joined by NULs
_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"))


class Added(NamedTuple):
    """Values for some rows of a new column."""

    name: str
    rows: NDArray[np.intp]
    values: NDArray[Any]


def escape_formulas(cells: Sequence[str]) -> Sequence[str]:
    """Put an apostrophe before text that a spreadsheet would run.

    >>> escape_formulas(["=1+1", "-2.5", "-2+3", "@home", "-"])
    ["'=1+1", '-2.5', "'-2+3", "'@home", '-']
    """
    if not _SUSPECT.search("\0".join(["", *cells, ""])):
        return cells
    return ["'" + c if _FORMULA.match(c) and not is_number(c) else c for c in cells]


def _plain(values: NDArray[Any], absent: str | None = None) -> list[Any]:
    """Python floats and strings, with `absent` where there is no value."""
    kind = values.dtype.kind
    plain: list[Any] = (np.datetime_as_string(values) if kind == "M" else values).tolist()
    for row in np.flatnonzero(~np.isfinite(values)) if kind in "fM" else []:
        plain[row] = absent
    return plain


def _csv(rows: list[Sequence[str]], width: int) -> str:
    """Join the cells, which is much quicker than `csv.writer`, unless one needs quoting."""
    text = "\n".join([*map(",".join, rows), ""])
    if '"' not in text and text.count(",") + text.count("\n") == width * len(rows):
        return text
    quoted = io.StringIO()
    csv.writer(quoted, lineterminator="\n").writerows(rows)
    return quoted.getvalue()


class Writer:
    """Writes each block as UTF-8 and flushes it."""

    def __init__(self, stream: BinaryIO, *, escape: bool) -> None:
        self._stream = stream
        self._safe = escape_formulas if escape else tuple
        self.names: Sequence[str] | None = None  # a table's new columns, once its header is out

    def write(
        self, block: Block, keep: NDArray[np.bool_], names: Sequence[str], added: Iterable[Added]
    ) -> None:
        """Write the rows that `keep` marks. `names` are all the new columns of a table."""
        if block.records is None:
            text = self._table(block, keep.tolist(), names, added)
        else:
            text = _json_lines(block.records, keep.tolist(), added)
        data = memoryview(text.encode("utf-8", "backslashreplace"))
        while data:  # unbuffered standard output may take only a part
            data = data[self._stream.write(data) :]
        self._stream.flush()

    def _table(
        self, block: Block, keep: list[bool], names: Sequence[str], added: Iterable[Added]
    ) -> str:
        new = {name: [""] * len(block) for name in self.names or names}
        for name, rows, values in added:
            if name in new and len(rows) == len(block):
                finite = values.dtype.kind == "f" and np.isfinite(values).all()
                new[name] = list(map(repr if finite else str, _plain(values, "")))
            elif name in new:
                for row, cell in zip(rows.tolist(), _plain(values, ""), strict=True):
                    new[name][row] = str(cell)
        given = {name: c for name, c in block.columns.items() if name not in block.unwritten}
        cells = [*map(self._safe, given.values()), *new.values()]
        table: list[Sequence[str]] = list(compress(zip(*cells, strict=True), keep))
        if self.names is None:
            header = dict.fromkeys(given)
            for name in names:
                header[unused(name, header)] = None
            table.insert(0, self._safe(list(header)))
            self.names = names
        return _csv(table, len(cells))


def _json_lines(records: list[dict[str, Any]], keep: list[bool], added: Iterable[Added]) -> str:
    for name, rows, values in added:
        for row, value in zip(rows.tolist(), _plain(values), strict=True):
            record = records[row]
            record[unused(name, record) if name in record else name] = value
    return "".join(_ENCODER.encode(record) + "\n" for record in compress(records, keep))

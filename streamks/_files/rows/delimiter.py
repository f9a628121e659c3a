"""Choose a table's delimiter.

`csv.Sniffer` is misled by title rows and decimal commas and cannot work from one line, so each
delimiter is tried with `csv.reader` and judged by how much of the text becomes numbers and times.
"""

import csv
import functools
import re
import statistics
from collections.abc import Iterable, Sequence

from ..cells.dates import is_moment
from ..cells.numbers import elements, is_number, mostly, read
from ..report import MAX_LINE_BYTES, Report
from .preamble import Sample

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
ROWS_TO_TRUST = 3  # a live stream that starts oddly is given this many rows to show its shape
_JUDGED_ROWS = 30  # the last of the sample, where no preamble reaches

Row = list[str]
csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


def split(line: str, delimiter: str) -> Row:
    if '"' not in line and delimiter != " ":  # as csv.reader would, but much sooner
        return elements(line) or [cell.lstrip(" ") for cell in line.split(delimiter) if line]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a cell past the limit, or a line break that this delimiter leaves unquoted
        return [line]


@functools.lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    return is_number(cell) or is_moment(cell)


def data_rows(lines: Iterable[str], delimiter: str) -> list[Row]:
    """The rows that hold a number or a time."""
    return [row for line in lines if any(map(is_value, row := split(line, delimiter)))]


def usual_width(rows: Sequence[Row]) -> int:
    return statistics.mode(map(len, reversed(rows)))


def choose(sample: Sample, report: Report, *, complete: bool) -> str:
    if declared := re.fullmatch(r'"?sep=(.)"?', sample.lines[0]):
        return declared[1]
    body = [sample.lines[place] for place in sample.rows]
    above = [line for line in sample.lines[: sample.rows[0]] if line.strip()][-_JUDGED_ROWS:]
    if _is_one_column_of_decimal_commas(above, body, report):
        return ";"
    scores: dict[str, float] = {}
    headed, whole = False, all(read(x).unit or re.match(r"(\+|- ) +\S+$", x) for x in body[-3:])
    for delimiter in DELIMITERS.values():
        rows = data_rows(body[-_JUDGED_ROWS:], delimiter)
        if not rows or (width := usual_width(rows)) == 1:
            continue
        score = sum(len(c) for row in rows if len(row) == width for c in row if is_value(c))
        bare = all(is_value(cell) for cell in rows[-1]["/" in rows[-1][0] :] if cell)
        if delimiter != " ":
            scores[delimiter] = score
            headed |= any(len(split(line, delimiter)) == width for line in above)
        # Spaces also occur within cells, and in banners such as "logger 2 ready".
        elif not (headed or whole) and (complete or len(rows) >= ROWS_TO_TRUST or bare):
            scores[delimiter] = score / 2
    return max(scores, key=scores.__getitem__, default=",")


def _is_one_column_of_decimal_commas(above: list[str], body: list[str], report: Report) -> bool:
    """Lines such as 21,5 are two columns, unless one name heads them or some have no comma."""
    text = [line.strip() for line in body[:1000]]
    pairs = [re.fullmatch(r"-?\d+,\d+", line) is not None for line in text]
    is_one = (above and "," not in above[-1]) or sum(n.lstrip("-").isdecimal() for n in text) > 1
    if mostly(pairs) and pairs[0] and not (above or is_one):
        report.note(f"{text[0]} is read as two numbers; if it is one, pass --delimiter semicolon")
    return mostly(pairs) and bool(is_one)

"""Find a table's header, by judging the rows above its data against the shape of that data."""

import re
from collections.abc import Container, Sequence
from itertools import accumulate, pairwise

from ..cells.dates import is_clock, is_moment
from ..cells.numbers import is_failure, is_missing, is_number, mostly, read, to_floats
from ..cells.units import is_familiar
from ..names import find, names_time
from ..report import MAX_COLUMNS, InputError
from .delimiter import Row, is_value, split, usual_width
from .preamble import COMMENT

_LAST_ROWS = 9  # their width is the table's: enough to outvote a cut line or two
_SHAPE_ROWS = 40
_NOT_A_NAME = re.compile(r"-|UTC|TS|RN|true|false|string|double|(?i:units?|.*(yyyy|hh:mm).*)")


class Shape:
    """What the last rows of the sample have in common. `valued` columns hold numbers or times."""

    def __init__(self, rows: Sequence[Row]) -> None:
        # The width of the last rows, unless they are a summary under a wider or a timed table.
        last = {len(row): row for row in rows}
        widths = usual_width(rows[-_LAST_ROWS:]), usual_width(rows)
        self.width = max(widths, key=lambda width: (any(map(is_moment, last[width])), width))
        if self.width > MAX_COLUMNS:
            raise InputError(f"{self.width:,} columns is more than the limit of {MAX_COLUMNS:,}")
        fitting = [row for row in rows if len(row) == self.width][-_SHAPE_ROWS:]
        self.columns = list(zip(*fitting, strict=True))
        given = ([is_value(c) for c in cells if not is_missing(c)] for cells in self.columns)
        self.valued = [place for place, flags in enumerate(given) if mostly(flags)]
        self._bare = {i for i in self.valued if not any(read(c).unit for c in self.columns[i][-3:])}
        filled = [place for place, cells in enumerate(self.columns) if "".join(cells).strip()]
        self.blank = range(filled[0])
        self.used = filled[-1] + 1  # the width without blank columns at the end

    def _valued_cells(self, row: Row) -> Row:
        """Above a column of bare numbers, a cell such as 450nm is a name."""
        cells = {place: row[place].strip() for place in self.valued if place < len(row)}
        names = {place for place in self._bare & cells.keys() if read(cells[place]).unit.isalpha()}
        return ["name" if place in names else cell for place, cell in cells.items()]

    def is_data(self, row: Row) -> bool:
        cells = [cell for cell in self._valued_cells(row) if not is_missing(cell)]
        if len(row) < self.used or any(row[place].strip() for place in self.blank):
            return False
        numbered = len(row) > 2 and row == ["", *map(str, range(len(row) - 1))]  # by pandas
        return bool(cells) and all(map(is_value, cells)) and not numbered

    def is_header(self, row: Row) -> bool:
        cells = self._valued_cells(row)
        if len(row) < min(self.used, 2) or all(map(is_missing, row)):
            return False
        if numbers := list(filter(is_value, cells)):  # names may be numbers, as in time,450,500
            words = {cell for cell in cells if not (is_value(cell) or is_missing(cell))}
            rising = len(numbers) > 2 and all(a < b for a, b in pairwise(to_floats(numbers)))
            keyed = 0 in self.valued and not is_value(row[0]) and (rising or names_time(row[0]))
            wordy = len(row) == self.width and len(words) > len(numbers)
            return (keyed or wordy) and not any(is_moment(c) or is_failure(c) for c in row)
        named = sum(bool(cell.strip()) for cell in row)
        return 2 * named >= self.used and (named > 1 or not row[0] or self.used == 1)


def cells(line: str, delimiter: str) -> Row:
    """A header may be written as a comment."""
    return split(re.sub(r"^(# |#(?=\w\w+[,;\t ])|```.*)", "", line), delimiter)


def is_name(cell: str) -> bool:
    return not (is_value(cell) or is_missing(cell) or is_failure(cell))


def are_names(row: Row) -> bool:
    return all(map(is_name, row)) and len(set(row)) == len(row) > 1


def words_of(row: Row) -> tuple[str, ...]:
    """What stays the same when a header is repeated, as the time in sar's does not."""
    return tuple(c.strip() for c in row if not (is_clock(c) or c in ("time", "AM", "PM")))


def tell_apart(rows: Sequence[Row], best: int) -> Row:
    """The names in ``rows[best]``, with those that repeat joined to the rows that part them."""
    names = [cell.strip() for cell in rows[best]]
    joined = [[""] * len(names) for _ in rows]
    joined[best] = names
    for place in sorted(range(len(rows)), key=lambda place: abs(place - best))[1:]:
        cells = [cell.strip() for cell in [*rows[place], *joined[place]][: len(names)]]
        before = list(zip(*joined, strict=True))
        spanning = [*accumulate(cells, lambda left, c: str(c or left))] if place < best else cells
        cells = [cell * (before.count(own) > 1) for cell, own in zip(spanning, before, strict=True)]
        if len(set(zip(before, cells, strict=True))) > len(set(before)):
            joined[place] = cells
    return ["_".join(filter(None, parts)) for parts in zip(*joined, strict=True)]


def locate(rows: list[Row], settings: Container[int], shape: Shape) -> range:
    """The places of the heading's rows. With none, it is an empty range at the first row."""
    data = [place for place, row in enumerate(rows) if shape.is_data(row)] or [len(rows)]
    headers = {place: row for place, row in enumerate(rows) if shape.is_header(row)}
    first = data[0]
    for place in headers:
        if first < place < data[-1] and _ends_preamble(place, rows, settings, data):
            first = next(row for row in data if row > place)
    run = [place for place in headers if place < first][-1:]
    keyed = 0 in shape.valued  # so that a row with a label in its first cell is not data
    if run and keyed and run[0] + 1 in settings and not any(map(names_time, rows[run[0]])):
        below = rows[run[0] + 1]
        run = run if not any(map(is_value, below)) or mostly(_unit_like(below)) else []
    if not run:
        for row in rows[:first][::-1]:  # rows of failures or blanks may still be data
            setting = keyed and first - 1 in settings and not any(map(is_failure, row[:1]))
            holds_data = any(map(is_value, row)) or all(map(is_missing, row))
            if len(row) < shape.width or setting or COMMENT.match(row[0]) or not holds_data:
                break
            first -= 1
        return range(first, first)
    return range(next(top for top in range(run[0], -1, -1) if top - 1 not in headers), run[0] + 1)


def _ends_preamble(place: int, rows: list[Row], settings: Container[int], data: list[int]) -> bool:
    """Whether this header-like row is the header, though rows above it look like data."""
    row, above = rows[place], [other for other in data if other < place]
    if row in rows[:place] or any(map(is_failure, row)):
        return False
    if all(other in settings for other in above) and data[-1] not in settings:
        return True
    if any(map(names_time, row)) and not any(any(map(names_time, r)) for r in rows[: above[0]]):
        return True
    return not "".join(rows[place - 1]).strip() and 2 * len(above) < len(data)


def _unit_like(row: Row) -> list[bool]:
    names = [cell.strip() for cell in row if cell.strip()]
    return [bool(is_familiar(n) or is_failure(n) or _NOT_A_NAME.fullmatch(n)) for n in names]


def merit(row: Row, wanted: Sequence[str] = ()) -> tuple[bool, bool, bool, int, bool]:
    """Rank the column names above rows of units, of group names and of export details."""
    names = [cell.strip() for cell in row if cell.strip()]
    flagged = any(find(name, names) for name in wanted)
    distinct = len({name for name in names if not is_number(name)})
    few_units = sum(_unit_like(row)) < max(2, len(names) / 4)
    return flagged, not mostly(_unit_like(row)), any(map(names_time, names)), distinct, few_units

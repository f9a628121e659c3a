"""The latest rows, from which roles are judged."""

import re
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from ..cells.numbers import is_number, mostly, sample, to_floats
from ..cells.times import time_kind
from ..names import suggests
from ..rows.block import Block


class Column:
    """What a column's name suggests, and what its cells are."""

    def __init__(self, name: str, cells: Sequence[str]) -> None:
        self.name = name
        self.senses = suggests(name)
        self.named = not re.fullmatch(r"column\d+", name)
        self.cells = cells
        self.head = sample(cells)
        self.numeric = mostly([is_number(cell) for cell in self.head])
        self.whole = self.all_match(r"\d{1,20}(\.0)?")
        self.lettered = self.all_match(r"\d+[A-Za-z]")  # labels such as 1A, or readings such as 5V
        self.measures = self.numeric and not self.lettered

    @cached_property
    def kind(self) -> str | None:
        return time_kind(self.head)

    def all_match(self, pattern: str) -> bool:
        return bool(self.head) and all(re.fullmatch(pattern, cell.strip()) for cell in self.head)


class Window(dict[str, Column]):
    """The columns by name. `final` says that no more rows follow."""

    def __init__(self, block: Block, *, is_table: bool, live: bool, final: bool) -> None:
        super().__init__({name: Column(name, cells) for name, cells in block.columns.items()})
        self.block, self.is_table, self.live, self.final = block, is_table, live, final
        self._groups: dict[tuple[str, ...], NDArray[np.intp]] = {(): np.zeros(len(block), np.intp)}
        self.floats = cache(lambda name: to_floats(block.cells(name)))

    def __missing__(self, name: str) -> Column:
        return Column(name, ())

    def groups(self, names: Sequence[str]) -> NDArray[np.intp]:
        """For each row, a number from 0 that it shares with the rows that agree in `names`."""
        if (key := tuple(names)) not in self._groups:
            rows = list(zip(*map(self.block.cells, key), strict=True))
            numbers = {row: number for number, row in enumerate(dict.fromkeys(rows))}
            self._groups[key] = np.fromiter(map(numbers.__getitem__, rows), np.intp, len(rows))
        return self._groups[key]

    def has_readings_beside(self, *names: str) -> bool:
        """Whether anything would be left to smooth, now or later, without these columns."""
        others = (c for c in self.values() if c.name not in names and "time" not in c.senses)
        return any("value" in c.senses or c.numeric or not c.head for c in others)

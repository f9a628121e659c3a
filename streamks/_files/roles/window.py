"""The latest rows, from which roles are judged, and when to judge them again."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..cells.numbers import is_numeric, sample, to_floats
from ..names import names_reading, names_time
from ..rows.block import Block, join

KEPT_ROWS = 1000  # enough to bring a new smoother up to speed
KEPT_BYTES = 1 << 20  # but no more than this, beyond the latest two blocks
EARLY_ROWS = 64  # after a change, rows are looked at one by one for this long
_FOLLOWED_VALUES = 16  # a column with more is of readings or times, or is known by now
_DECIMAL = re.compile(r"-?\d+[.,]\d+")


@dataclass
class Window:
    """`named`: the columns' names are the input's own. `final`: no more rows follow."""

    block: Block
    is_table: bool
    named: bool
    live: bool
    final: bool
    _groups: dict[tuple[str, ...], NDArray[np.intp]] = field(default_factory=dict)
    _floats: dict[str, NDArray[np.float64]] = field(default_factory=dict)

    def cells(self, name: str) -> Sequence[str]:
        return self.block.cells(name)

    def groups(self, names: Sequence[str]) -> NDArray[np.intp]:
        """For each row, a number from 0 that it shares with the rows that agree in `names`."""
        if not names:
            return np.zeros(len(self.block), np.intp)
        key = tuple(names)
        if key not in self._groups:
            rows = (
                self.cells(key[0]) if len(key) == 1 else [*zip(*map(self.cells, key), strict=True)]
            )
            numbers = {row: number for number, row in enumerate(dict.fromkeys(rows))}
            self._groups[key] = np.fromiter(map(numbers.__getitem__, rows), np.intp, len(rows))
        return self._groups[key]

    def floats(self, name: str) -> NDArray[np.float64]:
        if name not in self._floats:
            self._floats[name] = to_floats(self.cells(name))
        return self._floats[name]

    def distinct(self, names: Sequence[str]) -> int:
        return len(set(zip(*map(self.cells, names), strict=True)) - {("",) * len(names)})

    def has_readings_beside(self, name: str) -> bool:
        """Whether anything would be left to smooth, now or later, without this column."""
        others = (other for other in self.block.columns if other != name and not names_time(other))
        return any(
            names_reading(n) or is_numeric(self.cells(n)) or not sample(self.cells(n))
            for n in others
        )

    def leads(self, name: str) -> bool:
        """Whether this is the first column, or with no header the first that holds numbers."""
        columns = self.block.columns
        return name == next((n for n in columns if self.named or is_numeric(columns[n])), None)


class History:
    """The latest blocks. `whole` says that none has been dropped; `keep_all` sees that none is."""

    def __init__(self) -> None:
        self.blocks: deque[Block] = deque()
        self.whole = True
        self.keep_all = False
        self._positions: deque[int] = deque()
        self._rows = 0

    def add(self, block: Block, position: int) -> None:
        """Add the block that ends `position` bytes into the input."""
        while len(self.blocks) > 1 and not self.keep_all:
            enough = self._rows - len(self.blocks[0]) >= KEPT_ROWS
            if not enough and position - self._positions[0] < KEPT_BYTES:
                break
            self._rows -= len(self.blocks.popleft())
            self._positions.popleft()
            self.whole = False
        self.blocks.append(block)
        self._positions.append(position)
        self._rows += len(block)

    def recent(self, names: Iterable[str] | None = None) -> Block:
        """The latest rows as one block, with the newest block's columns or with `names`."""
        return join(self.latest(), self.blocks[-1].columns if names is None else names, KEPT_ROWS)

    def latest(self) -> list[Block]:
        """The newest block, and enough before it to judge it by."""
        blocks, rows = [self.blocks[-1]], 0
        for place in range(len(self.blocks) - 2, -1, -1):
            if rows >= KEPT_ROWS:
                break
            blocks.append(self.blocks[place])
            rows += len(blocks[-1])
        return blocks[::-1]


class Schedule:
    """Calls for a look when a column appears or takes a new value, and then ever less often."""

    def __init__(self) -> None:
        self._values: dict[str, set[str] | None] = {}  # None once a column has too many to follow
        self._since = self._next = 0

    def is_due(self, block: Block) -> bool:
        for name, cells in block.columns.items():
            values = self._values.setdefault(name, set())
            if values is not None and not values.issuperset(cells):
                values.update(cells)
                self._since = self._next = 0
                measured = len(values) > 1 and _DECIMAL.fullmatch(cells[-1])
                if measured or len(values) > _FOLLOWED_VALUES:
                    self._values[name] = None
        self._since += len(block)
        if self._since < self._next:
            return False
        self._next = self._since if self._since < EARLY_ROWS else 2 * self._since
        return True

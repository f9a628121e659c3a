"""The latest blocks, and when to judge their roles again."""

import re
from collections import deque

from ..rows.block import Block, join

KEPT_ROWS = 1000  # enough to bring a new smoother up to speed
KEPT_BYTES = 1 << 20  # but no more than this, beyond the latest two blocks
EARLY_ROWS = 64  # after a change, rows are looked at one by one for this long
_FOLLOWED_VALUES = 16  # a column with more is of readings or times, or is known by now
_DECIMAL = re.compile(r"-?\d+[.,]\d+")


class History:
    """The latest blocks. `whole` says that none has been dropped; `keep_all` sees that none is."""

    def __init__(self) -> None:
        self.blocks: deque[Block] = deque()
        self.whole, self.keep_all = True, False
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

    def recent(self, earlier: int = KEPT_ROWS) -> Block:
        """The newest block, and enough rows before it to judge it by."""
        return join(list(self.blocks)[-earlier - 1 :], earlier)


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

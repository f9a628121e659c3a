"""Rows of the input, held by column."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any


@dataclass
class Block:
    """Some consecutive rows.

    Attributes
    ----------
    lines
        The line number of each row.
    columns
        Each column's cells, as text. A JSON key within an object is named ``outer.inner``.
    records
        The objects to write as JSON Lines, or None for a table.
    present
        For records, the rows that have each key. Its cell in the others is blank.
    labelled
        The rows whose records were made from text, and so may have their numbers respelled.
    tags
        Columns that the format itself declares to tell series apart.
    """

    lines: Sequence[int]
    columns: dict[str, Sequence[str]]
    records: list[dict[str, Any]] | None = None
    present: dict[str, list[int]] = field(default_factory=dict)
    labelled: Sequence[int] = ()
    tags: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, name: str) -> Sequence[str]:
        return self.columns.get(name) or [""] * len(self)


def join(blocks: Sequence[Block], names: Iterable[str], earlier: int) -> Block:
    """The cells of these columns from the last of `blocks` and `earlier` rows before it."""
    last = slice(-earlier - len(blocks[-1]), None)
    columns: dict[str, Sequence[str]] = {
        name: list(chain.from_iterable(block.cells(name) for block in blocks))[last]
        for name in names
    }
    lines = list(chain.from_iterable(block.lines for block in blocks))[last]
    return Block(lines, columns, tags=blocks[-1].tags)

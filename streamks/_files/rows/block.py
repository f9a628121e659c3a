"""Rows of the input, held by column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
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
        The JSON objects themselves, or None for a table.
    present
        For JSON, the rows that have each key. Its cell in the others is blank.
    """

    lines: Sequence[int]
    columns: dict[str, Sequence[str]]
    records: list[dict[str, Any]] | None = None
    present: dict[str, list[int]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, name: str) -> Sequence[str]:
        return self.columns.get(name) or [""] * len(self)

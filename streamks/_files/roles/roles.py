"""The part that each column plays, from the user's flags and the first rows."""

from __future__ import annotations

from collections.abc import Sequence

from ..names import find, names_label, names_time
from ..report import MAX_COLUMNS, InputError, Report, listing, quote
from ..rows.block import Block
from ..rows.blocks import Hints
from . import columns


class Roles:
    """Names the time, device and reading columns.

    A table's are fixed by its first block. JSON objects may bring new keys at any time, so
    `update` is called with every block.

    Attributes
    ----------
    settled
        Whether the time and device are known, so that smoothing can begin.
    time, by, on
        The time's column (or date and time-of-day columns), the device's, and the readings'.
    """

    def __init__(self, hints: Hints, report: Report) -> None:
        self.settled = False
        self.time: tuple[str, ...] = ()
        self.by: str | None = None
        self.on: list[str] = []
        self._hints = hints
        self._report = report
        self._seen: dict[str, None] = {}
        self._unmatched: dict[str, str] = {}  # a name that the user gave -> its flag

    def update(self, block: Block, *, named: bool, final: bool) -> list[str]:
        """Return the reading columns that this block adds. `final`: there are no more blocks."""
        is_table = block.records is None
        if is_table and self.settled:
            return []
        self._seen.update(dict.fromkeys(block.columns))
        if len(self._seen) > MAX_COLUMNS:
            raise InputError(f"more keys than the limit of {MAX_COLUMNS:,}")
        self._unmatched = {}
        if not self.settled:
            self._settle(block, named)
        added = [name for name in self._readings(block, final) if name not in self.on]
        if is_table or final:
            self.require_match()
        for name, flag in self._unmatched.items():
            self._report.note(f"waiting for a record with {quote(name)}, which {flag} names")
        self.settled = self.settled or (bool(added) and set(self._unmatched.values()) <= {"--on"})
        if self.settled:
            self.on += added
        elif is_table or final:
            self.require_readings()
        return added if self.settled else []

    def require_match(self) -> None:
        """Refuse a flag that names no column."""
        for name, flag in self._unmatched.items():
            raise InputError(
                f"{flag}: there is no column {quote(name)}; the columns are {listing(self._seen)}"
            )

    def require_readings(self) -> None:
        if self._seen and not self.on:
            raise InputError(
                f"no column of numbers among {listing(self._seen)}; name one with --on"
            )

    def column(self, wanted: str) -> str | None:
        """Find a column by name, or by number from 1."""
        names = list(self._seen)
        numbered = wanted.isdecimal() and 0 < int(wanted[:9]) <= len(names)
        return find(wanted, names) or (names[int(wanted) - 1] if numbered else None)

    def _match(self, flag: str, wanted: Sequence[str]) -> list[str]:
        """Find columns one by one, or as a list with commas."""
        found = []
        for text in wanted:
            for part in [text] if find(text, self._seen) else text.split(","):
                if name := self.column(part):
                    found.append(name)
                else:
                    self._unmatched[part] = flag
        return list(dict.fromkeys(found))

    def _settle(self, block: Block, named: bool) -> None:
        hints = self._hints
        devices = self._match("--by", [hints.by] if hints.by else [])
        if len(devices) > 1:
            raise InputError("--by takes one column")
        self.by = next(iter(devices), None)
        if hints.time is None:
            taken = [*devices, *self._match("--on", hints.on)]
            self.time = columns.find_time(block, taken, named=named)
        elif hints.time.lower() != "none" or find(hints.time, self._seen):
            self.time = tuple(self._match("--time", [hints.time]))

    def _readings(self, block: Block, final: bool) -> list[str]:
        if self._hints.on:
            chosen = self._match("--on", self._hints.on)
            for name in chosen:
                if name in (*self.time, self.by):
                    raise InputError(f"--on: {name} is already the time or the device")
            return chosen
        # A table's header is written once, so it leaves room for a sensor that is silent so far.
        may_wake = block.records is None and not final
        return [
            name
            for name, cells in block.columns.items()
            if name not in (*self.time, self.by, *self.on)
            and (
                columns.holds_readings(name, cells)
                or (
                    may_wake
                    and not (names_label(name) or names_time(name) or columns.sample(cells))
                )
            )
        ]

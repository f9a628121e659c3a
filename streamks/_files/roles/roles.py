"""The part that each column plays, from the user's flags, the saved state and the rows so far."""

from __future__ import annotations

from collections.abc import Sequence

from ..cells.numbers import sample
from ..cells.stamps import Stamp
from ..cells.times import time_kind, to_seconds
from ..hints import Hints
from ..memory import Memory
from ..names import find, may_name_temperature, names_reading, names_time
from ..report import MAX_COLUMNS, InputError, Report, listing, quote, typed
from ..rows.block import Block
from ..rows.layout import Layout
from ..rows.records import FIRST_LABEL
from ..source import Source
from . import reading_columns, time_columns
from .identifiers import Identifiers
from .window import History, Schedule, Window

_PROVEN_TIMES = 50  # distinct times in order, after which the choice of the time stands


class Roles:
    """Names the columns of the time, of the series and of the readings.

    What the user or the saved state does not say is a guess, which later rows may overturn.

    Attributes
    ----------
    settled
        Whether the time and the series are known, so that smoothing can begin.
    time, by, on
        The time's columns, those that tell series apart, and the readings'. `on` only grows.
    """

    def __init__(self, hints: Hints, memory: Memory, source: Source, report: Report) -> None:
        self.settled = False
        self.time = Stamp()
        self.by: tuple[str, ...] = ()
        self.on: list[str] = []
        self._hints = hints
        self._saved = memory.roles
        self._saved_readings = {column for _, column in memory.channels}
        self._source = source
        self._report = report
        self._schedule = Schedule()
        self._identifiers = Identifiers()
        self._time_is_open = True
        self._never_time: set[str] = set()
        self._seen: dict[str, None] = {}
        self._unmatched: dict[str, str] = {}  # a name that the user gave -> its flag
        self._explained: set[str] = set()
        self._passed_over: dict[str, str] = {}  # a column of numbers -> why it is not smoothed

    @property
    def smoothed(self) -> list[str]:
        return [name for name in self.on if name not in (*self.time.columns, *self.by)]

    @property
    def _columns(self) -> list[str]:
        return [name for name in self._seen if name != FIRST_LABEL]

    def update(self, history: History, layout: Layout | None) -> None:
        """Take account of the latest block."""
        block, final = history.blocks[-1], self._source.ended
        is_table = block.records is None
        self._seen.update(dict.fromkeys(block.columns))
        if len(self._seen) > MAX_COLUMNS:
            raise InputError(f"more keys than the limit of {MAX_COLUMNS:,}")
        doubtful = any(map(may_name_temperature, self.time.columns))
        if self.settled and (self._hints.time or self._saved or not (history.whole or doubtful)):
            self._time_is_open = False
        look = self._schedule.is_due(block) or not self.settled or (doubtful and self._time_is_open)
        if is_table and not look:
            return
        self._unmatched = {}
        aside = layout.aside if layout else []
        if look:
            block = history.recent(name for name in self._seen if name not in aside)
            named = layout is None or layout.has_header
            self._judge(Window(block, is_table, named, self._source.live, final))
        self._passed_over |= dict.fromkeys(aside, "settings beside the data")
        added = [name for name in self._readings(block, is_table, final) if name not in self.on]
        if is_table or final:
            self.require_match()
        for name, flag in self._unmatched.items():
            self._report.note(f"waiting for a record with {quote(name)}, which {flag} names")
        self.settled = self.settled or (bool(added) and set(self._unmatched.values()) <= {"--on"})
        if self.settled:
            self.on += added
            self._never_time.update(n for n in self.smoothed if look and _varies(block.cells(n)))
        elif is_table or final:
            self.require_readings()

    def explain_numbers(self) -> None:
        """Name the columns of numbers that are passed over, each once."""
        new = {n: why for n, why in self._passed_over.items() if n not in self._explained}
        self._explained.update(new)
        if new:
            reasons = listing(f"{name} ({why})" for name, why in new.items())
            self._report.note(f"not smoothing {reasons}; --on names the columns to smooth")

    def explain_time(self, block: Block) -> None:
        """If there is no time, say what is wrong with the columns that are named like one."""
        if self.time.columns or self._hints.time or self._saved:
            return
        for name in filter(names_time, block.columns):
            cells = sample(block.columns[name])
            kind = time_kind(cells)
            if cells and not _varies(block.columns[name]) and kind and name != "t":
                self._report.note(f"{name} never advances, so it is not the time")
            elif cells:
                advice = f"; if it is the time, pass {typed('--time', name)}" if kind else ""
                found = f"{name}, which begins {quote(cells[0])},"
                self._report.note(f"{found} does not read as times in order{advice}")

    def require_match(self) -> None:
        """Refuse a flag that names no column."""
        for name, flag in self._unmatched.items():
            columns = listing(self._columns)
            raise InputError(f"{flag}: there is no column {quote(name)}; the columns are {columns}")

    def require_readings(self) -> None:
        if self._seen and not self.on:
            name = next(iter(self._passed_over), None)
            advice = f"; to smooth {name}, pass {typed('--on', name)}" if name else ""
            raise InputError(f"no column of numbers among {listing(self._columns)}{advice}")

    def column(self, wanted: str) -> str | None:
        """Find a column by name, or by number from 1."""
        names = self._columns
        numbered = wanted.isdecimal() and 0 < int(wanted[:9]) <= len(names)
        return find(wanted, self._seen) or (names[int(wanted) - 1] if numbered else None)

    def _match(self, flag: str, wanted: Sequence[str]) -> list[str]:
        """Find columns one by one, or as a list with commas. The word "none" names none."""
        found = []
        for text in wanted:
            whole = find(text, self._seen)
            if not whole and text.lower() == "none" and flag != "--on":
                continue
            for part in [text] if whole else text.split(","):
                if name := self.column(part):
                    found.append(name)
                else:
                    self._unmatched[part] = flag
        return list(dict.fromkeys(found))

    def _judge(self, window: Window) -> None:
        """Declared identifiers first, then the time, and then identifiers that it shows."""
        hints, saved = self._hints, self._saved
        timed = self._match("--time", [hints.time] if hints.time else [])
        spoken_for = {*self._match("--on", hints.on), *timed, *({FIRST_LABEL} - window.block.tags)}
        free = [name for name in window.block.columns if name not in spoken_for]
        by = self._match("--by", hints.by) if hints.by else self._identifiers.declared(window, free)
        if self._time_is_open:
            self._judge_time(window, timed, [name for name in free if name not in by], by)
        if not hints.by:
            by += self._shown(window, [n for n in free if n not in (*by, *self.time.columns)], by)
        if saved and not hints.by:
            self._warn_of_blending(window, [name for name in by if name not in saved.by])
            by = self._recall(window, saved.by)
        self.by = tuple(dict.fromkeys([*(name for name in self.by if name in by), *by]))

    def _judge_time(self, window: Window, timed: list[str], free: list[str], by: list[str]) -> None:
        if self._hints.time:
            self.time = time_columns.assemble(window, timed)
        elif self._saved:
            columns = self._recall(window, self._saved.time.columns)
            self.time = self._saved.time._replace(columns=tuple(columns))
        else:
            self.time = time_columns.find(
                window, [n for n in free if n not in self._never_time], by
            )
            self._time_is_open = window.distinct(self.time.columns) < _PROVEN_TIMES

    def _recall(self, window: Window, saved: Sequence[str]) -> list[str]:
        """A table must have the saved columns, whereas a record may bring a key at any time."""
        return self._match("--state", saved) if window.is_table else list(saved)

    def _shown(self, window: Window, spare: list[str], by: list[str]) -> list[str]:
        readings = self._match("--on", self._hints.on) or [
            name
            for name in spare
            if name in self.on or reading_columns.holds_readings(name, window.cells(name))
        ]
        parts = [window.cells(name) for name in self.time.columns]
        return self._identifiers.shown(
            window,
            spare,
            by,
            lambda: to_seconds(self.time.join(parts)) if parts else None,
            readings,
        )

    def _warn_of_blending(self, window: Window, names: list[str]) -> None:
        kept = self._saved.by if self._saved else ()
        for name in names:
            if window.groups([*kept, name]).max() > window.groups(kept).max():
                self._report.note(
                    f"{name} seems to tell series apart, but --state was saved without it, so "
                    "they are smoothed as one; to part them, name a new state file"
                )

    def _readings(self, block: Block, is_table: bool, final: bool) -> list[str]:
        taken = (*self.time.columns, *self.by)
        if self._hints.on:
            chosen = self._match("--on", self._hints.on)
            for name in chosen:
                if name in taken:
                    raise InputError(f"--on: {name} is already the time or the device")
            return chosen
        # A table's header is written once, so it leaves room for a sensor that is silent so far.
        leave_room = is_table and not (final or self.settled)
        chosen = []
        for name, cells in block.columns.items():
            if name in (*taken, FIRST_LABEL) or name in self.on:
                continue
            series = [block.cells(key) for key in self.by] if names_reading(name) else []
            numeric = reading_columns.holds_numbers(cells, series)
            if name in self._saved_readings:
                chosen.append(name)
            elif numeric and (why := reading_columns.objection(name, cells)):
                self._passed_over[name] = why
            elif numeric or (
                leave_room and reading_columns.may_wake(name, cells, several_series=bool(self.by))
            ):
                chosen.append(name)
        return chosen


def _varies(cells: Sequence[str]) -> bool:
    return len(set(cells) - {""}) > 1

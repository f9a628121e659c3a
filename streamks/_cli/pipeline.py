"""From the shared flags to batches of smoothed rows: the part that every command has in common."""

from __future__ import annotations

import argparse
import contextlib
import signal
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from types import FrameType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import streamks

from .. import Estimate
from .._files.cells.times import Times
from .._files.output.atomic import check_writable
from .._files.readings import Reader, Readings, Rows, is_newest_first
from .._files.report import InputError, Report, plural
from .._files.rows.blocks import Hints
from .._files.source import Source
from .channels import Channels, Key
from .flags import smoother_options

SAVE_EVERY_SECONDS = 5.0  # the most that `kill -9` loses
SAVE_TIME_SHARE = 0.05  # with thousands of devices, saves are spaced to cost no more than this

Estimates = Estimate[NDArray[np.float64]]


class Series(NamedTuple):
    """One channel's share of a batch. The arrays are all as long as `rows`."""

    device: str | None  # None without --by
    column: str
    rows: Rows  # places in the batch
    time: Times | None  # datetime64[us], float64, or None if the input has no time
    readings: NDArray[np.float64]  # NaN where missing
    estimate: Estimates


class Batch(NamedTuple):
    """The rows that arrived together, and their smoothed channels."""

    source: Readings
    series: list[Series]


class Pipeline:
    """Reads and smooths the input that the flags of `add_shared_flags` describe.

    ::

        with Pipeline(args) as pipeline, pipeline.stopping_on_signals():
            for batch in pipeline:
                for series in batch.series: ...

    Iterating blocks until rows arrive, and ends with the input or soon after `stop`. State is
    saved between batches, now and then, and on leaving the ``with`` block; clear `autosave` and
    call `save` to choose the moment. `source` takes the place of the file that the flags name.
    `two_sided` reads to the end and uses `streamks.smooth`.
    """

    def __init__(
        self, args: argparse.Namespace, *, source: Source | None = None, two_sided: bool = False
    ) -> None:
        self.autosave = True
        self.exit_status = 0
        self._options = smoother_options(args)
        self._two_sided = two_sided
        self._state: str | None = args.state
        self._channels = Channels(self._options)
        if self._state:
            check_writable(self._state)
            self._channels.load(self._state)
        self._unsaved = False
        self._next_save = time.monotonic() + SAVE_EVERY_SECONDS
        self._flagged: Counter[str] = Counter()
        self.source = source or Source(args.file)
        self.report = Report(live=self.source.live)
        self.clock = self._channels.clock
        self.reader = Reader(self.source, _hints(args), self.clock, self.report)

    def __enter__(self) -> Pipeline:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.source.close()
        # Any other exception may have left the smoothers ahead of what the user has received.
        if self.autosave and kind in (None, InputError, BrokenPipeError):
            self.save()
        if kind is None:
            self._summarise()

    def __iter__(self) -> Iterator[Batch]:
        """Yield the rows in the input's own order."""
        for record, backwards in self._records():
            yield from self._smooth(record, backwards=backwards)

    def oldest_first(self, pace: Callable[[Readings], Iterator[Readings]]) -> Iterator[Batch]:
        """Yield the rows in order of time, smoothing each part only once `pace` lets it go."""
        for record, backwards in self._records():
            for readings in map(Readings.reversed, record[::-1]) if backwards else record:
                for part in pace(readings):
                    yield from self._smooth([part])
                    self._save_if_due()

    def stop(self) -> None:
        """End the iteration after the present batch. Safe from another thread."""
        self.source.stopped = True

    @contextlib.contextmanager
    def stopping_on_signals(self) -> Iterator[None]:
        """Let Ctrl-C and SIGTERM stop between batches; a second one interrupts at once."""

        def handle(number: int, _: FrameType | None) -> None:
            if self.source.stopped:
                raise KeyboardInterrupt
            self.exit_status = 128 + number
            self.stop()

        before = {n: signal.signal(n, handle) for n in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def save(self) -> None:
        if self._state and self._unsaved:
            start = time.monotonic()
            self._channels.save(self._state)
            self._unsaved = False
            took = time.monotonic() - start
            self._next_save = start + max(SAVE_EVERY_SECONDS, took / SAVE_TIME_SHARE)

    def _save_if_due(self) -> None:
        if self.autosave and time.monotonic() > self._next_save:
            self.save()

    def _records(self) -> Iterator[tuple[list[Readings], bool]]:
        """Yield the blocks that must be smoothed together, and whether they run backwards."""
        blocks = iter(self.reader)
        checked = False
        for readings in blocks:
            if readings.values and not checked:
                checked = True
                self._channels.bind(self.reader.roles.time, self.reader.roles.by)
                backwards = self._runs_backwards(readings)
                if backwards or self._two_sided:
                    record = [readings, *(rest for rest in blocks if len(rest.block))]
                    if self.source.ended or self.source.live:
                        yield record, backwards
                    return
            if len(readings.block):
                yield [readings], False
            self._save_if_due()

    def _runs_backwards(self, readings: Readings) -> bool:
        if not is_newest_first(readings):
            return False
        if self.source.follows:
            raise InputError(f"{self.source.name} is sorted newest first, so it cannot be followed")
        self.report.note("the rows are newest first; reading them all to smooth from the oldest")
        return True

    def _smooth(self, record: list[Readings], *, backwards: bool = False) -> list[Batch]:
        """Smooth each channel across all of `record`, and deal the results back to its blocks."""
        batches = [Batch(readings, []) for readings in record]
        shares: dict[Key, list[tuple[Batch, Rows]]] = defaultdict(list)
        for batch in batches:
            for device, column, rows in batch.source.channels():
                shares[device, column].append((batch, rows))
        self._channels.admit(list(shares))
        step = -1 if backwards else 1
        for key, parts in shares.items():
            y = np.concatenate([batch.source.values[key[1]][rows] for batch, rows in parts])
            times = [b.source.time[rows] for b, rows in parts if b.source.time is not None]
            t = np.concatenate(times) if times else None
            estimate = self._estimate(key, y[::step], None if t is None else t[::step])
            start = 0
            for batch, rows in parts:
                own = slice(start, start := start + len(rows))
                part = Estimate(*(field[::step][own] for field in estimate))
                batch.series.append(Series(*key, rows, None if t is None else t[own], y[own], part))
        return batches

    def _estimate(self, key: Key, y: NDArray[np.float64], t: Times | None) -> Estimates:
        try:
            if self._two_sided:
                estimate = streamks.smooth(y, t, **self._options)
            else:
                estimate = self._channels[key].update_many(y, t)
        except (TypeError, ValueError) as error:
            raise InputError(f"{key[1]}: {error}") from None
        self._unsaved = True
        self._flagged.update(estimate.status[estimate.status != "ok"].tolist())
        return estimate

    def _summarise(self) -> None:
        if late := self._flagged["late"]:
            self.report.say(
                f"{plural(late, 'reading{s}')} older than the one before, flagged late and left "
                "out; if the rows are not in time order, sort them or pass --two-sided"
            )
        self.report.summarise()


def _hints(args: argparse.Namespace) -> Hints:
    return Hints(
        time=args.time,
        on=tuple(args.on or ()),
        by=args.by,
        delimiter=args.delimiter,
        decimal={"point": ".", "comma": ","}.get(args.decimal),
        date_order=args.date_order,
        encoding=args.encoding,
    )

"""Which readings of a total to believe."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from streamks._core import buffers
from streamks._core.buffers import Doubles
from streamks._core.state.archive import Archive
from streamks._counter.rates import Rates

Floats: TypeAlias = NDArray[np.float64]

LASTS = 4.0  # readings: a dip or a leap that is briefer is a stray
LEAP = 30.0  # times the quickest rise of late, beyond which a rise must be confirmed
CLEARLY = 0.25  # of its miss from one run: how near a reading must be to the other
UNKNOWN = float("nan")
ENDLESS = float("inf")


class Screened(NamedTuple):
    """What became of each reading of a record, and the rates that they gave."""

    strays: NDArray[np.bool_]
    joined: NDArray[np.bool_]  # whether the rise to it from the last accepted total was a real one
    sources: NDArray[np.intp]  # for each rate, the reading that completed it
    times: Floats
    rates: Floats


class Totals:
    """Follows two runs of readings, the accepted one and one other, and gives each to the nearer.

    The other is a dip or a leap on trial. If it lasts the two change places, so that it is then
    the total before the reset, to which the readings may yet return.

    Attributes
    ----------
    time, total, other_time, other
        The latest reading of each run.
    held, since, first
        The readings in a row that have gone to the other run, and the first since it last fell.
    confirmed, counted
        How many held readings the latest has shown to be true, and 1 if its whole rise counted.
    is_withdrawn
        Whether the total has fallen back by no more than its least rise, which was thus false.
    """

    def __init__(self, keeps: bool) -> None:
        self.lasts = 1.0 if keeps else LASTS
        self.time = self.total = self.other_time = self.other = self.since = self.first = UNKNOWN
        self.held = self.confirmed = self.counted = 0.0
        self.is_withdrawn = False
        self.rates = Rates()

    def add(self, t: float, y: float, spacing: float) -> float:
        """Take a reading. Return how many copies of the latest rate it gives the fits."""
        self.confirmed = self.counted = 0.0
        self.is_withdrawn = False
        if not t >= self.time or t < self.other_time:  # the first, or the clock has gone back
            self.time, self.total, self.other, self.other_time = t, y, UNKNOWN, UNKNOWN
            self.held = self.rates.rise = self.rates.span = 0.0
            return 0.0
        own = self._miss(t, y, self.time, self.total)
        other = self._miss(t, y, self.other_time, self.other)
        if other < CLEARLY * own and self.held == 0.0:
            self._change_over(t, y)
        elif other < CLEARLY * own or y < self.total or self._is_leap(t, y, spacing):
            self._try(t, y)
        else:
            # A meter may read 0 until it wakes, and there is no rate yet by which to tell.
            if self.total != 0.0 or self.rates.quickest > 0.0 or y == 0.0:
                self._count(t, y)
            self.other = UNKNOWN if self.held > 0.0 or y >= self.other else self.other
            self.time, self.total, self.held = t, y, 0.0
        return self.rates.close(t, self.total, spacing)

    def of_record(self, t: Floats, y: Floats, spacing: Floats) -> Screened:
        given, table = np.column_stack([t, y, spacing]), np.empty((len(t), 6))
        self._run(len(t), buffers.doubles(given), buffers.doubles(table))
        copies, rates, steps, held, confirmed, counted = table.T
        strays, joined = held > 0, held + confirmed + counted > 0
        for last in np.flatnonzero(confirmed):
            first = last - int(confirmed[last])
            strays[first:last], joined[first] = False, counted[last]
        source = np.repeat(np.arange(len(t)), copies.astype(np.intp))
        later = np.cumsum(copies)[source] - 1 - np.arange(len(source))
        times = t[source] - steps[source] * later
        return Screened(strays, joined, source, times, rates[source])

    def sync(self, archive: Archive) -> None:
        if not archive.section("totals", 1):
            return
        self.time, self.total = archive.number(self.time), archive.number(self.total)
        self.other_time, self.other = archive.number(self.other_time), archive.number(self.other)
        self.since, self.first = archive.number(self.since), archive.number(self.first)
        self.held = archive.number(self.held)
        self.rates.sync(archive)

    def _run(self, count: int, given: Doubles, found: Doubles) -> None:
        for i in range(count):
            found[6 * i] = self.add(given[3 * i], given[3 * i + 1], given[3 * i + 2])
            found[6 * i + 1], found[6 * i + 2] = self.rates.rate, self.rates.step
            found[6 * i + 3], found[6 * i + 4] = self.held, self.confirmed
            found[6 * i + 5] = self.counted

    def _miss(self, t: float, y: float, time: float, total: float) -> float:
        return math.fabs(y - total - self.rates.usual * (t - time)) if y >= total else ENDLESS

    def _is_leap(self, t: float, y: float, spacing: float) -> bool:
        most = self.rates.quickest * max(t - self.time, spacing)
        return y - self.total > LEAP * (most if most > 0.0 else math.fabs(self.total)) > 0.0

    def _try(self, t: float, y: float) -> None:
        if self.held == 0.0 or y < self.other:
            self.since, self.first = t, y
        self.other_time, self.other, self.held = t, y, self.held + 1.0
        leap = self.first - self.total
        if self.held < self.lasts and not y - self.first > CLEARLY * leap > 0.0:
            return
        if leap > 0.0 and (self.lasts == 1.0 or y - self.first > CLEARLY * leap):
            self._count(t, y)
        else:  # a reset, or a new meter: nothing tells how far the old total had got
            self.is_withdrawn = 0.0 < -leap < self.rates.tick * (1.0 + CLEARLY) and self.first > 0.0
            if self.is_withdrawn:
                self.rates.forget()
            self.rates.gain(y - self.first, t - self.since)
        self.confirmed = self.held - 1.0
        self._change_over(t, y)

    def _count(self, t: float, y: float) -> None:
        self.rates.gain(y - self.total, t - self.time)
        self.counted = 1.0

    def _change_over(self, t: float, y: float) -> None:
        self.other_time, self.other = self.time, self.total if y < self.total else UNKNOWN
        self.time, self.total, self.held = t, y, 0.0

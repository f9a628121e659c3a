"""A4 at lags: how much the readings wobble over each length of time."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.regression.ring import Ring
from streamks._core.state.archive import Archive, zeros

LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)
SHORT = 6  # the lags after these use every second reading, which halves their time and memory
MEMORY = 2000.0  # readings
RATE = 1.0 / MEMORY
CLIP = 10.0  # times the mean: one step or pulse must not wreck it
SLOW_SPAN = 48.0  # readings: a mean this long is rid of most of any wobble that counts as noise
SLOW_MEMORY = 10000.0  # readings for which movement that outgrew the wobble is remembered


def three_point(t: float, y: float, t1: float, y1: float, t2: float, y2: float) -> float:
    """One term of A4, newest reading first, with the neighbours weighted by their distance."""
    newer, older = t1 - t2, t - t1
    if t - t2 < 1e-100:  # at one time, or too close to square
        newer = older = 1.0
    residual = newer * (y1 - y) + older * (y1 - y2)
    return residual * residual / (2.0 * (newer * newer + newer * older + older * older))


class Variogram:
    """v(L) = c(0) - 4c(L)/3 + c(2L)/3, where c is the autocovariance, whatever the trend.

    It is flat for independent noise, rises to a plateau for correlated noise, and keeps rising
    for a signal.

    Attributes
    ----------
    square, absolute, count
        At each lag, v, the mean of its root, and the readings that they rest on.
    slow_power
        The variance of what is left when the wobble is averaged away.
    """

    def __init__(self) -> None:
        self.lags = list(LAGS)
        self.every = Ring(2 * LAGS[SHORT - 1] + 1)
        self.second = Ring(max(LAGS) + 1)
        self.square, self.absolute = zeros(sizes.LAGS), zeros(sizes.LAGS)
        self.count = zeros(sizes.LAGS)
        self.seen = self.slow = self.slow_mean = self.slow_power = 0.0

    def add(self, t: float, y: float, level: float) -> None:
        """Take in a reading. `level` is the running A4, which follows a change sooner."""
        self.seen = min(self.seen + 1.0, SLOW_MEMORY)
        rate = 1.0 / self.seen
        self.slow += (y - self.slow) / min(self.seen, SLOW_SPAN)
        self.slow_mean += rate * (self.slow - self.slow_mean)
        apart = self.slow - self.slow_mean
        self.slow_power += rate * (apart * apart - self.slow_power)

        self.every.push(t, y)
        for j in range(SHORT):
            self._measure(j, self.every, self.lags[j], 1.0, t, y, level)
        if self.every.end & 1:
            self.second.push(t, y)
            for j in range(SHORT, sizes.LAGS):
                self._measure(j, self.second, self.lags[j] >> 1, 2.0, t, y, level)

    def interrupt(self) -> None:
        self.every.clear()
        self.second.clear()

    def sync(self, archive: Archive) -> None:
        if not archive.section("variogram", 1):
            return
        self.every.sync(archive)
        self.second.sync(archive)
        archive.numbers(self.square, sizes.LAGS)
        archive.numbers(self.absolute, sizes.LAGS)
        archive.numbers(self.count, sizes.LAGS)
        self.seen, self.slow = archive.number(self.seen), archive.number(self.slow)
        self.slow_mean = archive.number(self.slow_mean)
        self.slow_power = archive.number(self.slow_power)

    def _measure(
        self, j: int, ring: Ring, back: int, readings: float, t: float, y: float, level: float
    ) -> None:
        if 2 * back >= ring.end - ring.first:
            return
        # This is `ring.time` and `ring.value`, whose calls would cost more than all the rest.
        one = ring.end - 1 - back - ring.lap
        two = one - back
        one = 2 * (one if one >= 0 else one + ring.slots)
        two = 2 * (two if two >= 0 else two + ring.slots)
        square = three_point(
            t, y, ring.cells[one], ring.cells[one + 1], ring.cells[two], ring.cells[two + 1]
        )
        if self.count[j] > 8.0:
            square = min(square, CLIP * max(self.square[j], level))
        rate = readings * RATE
        if self.count[j] < MEMORY:
            self.count[j] += readings
            rate = readings / self.count[j]
        self.square[j] += rate * (square - self.square[j])
        self.absolute[j] += rate * (math.sqrt(square) - self.absolute[j])

"""A stream's slow statistics: A4 at lags, each fit's errors, and its habits."""

import math

from streamks._core import constants, sizes
from streamks._core.gate.network import singles
from streamks._core.state.archive import Archive, zeros

LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
SHORT_MEMORY = 3.0  # periods
LONG_MEMORY = 64.0
FAR = constants.FAR
FAINT = 0.01  # in units: where a logarithm or a ratio stops telling sizes apart


class Summary:
    """Sums over each period, and their running means over a short and a long memory.

    A4 at lags is flat for independent noise, rises to a plateau for correlated noise, and keeps
    rising for a signal. It is taken on the readings with strays and jumps cut out.

    Attributes
    ----------
    steps, sums
        The caller writes here this period's steps from one reading to the next, and its sums: each
        fit's errors, clipped and plain, and then the stream's habits.
    path
        The steps added up, in the `unit` of the latest period.
    inputs
        What the slow network is shown. The caller writes those after the statistics.
    """

    def __init__(self) -> None:
        self.lags = list(LAGS)
        self.steps, self.sums = zeros(sizes.PERIOD), zeros(sizes.STATISTICS)
        self.path, self.means = zeros(sizes.PATH), zeros(2 * sizes.STATISTICS)
        self.inputs = singles(sizes.SLOW_INPUTS)
        self.unit = self.periods = 0.0

    def close(self, unit: float) -> None:
        """End a period."""
        ratio, self.unit = min(self.unit / unit, FAR), unit
        self._extend_path(ratio)
        for j in range(sizes.LAGS):
            self._measure(j)
        self.periods = min(self.periods + 1.0, 4.0 * LONG_MEMORY)
        self._average(0, SHORT_MEMORY, ratio)
        self._average(sizes.STATISTICS, LONG_MEMORY, ratio)
        for i in range(sizes.STATISTICS):
            self.sums[i] = 0.0

    def sync(self, archive: Archive) -> None:
        archive.numbers(self.steps, sizes.PERIOD)
        archive.numbers(self.sums, sizes.SUMS)
        archive.numbers(self.path, sizes.PATH)
        archive.numbers(self.means, 2 * sizes.STATISTICS)
        self.unit, self.periods = archive.number(self.unit), archive.number(self.periods)

    def _extend_path(self, ratio: float) -> None:
        kept, end = sizes.PATH - sizes.PERIOD, self.path[sizes.PATH - 1]
        for i in range(kept):
            self.path[i] = _limit((self.path[i + sizes.PERIOD] - end) * ratio, FAR * sizes.PATH)
        for i in range(kept, sizes.PATH):
            self.path[i] = self.path[i - 1] + _limit(self.steps[i - kept] / self.unit, FAR)

    def _measure(self, j: int) -> None:
        lag, size, square = self.lags[j], 0.0, 0.0
        for i in range(sizes.PATH - sizes.PERIOD, sizes.PATH):
            bend = self.path[i] - 2.0 * self.path[i - lag] + self.path[i - 2 * lag]
            size += math.fabs(bend)
            square += bend * bend
        at = sizes.SUMS + 3 * j
        self.sums[at] = sizes.PERIOD * math.log(0.5 * size / sizes.PERIOD + FAINT)
        self.sums[at + 1], self.sums[at + 2] = 0.5 * size, square / 6.0

    def _average(self, first: int, memory: float, ratio: float) -> None:
        """Update the means that start at the place `first`, and show them."""
        for at in range(first + sizes.SUMS, first + sizes.STATISTICS, 3):
            self.means[at + 1] = min(self.means[at + 1] * ratio, FAR * FAR)
            self.means[at + 2] = min(self.means[at + 2] * ratio * ratio, FAR * FAR * FAR)
        rate = 1.0 / min(0.5 * (self.periods + 1.0), memory)
        for i in range(sizes.STATISTICS):
            self.means[first + i] += rate * (self.sums[i] / sizes.PERIOD - self.means[first + i])
        self._show_errors(first)
        self._show_errors(first + sizes.FITS)
        for i in range(first + 2 * sizes.FITS, first + sizes.SUMS):
            self.inputs[i] = self.means[i]
        typical, power = 0.0, 1.0
        for at in range(first + sizes.SUMS, first + sizes.STATISTICS, 3):
            size, square = self.means[at + 1] + FAINT, self.means[at + 2] + FAINT * FAINT
            self.inputs[at] = 12.0 * (self.means[at] - typical)
            self.inputs[at + 1] = 4.0 * (square / (size * size) - 1.0)
            self.inputs[at + 2] = 6.0 * math.log(square / power)
            typical, power = self.means[at], square

    def _show_errors(self, first: int) -> None:
        least = 0.0
        for i in range(first, first + sizes.FITS):
            least = min(least, self.means[i])
        for i in range(first, first + sizes.FITS):
            self.inputs[i] = 30.0 * (self.means[i] - least) - 2.0


def _limit(x: float, most: float) -> float:
    return min(max(x, -most), most)

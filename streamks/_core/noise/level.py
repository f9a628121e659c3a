"""The noise level, by three-point residuals (A4)."""

from __future__ import annotations

from streamks._core.noise.rounding import Rounding
from streamks._core.state.archive import Archive

MEMORY = 350.0  # readings, while the noise level holds
RECENT_MEMORY = 22.0  # readings, while it shifts
SHIFT = 2.5  # the ratio of the recent σ² to the long-run one that counts as a shift
CLIP = 15.0  # in σ²: one spike or step must not wreck the average
QUIET = 0.01  # residuals this far below σ²...
QUIET_RUN = 6.0  # ...this many times in a row mean that σ² is wrong
REPEAT_WEIGHT = 0.125  # after the start, a repeated reading says little: it may be sample-and-hold
LEAST_VARIANCE = 1e-100  # keeps every division by σ² finite


class Noise:
    """A running, clipped A4, with a floor for sensors that round their readings.

    Attributes
    ----------
    variance
        σ², always above zero.
    collapsed
        Whether the latest reading showed the earlier average to be wildly too high.
    """

    def __init__(self) -> None:
        self.variance = LEAST_VARIANCE
        self.average = self.recent = self.count = self.run = 0.0
        self.quiet_run = self.quiet_sum = 0.0
        self.collapsed = False
        self.t1 = self.y1 = self.t2 = self.y2 = 0.0
        self.r1 = self.r2 = self.r3 = 0.0
        self.rounding = Rounding()

    def add(self, t: float, y: float) -> None:
        self.collapsed = False
        # A4 is zero between flickers, but the truth is still only known to within the rounding.
        floor = max(self.rounding.variance(), LEAST_VARIANCE)
        if self.run >= 2.0:
            square = self._square_residual(t, y)
            self._average(square)
            self._watch_quiet(square, floor)
        self.t2, self.y2, self.t1, self.y1 = self.t1, self.y1, t, y
        self.run = min(self.run + 1.0, 2.0)
        self.variance = max(self.average, floor)

    def interrupt(self) -> None:
        """Take no residual across this point."""
        self.run = 0.0

    def sync(self, archive: Archive) -> None:
        self.rounding.sync(archive)
        if not archive.section("noise", 1):
            return
        self.variance = archive.number(self.variance)
        self.average, self.recent = archive.number(self.average), archive.number(self.recent)
        self.count = archive.number(self.count)
        self.run = archive.number(self.run)
        self.t1, self.y1 = archive.number(self.t1), archive.number(self.y1)
        self.t2, self.y2 = archive.number(self.t2), archive.number(self.y2)
        self.r1, self.r2, self.r3 = (
            archive.number(self.r1),
            archive.number(self.r2),
            archive.number(self.r3),
        )
        self.quiet_run, self.quiet_sum = (
            archive.number(self.quiet_run),
            archive.number(self.quiet_sum),
        )

    def _square_residual(self, t: float, y: float) -> float:
        """One term of A4, with the neighbours weighted by their distance."""
        newer = (self.t1 - self.t2) / (t - self.t2) if t > self.t2 else 0.5
        older = 1.0 - newer
        residual = newer * (self.y1 - y) + older * (self.y1 - self.y2)
        return residual * residual / (1.0 + newer * newer + older * older)

    def _average(self, square: float) -> None:
        # A spike spoils three residuals in a row, so only four large ones show more noise.
        sustained = min(square, self.r1, self.r2, self.r3)
        self.r3, self.r2, self.r1 = self.r2, self.r1, square
        if self.count >= 4.0:
            square = min(square, CLIP * max(self.variance, sustained))
        self.count = min(self.count + 1.0, MEMORY)
        self.recent += (square - self.recent) / min(self.count, RECENT_MEMORY)
        if self.recent > SHIFT * self.average or SHIFT * self.recent < self.average:
            self.count = min(self.count, RECENT_MEMORY)
        self.average += (square - self.average) / self.count

    def _watch_quiet(self, square: float, floor: float) -> None:
        """An average inflated a thousandfold would take hundreds of readings to decay."""
        if max(square, floor) >= QUIET * self.average:
            self.quiet_run = self.quiet_sum = 0.0
            return
        weight = REPEAT_WEIGHT if square <= floor and self.count > 2.0 * QUIET_RUN else 1.0
        self.quiet_run += weight
        self.quiet_sum += weight * square
        if self.quiet_run >= QUIET_RUN:
            self.average = self.recent = self.quiet_sum / self.quiet_run
            self.count, self.collapsed = self.quiet_run, True
            self.quiet_run = self.quiet_sum = 0.0

"""The noise level, by three-point residuals (A4)."""

from __future__ import annotations

from streamks._core.noise import variogram
from streamks._core.noise.correlation import Correlation
from streamks._core.noise.rounding import Rounding
from streamks._core.state.archive import Archive

MEMORY = 350.0  # readings, while the noise level holds
RECENT_MEMORY = 22.0  # readings, while it shifts
SHIFT = 2.5  # the ratio of the recent A4 to the long-run one that counts as a shift
CLIP = 10.0  # in A4: one spike or step must not wreck the average
QUIET = 0.04  # Gaussian residuals are this far below A4 one time in six...
QUIET_LOSS = 0.55  # ...so a score that gains 1 for each, and loses this for each other one...
QUIET_SCORE = 12.0  # ...gets here only if strays, or a wild start, have inflated A4
SILENT = 1e-3  # residuals this far below it need only half the score
REPEAT_WEIGHT = 0.125  # after the start, a repeated reading says little: it may be sample-and-hold
LOUD_MEMORY = 6.0  # readings: a jolt of vibration is over before the average can follow
LOUD = 2.2  # in A4: so short an average often gets this high by chance
UNHEARD = 1e-14  # a level this far below several residuals in a row is that of no noise at all
TAIL = 7.3  # in σ²: the square error beyond which a lone reading is in the noise's tail
TAIL_MEMORY = 1000.0  # readings
GAUSSIAN_TAIL = 0.009  # the share of readings there that says nothing against a Gaussian
LEAST_VARIANCE = 1e-100  # keeps every division by σ² finite


class Noise:
    """A running, clipped A4, with a floor for rounding and an allowance for correlation.

    Attributes
    ----------
    level
        A4, always above zero. For independent noise it is σ².
    variance
        σ².
    collapsed
        Whether the latest reading showed the earlier average to be wildly too high.
    """

    def __init__(self, correlated: bool | str) -> None:
        self.level = self.variance = LEAST_VARIANCE
        self.average = self.recent = self.count = self.run = 0.0
        self.quiet_run = self.quiet_sum = self.quiet_score = 0.0
        self.collapsed = False
        self.t1 = self.y1 = self.t2 = self.y2 = 0.0
        self.r1 = self.r2 = self.r3 = 0.0
        self.loud, self.heard1, self.heard2 = 1.0, 0.0, 0.0
        self.tail = self.errors = self.last_error = self.last_expected = 0.0
        self.rounding = Rounding()
        self.correlation = Correlation(correlated is True)
        self.may_correlate = correlated is not False

    def hear(self, y: float) -> None:
        """Note every reading, even one that the guard holds: it may be wrong about the noise."""
        self.rounding.add(y)
        residual = self.heard1 - 0.5 * (y + self.heard2)
        self.heard2, self.heard1 = self.heard1, y
        square = min(residual * residual / (1.5 * self.level), CLIP) if self.errors > 8.0 else 1.0
        self.loud += (square - self.loud) / LOUD_MEMORY
        if self.loud > 0.65 * CLIP and self.level < UNHEARD * residual * residual:
            # Noise has begun. The guard cannot let it in, as beside none it is all strays.
            self.level = self.average = self.recent = residual * residual
            self.variance = self.level * self.correlation.total
            self.count = self.loud = 1.0

    def add(self, t: float, y: float, expected: float) -> None:
        """Take in an accepted reading, and what it was predicted to be."""
        self.collapsed = False
        self._watch_tail(y, expected)
        # A4 is zero between flickers, but the truth is still only known to within the rounding.
        floor = max(self.rounding.variance(), LEAST_VARIANCE)
        if self.run >= 2.0:
            square = variogram.three_point(t, y, self.t1, self.y1, self.t2, self.y2)
            self._average(square)
            self._watch_quiet(square, floor)
        self.t2, self.y2, self.t1, self.y1 = self.t1, self.y1, t, y
        self.run = min(self.run + 1.0, 2.0)
        self.level = max(self.average, floor)
        if self.may_correlate:
            self.correlation.add(t, y, self.level)
        self.variance = self.level * self.correlation.total

    def loudness(self) -> float:
        """How many times its usual variance the noise has in these last few readings."""
        return max(self.loud / LOUD, 1.0)

    def heaviness(self) -> float:
        """The share of readings in the noise's tail, beyond a Gaussian's."""
        return min(max(self.tail - GAUSSIAN_TAIL, 0.0), 0.025)

    def long_run(self) -> float:
        """The σ² of independent noise that would trouble a long fit as much."""
        return self.variance * self.correlation.memory

    def through(self, gain: float) -> float:
        """The variance left by a fit that leaves `gain` of independent noise."""
        memory = self.correlation.memory
        if memory > 1.0:
            return self.variance * gain * memory / (1.0 + min(gain, 1.0) * (memory - 1.0))
        return self.variance * gain * (memory + min(gain, 1.0) * (1.0 - memory))

    def skip(self) -> None:
        """Take no residual across readings that were left out."""
        self.run = 0.0

    def interrupt(self) -> None:
        """Take no residual, at any lag, across this point."""
        self.skip()
        self.correlation.variogram.interrupt()

    def sync(self, archive: Archive) -> None:
        self.rounding.sync(archive)
        if self.may_correlate:
            self.correlation.sync(archive)
        version = archive.section("noise", 2)
        if not version:
            return
        self.level = archive.number(self.level)
        self.variance = self.level * self.correlation.total
        self.average, self.recent = archive.number(self.average), archive.number(self.recent)
        self.count, self.run = archive.number(self.count), archive.number(self.run)
        self.t1, self.y1 = archive.number(self.t1), archive.number(self.y1)
        self.t2, self.y2 = archive.number(self.t2), archive.number(self.y2)
        self.r1, self.r2 = archive.number(self.r1), archive.number(self.r2)
        self.r3 = archive.number(self.r3)
        self.quiet_run = archive.number(self.quiet_run)
        self.quiet_sum = archive.number(self.quiet_sum)
        if version < 2:
            return
        self.quiet_score, self.loud = archive.number(self.quiet_score), archive.number(self.loud)
        self.heard1, self.heard2 = archive.number(self.heard1), archive.number(self.heard2)
        self.tail, self.errors = archive.number(self.tail), archive.number(self.errors)
        self.last_error = archive.number(self.last_error)
        self.last_expected = archive.number(self.last_expected)

    def _average(self, square: float) -> None:
        # A spike spoils three residuals in a row, so only four large ones show more noise.
        sustained = min(square, self.r1, self.r2, self.r3)
        self.r3, self.r2, self.r1 = self.r2, self.r1, square
        if self.count >= 4.0:
            square = min(square, CLIP * max(self.level, sustained))
        self.count = min(self.count + 1.0, MEMORY)
        self.recent += (square - self.recent) / min(self.count, RECENT_MEMORY)
        if self.recent > SHIFT * self.average or SHIFT * self.recent < self.average:
            self.count = min(self.count, RECENT_MEMORY)
        self.average += (square - self.average) / self.count

    def _watch_quiet(self, square: float, floor: float) -> None:
        """Strays that pass for noise keep A4 high enough to pass, so it cannot decay by itself."""
        if max(square, floor) >= QUIET * self.average:
            self.quiet_score -= QUIET_LOSS
        else:
            weight = REPEAT_WEIGHT if square <= floor and self.count > QUIET_SCORE else 1.0
            self.quiet_score += weight
            self.quiet_run += weight
            self.quiet_sum += weight * square
            quiet = self.quiet_sum / self.quiet_run
            if self.quiet_score >= QUIET_SCORE * (0.5 if quiet < SILENT * self.average else 1.0):
                self.collapsed = quiet < SILENT * self.average
                # The least residuals were picked, and skewed noise has runs of them by chance.
                fallen = 3.0 * quiet if self.collapsed else self.average / 6.0
                self.average = self.recent = fallen
                self.count, self.quiet_score = 0.5 * QUIET_SCORE, 0.0
        if self.quiet_score <= 0.0:
            self.quiet_score = self.quiet_run = self.quiet_sum = 0.0

    def _watch_tail(self, y: float, expected: float) -> None:
        """A large error is the noise's own if the next reading goes back on it."""
        back, far = y - self.last_expected, TAIL * self.variance
        if self.rounding.flickers > 0.0:  # a flicker is no tail, however seldom it comes
            far = max(far, 1.2 * self.rounding.size * self.rounding.size)
        lone = self.last_error * self.last_error > far and back * back < far
        lone = lone and back * self.last_error < 0.5 * self.last_error * self.last_error
        self.errors = min(self.errors + 1.0, TAIL_MEMORY)
        self.tail += ((1.0 if lone else 0.0) - self.tail) / (self.errors + 50.0)
        self.last_error, self.last_expected = y - expected, expected

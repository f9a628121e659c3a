"""The outlier guard."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.screening.clock import Clock
from streamks._core.screening.episode import Episode
from streamks._core.state.archive import Archive, zeros
from streamks._inputs.options import Options

THRESHOLD = 4.2  # deviations; Gaussian noise goes further once in 37,000 readings
WARY = 0.5  # it falls by this times the root of the density of strays, as their odds rise
RETURNED = 2.3  # deviations: a reading still this far out on the same side has not come back
ODDS = 1.25  # for following a change: a spike shown is worse than a change late
SMALL = 4.0  # deviations: a change this small needs twice those odds, as it costs little to hold
TAIL_WIDTH = 40.0  # how much further counts scatter, per unit of heaviness
SETTLED = 6  # readings for which a change must last before it replaces the history
MEMORY = 60.0  # readings over which the size of prediction errors is learned
OWN_SHARE = 0.4  # how far that is trusted over the tracker's own expected error
SPARSE = 0.03  # the density of strays up to which a surprise counts in that size
WARM_UP = 6.0  # readings taken on trust, there being no noise level yet
YOUTH = 12.0  # readings for which the noise level is so rough that the threshold is raised
SWERVE = 0.5  # for each reading missed, the share by which the slope, or the error, may change
LEVEL = 2.5  # in σ: held readings this close are averaged as one level


class Guard:
    """Holds back surprising readings until they prove to be strays or a change.

    Once a change is the likelier, the guard follows it, but with an estimate of its own. The fits
    get the readings only when the change has lasted, so a wrong guess costs them no history.

    Attributes
    ----------
    times, values
        The readings held back. After `admit`, those released start at the place `first`.
    jumped, is_signal
        Whether the released readings start a new level, and whether they are a step or a pulse,
        which says nothing of the noise.
    following
        Whether the estimate should come from `read`.
    before
        The estimate that the present episode's readings left.
    """

    def __init__(self, clock: Clock, noise: Noise, options: Options, can_jump: bool) -> None:
        self.clock = clock
        self.noise = noise
        self.keeps = options.outliers == "keep"
        self.waits = options.outliers == "reject"
        self.can_jump = can_jump  # if not, the fits have nothing to lose, and follow by themselves
        self.episode = Episode()
        self.before = Readout()
        self.times, self.values = zeros(sizes.HELD), zeros(sizes.HELD)
        self.held = self.first = 0
        self.jumped = self.is_signal = self.following = False
        self.count = self.surprise = 0.0
        self.ratio = 2.0  # the mean square prediction error over σ²

    def admit(self, t: float, y: float, edge: Readout) -> int:
        """Judge a reading against the estimate before it. Return how many readings to release."""
        if self.episode.length == 0:
            return self._judge(t, y, edge)
        return self._judge(t, y, self.before)

    def read(self, t: float, out: Readout) -> None:
        """The estimate at `t`: the mean of the held readings level with the one there."""
        at = self.held - 1
        while at > 0 and self.times[at] > t:
            at -= 1
        first, last, mean = at, at, self.values[at]
        while last + 1 < self.held and self._is_level(last + 1, mean, last - first + 1):
            last += 1
            mean += (self.values[last] - mean) / (last - first + 1)
        while first > 0 and self._is_level(first - 1, mean, last - first + 1):
            first -= 1
            mean += (self.values[first] - mean) / (last - first + 1)
        out.blank(self.times[at])
        out.value, out.slope, out.curvature = mean, 0.0, 0.0
        if first == last and at > 0 and self.times[at] > self.times[at - 1]:
            out.slope = (mean - self.values[at - 1]) / (self.times[at] - self.times[at - 1])
        out.ese = 1.3 * self.noise.through(1.0 / (last - first + 1))
        out.halfwidth = (last - first + 1) * self.clock.spacing

    def confirm(self) -> int:
        """The latest reading has stood. Return how many held readings that releases."""
        released, self.first = self.held, 0
        self.jumped, self.is_signal = released > 0, False
        self.clear()
        return released

    def clear(self) -> None:
        self.held = self.episode.length = 0
        self.following = False

    def sync(self, archive: Archive) -> None:
        self.episode.sync(archive)
        version = archive.section("guard", 2)
        if not version:
            return
        archive.numbers(self.times, sizes.HELD if version > 1 else 6)
        archive.numbers(self.values, sizes.HELD if version > 1 else 6)
        self.count, self.ratio = archive.number(self.count), archive.number(self.ratio)
        self.before.sync(archive)
        if version == 1:
            self._reopen(archive)
            return
        self.held = archive.integer(self.held, 0, min(self.episode.length, sizes.HELD - 1))
        self.following = archive.integer(self.following, 0, min(self.held, 1)) == 1
        self.surprise = archive.number(self.surprise)

    def _reopen(self, archive: Archive) -> None:
        """Version 1 kept its episode here. Weigh its held readings again."""
        archive.number(0.0)
        held = archive.integer(0, 0, 5)
        for _ in range(6):
            archive.number(0.0)
        deviation = self._deviation(self.before, 0.0, self.before.value)
        for i in range(held):
            y = self.values[i]
            if i == 0:
                self.episode.open(y, y - self.before.value, deviation, 0.0, 0.0)
            else:
                self.episode.extend(y, y - self.before.value, deviation, 1.0)
        self.held = held

    def _judge(self, t: float, y: float, line: Readout) -> int:
        offset, density = y - line.nearest_course(t, y), self.episode.history.density
        # The more strays a stream has, the less its held readings say about where the signal is.
        heard = self.episode.length * max(1.0 - 4.0 * density, 0.0)
        overdue = max((t - line.time) / self.clock.spacing - 1.0 - heard, 0.0)  # in readings
        deviation = self._deviation(line, overdue, y)
        lead, self.surprise = self.surprise, offset / deviation if self.count >= WARM_UP else 0.0
        calm = math.fabs(self.surprise) <= THRESHOLD * (1.0 - WARY * math.sqrt(density))
        self._learn(offset, deviation, calm, line)
        self.jumped = self.is_signal = False
        self.first = 0
        if self.episode.length == 0:
            if calm:
                self.jumped = self.can_jump and overdue > SETTLED and self._has_turned(t, y, line)
                self.times[0], self.values[0] = t, y
                return 1
            self.before.carry(line, line.time)
            self.episode.open(y, offset, deviation, overdue, lead)
        elif calm and self._has_returned(lead, deviation):
            self.is_signal = (self.episode.close(offset) or self.keeps) and self.following
            self.held = self.held if self.is_signal else 0
            self._hold(t, y)
            return self._release(self.held)
        else:
            self.episode.extend(y, offset, deviation, self._width())
        self._hold(t, y)
        return self._decide(deviation)

    def _has_turned(self, t: float, y: float, line: Readout) -> bool:
        """Whether the trend ended in a gap, which leaves the fits of no use."""
        missed = y - line.value_at(t)
        return missed * missed > THRESHOLD * THRESHOLD * (self.noise.variance + line.ese_at(t))

    def _has_returned(self, lead: float, deviation: float) -> bool:
        """Whether a calm reading, after one of surprise `lead`, ends the episode."""
        if self.surprise * self.episode.last >= RETURNED * math.fabs(self.episode.last):
            return False
        # Counts scatter more as they rise, so one low count among high ones proves nothing.
        counted = self._width() > 1.4 and self.episode.peak < 5.0 * THRESHOLD * deviation
        return not (counted and self.episode.length > 1 and math.fabs(lead) > RETURNED)

    def _decide(self, deviation: float) -> int:
        small = SMALL * self._width() * deviation / self.episode.peak
        believed = self.episode.odds > ODDS * (1.0 + small * small * small * small)
        believed = self.keeps or (believed and not (self.waits and self.episode.length == 1))
        if self.episode.length >= SETTLED and (believed or self.episode.has_outlasted_strays()):
            self.episode.settle(believed)
            is_level = self.episode.agreeing >= (3 if believed else SETTLED)
            self.jumped = self.can_jump
            self.is_signal = self.episode.is_hump and (believed or is_level)
            if is_level and not (self.episode.is_hump or self.keeps):
                return self._release(min(self.episode.agreeing, self.held))
            if (self.keeps or not believed) and not self.is_signal:  # the noise has grown
                self.noise.count = self.noise.run = 0.0
        elif self.can_jump or not believed:
            self.following = believed
            if self.held == sizes.HELD:
                self._drop_oldest()
            return 0
        return self._release(self.held)

    def _width(self) -> float:
        """How much further than a Gaussian's the noise may scatter, if it is that of counts."""
        if 24.0 * self.noise.rounding.variance() < self.noise.variance:  # a step is under 0.7 σ
            return 1.0
        return 1.0 + TAIL_WIDTH * self.noise.heaviness()

    def _hold(self, t: float, y: float) -> None:
        self.times[self.held], self.values[self.held] = t, y
        self.held += 1

    def _drop_oldest(self) -> None:
        self.held -= 1
        for i in range(self.held):
            self.times[i], self.values[i] = self.times[i + 1], self.values[i + 1]

    def _release(self, count: int) -> int:
        self.first, self.held, self.following = self.held - count, 0, False
        return count

    def _is_level(self, i: int, mean: float, count: int) -> bool:
        apart = self.values[i] - mean
        return apart * apart < LEVEL * LEVEL * self.noise.variance * (1.0 + 1.0 / count)

    def _deviation(self, line: Readout, overdue: float, y: float) -> float:
        """The deviation of the error in predicting `y`, after `overdue` missed readings."""
        variance = self.noise.variance
        seen = OWN_SHARE * self.ratio * variance + (1.0 - OWN_SHARE) * (variance + line.ese)
        doubt = YOUTH / (self.count + 1.0)
        swerve = SWERVE * line.slope * overdue * self.clock.spacing
        wander = SWERVE * (line.ese + max(seen - variance, 0.0)) * overdue
        grown = line.ese_at(line.time + (overdue + 1.0) * self.clock.spacing) - line.ese
        square = (max(seen, variance) + grown + swerve * swerve + wander) * (1.0 + doubt * doubt)
        step = self.noise.rounding.allowance(y)
        return math.sqrt(max(square, 0.25 * step * step))

    def _learn(self, offset: float, deviation: float, calm: bool, line: Readout) -> None:
        self.count += 1.0
        if calm and self.count > YOUTH:
            self.episode.history.note_level(line.value)
        opens = self.episode.length == 0 and self.episode.history.density < SPARSE
        if self.count > WARM_UP and (calm or opens):
            clipped = min(math.fabs(offset), THRESHOLD * deviation)
            square = min(clipped * clipped / self.noise.variance, 100.0 * self.ratio)
            # Strays leave the other readings as they were; noise that has grown does not.
            rate = max(1.0 / MEMORY, 0.7 * self.episode.history.density)
            self.ratio = max(self.ratio + rate * (square - self.ratio), 0.1)

"""The outlier guard."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.screening.clock import Clock
from streamks._core.screening.history import History
from streamks._core.state.archive import Archive, zeros
from streamks._inputs.options import Options

THRESHOLD = 4.2  # deviations; Gaussian noise goes further once in 37,000 readings
FLOORED_JUMP = 12.0  # under a min_halfwidth, only a jump of this many deviations drops history
COSTLY = 10.0  # deviations; a smaller change costs too little to hold for a risk to be worth it
ABSURD = 200.0  # a surprise of this many deviations needs three readings to confirm it
FULL_WEIGHT = 18.0  # deviations past the threshold at which a surprise counts fully on the record
MEMORY = 40.0  # readings over which the size of prediction errors is learned
OWN_SHARE = 0.4  # how far that is trusted over the tracker's own expected error
FASTEST_RISE = 100.0  # the most that one error counts for in it, as a multiple
WARM_UP = 6.0  # readings taken on trust, there being no noise level yet
YOUTH = 12.0  # readings for which the noise level is so rough that the threshold is raised
SWERVE = 0.6  # while no reading is taken in, the slope may change by this share of itself...
WANDER = 0.5  # ...and the level may walk by this share of the expected square error a reading
UNSEEN = 1.0  # deviations that the signal may plausibly have moved for each reading not made
RETURNED = 0.6  # a reading within this share of the last one's distance is back on the old line
AGREEMENT = 5.0  # readings agree within this many deviations...
RELATIVE_AGREEMENT = 0.2  # ...plus this share of the jump
ONWARD = 1.8  # a second reading this many times further out is still the same movement


class Guard:
    """Holds back a surprising reading until the next ones tell a spike from a change.

    A surprise opens an episode. It is a spike if the readings return to the old line within
    `sizes.HELD` places, and a change if they do not. The guard follows it as soon as the stream's
    record makes a change the likelier, and goes on watching to keep that record true.

    Attributes
    ----------
    times, values
        The readings held back, or after `admit`, those released.
    jumped
        Whether the first released reading starts a new level.
    """

    def __init__(self, clock: Clock, noise: Noise, options: Options) -> None:
        self.clock = clock
        self.noise = noise
        self.holds = options.outliers != "keep"
        self.learns = options.outliers == "auto"
        self.least_jump = FLOORED_JUMP if options.min_halfwidth else 0.0
        self.history = History()
        self.times, self.values = zeros(sizes.HELD), zeros(sizes.HELD)
        self.held = 0
        self.jumped = False
        self.surprise = 0.0
        self.count = 0.0
        self.ratio = 2.0  # the mean square prediction error over σ²
        # The episode: the line it left, its length, and its readings' distances from that line.
        self.before = Readout()
        self.length = self.agreeing = 0
        self.following = False
        self.first = self.last = self.previous = self.size = 0.0

    def admit(self, t: float, y: float, edge: Readout) -> int:
        """Judge a reading against the estimate before it. Return how many readings to release."""
        error = y - edge.nearest_course(t, y)
        overdue = max((t - edge.time) / self.clock.spacing - 1.0, 0.0)  # in readings
        deviation = self._deviation(t, overdue, error, edge)
        self.surprise = error / deviation if self.count >= WARM_UP else 0.0
        calm = math.fabs(error) <= THRESHOLD * deviation or self.count < WARM_UP
        self._learn_scale(error, deviation, calm)
        if self.count > YOUTH:
            self.history.note_level(edge.value)
        self.jumped = False
        if self.length > 0:
            release = self._continue(y - self.before.nearest_course(t, y), deviation, calm)
        elif calm:
            release = True
        else:
            self._open(error, deviation, edge)
            release = (not self.holds or self._is_trusted(y, overdue)) and self._follow()
        self.times[self.held], self.values[self.held] = t, y
        self.held += 1
        if not release:
            return 0
        released, self.held = self.held, 0
        return released

    def confirm(self) -> int:
        """The latest reading has stood. Return how many held readings that releases."""
        released = self.held
        self.jumped = released > 0
        self.clear()
        return released

    def clear(self) -> None:
        self.held = self.length = 0

    def sync(self, archive: Archive) -> None:
        self.history.sync(archive)
        if not archive.section("guard", 1):
            return
        archive.numbers(self.times, sizes.HELD)
        archive.numbers(self.values, sizes.HELD)
        self.count, self.ratio = archive.number(self.count), archive.number(self.ratio)
        self.before.sync(archive)
        self.length = archive.integer(self.length, 0, sizes.HELD - 1)
        self.held = archive.integer(self.held, 0, self.length)
        self.agreeing = archive.integer(
            self.agreeing, 0, sizes.HELD if self.length == 0 else self.length
        )
        self.following = archive.integer(self.following, 0, 1) == 1
        self.first, self.last = archive.number(self.first), archive.number(self.last)
        self.previous, self.size = archive.number(self.previous), archive.number(self.size)

    def _deviation(self, t: float, overdue: float, error: float, edge: Readout) -> float:
        """The standard deviation of the error in predicting a reading at `t`."""
        variance = self.noise.variance
        seen = OWN_SHARE * self.ratio * variance + (1.0 - OWN_SHARE) * (variance + edge.ese)
        doubt = YOUTH / (self.count + 1.0)
        swerve = SWERVE * edge.slope * overdue * self.clock.spacing
        wander = WANDER * (edge.ese + max(seen - variance, 0.0)) * overdue
        square = max(seen, variance) + edge.ese_at(t) - edge.ese + swerve * swerve + wander
        square *= 1.0 + doubt * doubt
        # One step of a rounding sensor is no surprise, and nor is the first step it ever takes.
        rounding = self.noise.rounding.step() if self.noise.rounding.size > 0.0 else error
        return math.sqrt(max(square, 0.25 * rounding * rounding))

    def _learn_scale(self, error: float, deviation: float, calm: bool) -> None:
        self.count += 1.0
        # A short burst counts once. A longer one may be the noise itself growing.
        if self.count > WARM_UP and (calm or self.length == 0 or self.length > 2):
            clipped = min(math.fabs(error), THRESHOLD * deviation)
            square = min(clipped * clipped / self.noise.variance, FASTEST_RISE * self.ratio)
            self.ratio = max(self.ratio + (square - self.ratio) / MEMORY, 0.1)

    def _open(self, error: float, deviation: float, edge: Readout) -> None:
        self.history.fade()
        self.before.carry(edge, edge.time)
        self.length = self.agreeing = 1
        self.first = self.last = self.previous = error
        self.size = math.fabs(error) / deviation
        self.following = False

    def _is_trusted(self, y: float, overdue: float) -> bool:
        """Whether to follow a surprise from its first reading."""
        return self.learns and (
            self.size < min(UNSEEN * overdue, ABSURD)
            or self.history.expects_change(1, math.fabs(self.first))
            or (self.size > COSTLY and self.history.vouches_for(y))
        )

    def _continue(self, offset: float, deviation: float, calm: bool) -> bool:
        """Go on with the episode, given this reading's `offset` from the old line."""
        if self._has_returned(offset, deviation, calm):
            self.history.note_spike(self.length, self._weight())
            self.jumped = self.following and not calm and self.size > self.least_jump
            self.clear()
            return True
        agrees = self.following or calm or self._agrees(offset, deviation)
        self.agreeing = self.agreeing + 1 if agrees else 1
        self.length += 1
        self.previous, self.last = self.last, offset
        if self.length == sizes.HELD:
            self.history.note_change(max(math.fabs(self.first), math.fabs(offset)), self._weight())
            self.length = 0
        elif not (self.following or calm or (agrees and self._is_convincing())):
            return False
        return self.following or self._follow()

    def _has_returned(self, offset: float, deviation: float, calm: bool) -> bool:
        if not self.following:
            return calm and offset * self.last < RETURNED * self.last * self.last
        near = THRESHOLD * deviation + 0.1 * math.fabs(self.last)
        return math.fabs(offset) < min(near, RETURNED * math.fabs(self.last))

    def _agrees(self, offset: float, deviation: float) -> bool:
        """Whether this reading is level with the last, or goes on in the same direction."""
        tolerance = AGREEMENT * deviation + RELATIVE_AGREEMENT * math.fabs(offset)
        level = math.fabs(offset - self.last) < tolerance
        onward = (offset - self.last) * offset > 0.0 and (
            (self.last - self.previous) * offset > 0.0
            or math.fabs(offset) < ONWARD * math.fabs(self.last)
        )
        return offset * self.last > 0.0 and (level or onward)

    def _is_convincing(self) -> bool:
        if self.size > ABSURD and self.length < 3:
            return False
        return self.history.expects_change(self.agreeing, math.fabs(self.first))

    def _follow(self) -> bool:
        self.following = True
        self.jumped = self.size > self.least_jump
        return True

    def _weight(self) -> float:
        share = min((self.size - THRESHOLD) / FULL_WEIGHT, 1.0)
        return share * share

# cython: annotation_typing=False, infer_types=True, auto_pickle=False, cpow=True, cdivision=True
# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The outlier guard."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.clock import Clock
from streamks._core.noise import Noise
from streamks._core.readout import Readout
from streamks._core.record import Record
from streamks._core.tape import Tape, zeros
from streamks._options import Options

THRESHOLD = 3.8
JUMP = 4.5
FLOOR_CAUTION = 3.0
ABSURD = 200.0
FULL_WEIGHT = 15.0
MEMORY = 30.0
CLIP = 1.5
OWN_SHARE = 0.65
WARM_UP = 6.0
YOUTH = 12.0
SWERVE = 0.3
WANDER = 0.3
ONWARD = 2.0
RETURNED = 0.6
AGREEMENT = 5.0
RELATIVE_AGREEMENT = 0.2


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
        self.caution = FLOOR_CAUTION if options.min_halfwidth else 1.0
        self.record = Record()
        self.times, self.values = zeros(sizes.HELD), zeros(sizes.HELD)
        self.held = 0
        self.jumped = False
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
        deviation = self._deviation(t, error, edge)
        calm = math.fabs(error) <= THRESHOLD * deviation or self.count < WARM_UP
        self._learn_scale(error, deviation, calm)
        self.record.tick()
        self.jumped = False
        if self.length > 0:
            release = self._continue(y - self.before.nearest_course(t, y), deviation, calm)
        else:
            release = calm or self._open(error, deviation, edge)
        self.times[self.held], self.values[self.held] = t, y
        self.held += 1
        if not release:
            return 0
        released, self.held = self.held, 0
        return released

    def clear(self) -> None:
        self.held = self.length = 0

    def sync(self, tape: Tape) -> None:
        self.record.sync(tape)
        tape.numbers(self.times, sizes.HELD)
        tape.numbers(self.values, sizes.HELD)
        self.count, self.ratio = tape.number(self.count), tape.number(self.ratio)
        self.before.sync(tape)
        self.length = tape.integer(self.length, 0, sizes.HELD - 1)
        self.held = tape.integer(self.held, 0, self.length)
        self.agreeing = tape.integer(self.agreeing, 0, self.length or sizes.HELD)
        self.following = tape.integer(self.following, 0, 1) == 1
        self.first, self.last = tape.number(self.first), tape.number(self.last)
        self.previous, self.size = tape.number(self.previous), tape.number(self.size)

    def _deviation(self, t: float, error: float, edge: Readout) -> float:
        """The standard deviation of the error in predicting a reading at `t`."""
        variance = self.noise.variance
        seen = OWN_SHARE * self.ratio * variance + (1.0 - OWN_SHARE) * (variance + edge.ese)
        doubt = YOUTH / (self.count + 1.0)
        overdue = max((t - edge.time) / self.clock.spacing - 1.0, 0.0)
        swerve = SWERVE * edge.slope * overdue * self.clock.spacing
        wander = WANDER * (edge.ese + max(seen - variance, 0.0)) * overdue
        square = max(seen, variance) + edge.ese_at(t) - edge.ese + swerve * swerve + wander
        square *= 1.0 + doubt * doubt
        # One step of a rounding sensor is no surprise, and nor is the first step it ever takes.
        grain = self.noise.grain if self.noise.grain > 0.0 else error
        return math.sqrt(max(square, 0.25 * grain * grain))

    def _learn_scale(self, error: float, deviation: float, calm: bool) -> None:
        self.count += 1.0
        if self.count > WARM_UP and (calm or self.length == 0 or self.length > 2):
            clipped = min(math.fabs(error), CLIP * THRESHOLD * deviation)
            square = min(clipped * clipped / self.noise.variance, 100.0 * self.ratio)
            self.ratio += (square - self.ratio) / MEMORY
            self.ratio = max(self.ratio, 0.1)

    def _open(self, error: float, deviation: float, edge: Readout) -> bool:
        self.record.fade()
        self.before.carry(edge, edge.time)
        self.length = self.agreeing = 1
        self.first = self.last = self.previous = error
        self.size = math.fabs(error) / deviation
        self.following = False
        trusted = self.learns and self.record.expects_change(1, math.fabs(error))
        return (trusted or not self.holds) and self._follow()

    def _continue(self, offset: float, deviation: float, calm: bool) -> bool:
        """Go on with the episode, given this reading's `offset` from the old line."""
        if self._has_returned(offset, deviation, calm):
            self.record.note_spike(self.agreeing, self._weight())
            self.jumped = self.following and not calm and self._is_jump()
            self.clear()
            return True
        agrees = self.following or calm or self._agrees(offset, deviation)
        self.agreeing = self.agreeing + 1 if agrees else 1
        self.length += 1
        self.previous, self.last = self.last, offset
        if self.length == sizes.HELD:
            self.record.note_change(max(math.fabs(self.first), math.fabs(offset)), self._weight())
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
        """Whether this reading is level with the last, or the third of a steady run away."""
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
        return self.record.expects_change(self.agreeing, math.fabs(self.first))

    def _follow(self) -> bool:
        self.following = True
        self.jumped = self._is_jump()
        return True

    def _is_jump(self) -> bool:
        return self.size > JUMP * self.caution

    def _weight(self) -> float:
        share = min((self.size - THRESHOLD) / FULL_WEIGHT, 1.0)
        return share * share

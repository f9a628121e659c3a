"""One channel's pipeline: clock, guard, noise, tracker."""

from __future__ import annotations

import math

from streamks._core import constants, status
from streamks._core.blend.blend import Blend
from streamks._core.buffers import Doubles
from streamks._core.envelope import Envelope
from streamks._core.halfwidth.fixed import CurvedFit
from streamks._core.halfwidth.selected import SelectedFit
from streamks._core.noise.level import Noise
from streamks._core.noise.staircase import Staircase
from streamks._core.readout import Readout
from streamks._core.regression.ring import Ring
from streamks._core.screening.clock import Clock
from streamks._core.screening.domain import Domain
from streamks._core.screening.guard import Guard
from streamks._core.screening.repeats import Repeats
from streamks._core.screening.silence import Silence
from streamks._core.screening.stamps import Stamps
from streamks._core.state.archive import Archive
from streamks._core.tracker import Tracker
from streamks._inputs.options import Options

try:
    import cython
except ImportError:
    from streamks._core import no_cython as cython

COMPILED = bool(cython.compiled)
LARGEST = constants.LARGEST_READING
WILD_START = 32.0  # readings within which even a floor lets go of a wild beginning
UNKNOWN = float("nan")
NEVER = float("inf")


class Engine:
    """Smooths one channel of float readings at float times.

    Attributes
    ----------
    out, status, surprise
        The estimate after the latest step, what became of its reading, and how far off that was.
    """

    def __init__(self, options: Options) -> None:
        self.clock = Clock(options.max_gap or 0.0, options.silence == "hold")
        described = options.bounds or options.wrap or options.missing_values
        self.domain = Domain(options) if described else None
        self.silence = Silence(self.clock, options)
        self.noise = Noise(options.correlated)
        # A fixed halfwidth is a plain filter, and a floor is not to be overridden.
        adapts = options.halfwidth is None
        is_free = adapts and options.min_halfwidth is None
        may_hold = adapts and options.correlated is not False and not self.silence.holds
        self.repeats = Repeats(options.correlated is True) if may_hold else None
        self.stamps = Stamps(self.clock) if adapts else None
        self.staircase = Staircase() if is_free and options.max_halfwidth is None else None
        self.guard = Guard(self.clock, self.noise, options, is_free and options.selector == "blend")
        self.tracker = _tracker(self.clock, self.noise, options)
        self.envelope = Envelope(options)
        self.lag = options.lag
        self.recent = Ring(options.lag + 1)  # the times of the latest steps, for the lag
        self.out = Readout()
        self.status = status.MISSING
        self.surprise = self.stamp = UNKNOWN

    def step(self, t: float, y: float) -> None:
        present = math.fabs(y) <= LARGEST and not (
            self.domain is not None and self.domain.is_code(y)
        )
        self.surprise = UNKNOWN
        if t < self.clock.latest and not (present and self.clock.is_new_clock(t)):
            self.status = status.LATE
            return
        if present:
            y = y if self.domain is None else self._unwrap(t, y)
            self._take(t, y)
            self.envelope.add(t, y)
        else:
            self._go_without(t)
        if self.status != status.STALE:
            self.envelope.confine(self.out, self.noise.variance)
        if self.domain is not None:
            self.domain.confine(self.out)

    def run(self, count: int, times: Doubles, values: Doubles, table: Doubles) -> None:
        """Step through arrays. `table` gets a row of `count` for each field of `Estimate`."""
        with cython.nogil:
            for i in range(count):
                self.step(times[i], values[i])
                self.write(table, i, count)

    def write(self, table: Doubles, at: int, stride: int) -> None:
        """Put the fields of `Estimate`, in their order, `stride` apart from the place `at`."""
        table[at] = self.out.time
        table[at + stride] = self.out.value
        table[at + 2 * stride] = self.out.slope
        table[at + 3 * stride] = self.out.curvature
        table[at + 4 * stride] = math.sqrt(self.out.ese)
        table[at + 5 * stride] = self.out.halfwidth
        table[at + 6 * stride] = self.sigma(self.out)
        table[at + 7 * stride] = self.status
        table[at + 8 * stride] = math.sqrt(self.out.slope_ese())
        table[at + 9 * stride] = self.surprise

    def sigma(self, out: Readout) -> float:
        return UNKNOWN if math.isnan(out.value) else math.sqrt(self.noise.variance)

    def forecast(self, t: float) -> Readout:
        """The live estimate carried on to `t`: blank past the longest silence."""
        if t < self.clock.latest:
            raise ValueError("t is earlier than the latest reading; a forecast looks ahead")
        ahead = Readout()
        if self.silence.is_stale(t) or math.isnan(self.tracker.edge.value):
            ahead.blank(t)
            return ahead
        if self.guard.following:
            self.guard.read(NEVER, ahead)
        else:
            ahead.carry(self.tracker.edge, self.tracker.edge.time)
        if self.silence.holds:
            self.silence.carry(ahead, t, self.noise.variance)
        else:
            ahead.carry(ahead, max(t, ahead.time))
        ahead.time = t
        if self.domain is not None:
            self.domain.confine(ahead)
        return ahead

    def sync(self, archive: Archive) -> None:
        self.clock.sync(archive)
        if self.domain is not None:
            self.domain.sync(archive)
        self.silence.sync(archive)
        if self.repeats is not None:
            self.repeats.sync(archive)
        if self.stamps is not None:
            self.stamps.sync(archive)
        if self.staircase is not None:
            self.staircase.sync(archive)
        self.noise.sync(archive)
        self.guard.sync(archive)
        self.tracker.sync(archive)
        self.envelope.sync(archive)
        version = archive.section("engine", 2)
        if version >= 1:
            self.recent.sync(archive)
            self.out.sync(archive)
            self.status = archive.integer(self.status, status.OK, status.LATE)
        if version >= 2:
            self.surprise = archive.number(self.surprise)
            self.out.least_slope_ese = archive.number(self.out.least_slope_ese)

    def _unwrap(self, t: float, y: float) -> float:
        if self.domain is None or self.domain.period == 0.0:
            return y
        ahead = min(t - self.tracker.edge.time, self.silence.reach(self.tracker.edge))
        return self.domain.unwrap(y, self.tracker.edge.value + self.tracker.edge.slope * ahead)

    def _take(self, t: float, y: float) -> None:
        if self.repeats is not None and self.repeats.is_held(y) and self.clock.linger(t):
            self.surprise = self.guard.surprise
            self._report(self._target(self._no_earlier(t), t))
            self.status = self._verdict()
            return
        paused, since = self.silence.is_pause(t), self.clock.latest
        continues = self.clock.advance(t)
        if not continues:
            self._restart()
        at = t if self.stamps is None else self.stamps.spread(y)
        target = self._target(at, t)
        if continues:
            if paused:
                self._repeat(
                    max(t - self.clock.spacing, 0.5 * (since + t), self.silence.time), target
                )
            self.surprise = self._surprise_while_following(at, y)
            released = self.guard.admit(at, y, self.tracker.edge)
            if math.isnan(self.surprise):
                self.surprise = self.guard.surprise
            self.noise.hear(y)
            self._release(released, target)
        else:
            self.noise.hear(y)
            self._accept(at, y, target, False)
            self.surprise = 0.0
        self.silence.time, self.silence.reading = at, y
        self.status = self._verdict()
        self._report(target)
        if self.status == status.OUTLIER and target == at:  # never run on away from the readings
            low, high = self.tracker.edge.value, self.out.value
            self.out.value = min(max(y, min(low, high)), max(low, high))

    def _surprise_while_following(self, t: float, y: float) -> float:
        """The guard goes on measuring from the old line, but the estimate has left it."""
        if not self.guard.following:
            return UNKNOWN
        self.guard.read(NEVER, self.out)
        variance = self.out.ese + self.guard.ratio * self.noise.variance
        return (y - self.out.nearest_course(t, y)) / math.sqrt(variance)

    def _verdict(self) -> int:
        return status.OUTLIER if self.guard.held > 0 and not self.guard.following else status.OK

    def _no_earlier(self, t: float) -> float:
        """A stamp as a time for the fits, which may have placed readings after it."""
        return t if self.stamps is None else max(t, self.stamps.time)

    def _repeat(self, t: float, target: float) -> None:
        """Take in the reading that a sensor left unsent at `t`, because it had not changed."""
        self._release(self.guard.confirm(), target)
        self.tracker.add(t, self.silence.reading, target)

    def _release(self, count: int, target: float) -> None:
        if self.guard.jumped:
            self.noise.interrupt()
            self.silence.interrupt()
            if self.guard.can_jump:
                self.tracker.jump()
        for i in range(self.guard.first, self.guard.first + count):
            self._accept(self.guard.times[i], self.guard.values[i], target, self.guard.is_signal)

    def _accept(self, t: float, y: float, target: float, is_signal: bool) -> None:
        if is_signal:
            self.noise.skip()
        else:
            expected = self.tracker.edge.value_at(t)
            self.noise.add(t, y, y if math.isnan(expected) else expected)
            # What came before was wild, and the guard could not know.
            if self.noise.collapsed and (self.guard.can_jump or self.guard.count < WILD_START):
                self.tracker.jump()
        self.tracker.add(t, y, target)
        if self.staircase is not None:
            self.staircase.add(t, y)
            self.staircase.correct(self.tracker.edge)
        self.silence.follow(self.tracker.edge)

    def _go_without(self, t: float) -> None:
        self.clock.notice(t)
        target = self._target(self._no_earlier(t), t)
        if math.isnan(self.tracker.edge.value):
            self.status = status.MISSING
            self.out.blank(self.stamp)
        elif self.silence.is_stale(t):
            self.status = status.STALE
            self.out.blank(self.stamp)
        else:
            self.status = status.MISSING
            self._report(target)

    def _restart(self) -> None:
        self.tracker.restart()
        self.noise.interrupt()
        self.silence.interrupt()
        self.guard.clear()
        self.envelope.clear()
        self.recent.clear()
        if self.stamps is not None:
            self.stamps.restart()
        if self.staircase is not None:
            self.staircase.restart()

    def _target(self, at: float, stamp: float) -> float:
        """The time that this step estimates: that of the step `lag` places back."""
        if self.lag == 0:
            self.stamp = stamp
            return at
        self.recent.push(at, at - stamp)
        at = self.recent.time(self.recent.first)
        self.stamp = at - self.recent.value(self.recent.first)
        return at

    def _report(self, target: float) -> None:
        if self.lag > 0:
            self.tracker.look_back(min(target, self.tracker.edge.time), self.out)
            if self.staircase is not None:
                self.staircase.correct(self.out)
        if self.guard.following and target >= self.guard.times[0]:
            self.guard.read(target, self.out)
        elif self.lag == 0 or target > self.tracker.edge.time:
            self.out.carry(self.tracker.edge, self.tracker.edge.time)
        if target > self.out.time:
            self.silence.carry(self.out, target, self.noise.variance)
        self.out.time = self.stamp


def _tracker(clock: Clock, noise: Noise, options: Options) -> Tracker:
    if options.halfwidth is not None:
        return CurvedFit(clock, noise, options)
    if options.selector != "blend":
        return SelectedFit(clock, noise, options)
    return Blend(clock, noise, options)

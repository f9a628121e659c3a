"""One channel's pipeline: clock, guard, noise, tracker."""

from __future__ import annotations

import math

from streamks._core import constants, status
from streamks._core.blend.blend import Blend
from streamks._core.buffers import Doubles
from streamks._core.halfwidth.fixed import CurvedFit
from streamks._core.halfwidth.selected import SelectedFit
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.regression.ring import Ring
from streamks._core.screening.clock import Clock
from streamks._core.screening.domain import Domain
from streamks._core.screening.guard import Guard
from streamks._core.screening.silence import Silence
from streamks._core.state.archive import Archive
from streamks._core.tracker import Tracker
from streamks._inputs.options import Options

try:
    import cython
except ImportError:
    from streamks._core import no_cython as cython

COMPILED = bool(cython.compiled)
LARGEST = constants.LARGEST_READING
UNKNOWN = float("nan")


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
        self.noise = Noise()
        self.guard = Guard(self.clock, self.noise, options)
        self.tracker = _tracker(self.clock, self.noise, options)
        self.lag = options.lag
        self.recent = Ring(options.lag + 1)  # the times of the latest steps, for the lag
        self.out = Readout()
        self.status = status.MISSING
        self.surprise = UNKNOWN

    def step(self, t: float, y: float) -> None:
        present = math.fabs(y) <= LARGEST and not (
            self.domain is not None and self.domain.is_code(y)
        )
        self.surprise = UNKNOWN
        if t < self.clock.latest and not (present and self.clock.is_new_clock(t)):
            self.status = status.LATE
            return
        if present:
            self._take(t, y if self.domain is None else self._unwrap(t, y))
        else:
            self._go_without(t)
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
        elif self.silence.holds:
            self.silence.carry(self.tracker.edge, t, self.noise.variance, ahead)
        else:
            ahead.carry(self.tracker.edge, t)
        if self.domain is not None:
            self.domain.confine(ahead)
        return ahead

    def sync(self, archive: Archive) -> None:
        self.clock.sync(archive)
        if self.domain is not None:
            self.domain.sync(archive)
        self.silence.sync(archive)
        self.noise.sync(archive)
        self.guard.sync(archive)
        self.tracker.sync(archive)
        version = archive.section("engine", 3)
        if version >= 1:
            self.recent.sync(archive)
            self.out.sync(archive)
            self.status = archive.integer(self.status, status.OK, status.LATE)
        if version >= 2:
            self.surprise = archive.number(self.surprise)
        if version >= 3:
            self.out.least_slope_ese = archive.number(self.out.least_slope_ese)

    def _unwrap(self, t: float, y: float) -> float:
        if self.domain is None or self.domain.period == 0.0:
            return y
        ahead = min(t - self.tracker.edge.time, self.silence.reach(self.tracker.edge))
        return self.domain.unwrap(y, self.tracker.edge.value + self.tracker.edge.slope * ahead)

    def _take(self, t: float, y: float) -> None:
        self.status = status.OK
        paused, since = self.silence.is_pause(t), self.clock.latest
        if self.clock.advance(t):
            target = self._target(t)
            if paused:
                self._repeat(max(t - self.clock.spacing, 0.5 * (since + t)), target)
            self._screen(t, y, target)
        else:
            self._restart()
            target = self._target(t)
            self.noise.rounding.add(y)
            self._accept(t, y, target)
            self.surprise = 0.0
        self.silence.reading = y
        self._report(target)
        if self.status == status.OUTLIER and target == t:  # never run on away from the readings
            low, high = self.tracker.edge.value, self.out.value
            self.out.value = min(max(y, min(low, high)), max(low, high))

    def _repeat(self, t: float, target: float) -> None:
        """Take in the reading that a sensor left unsent at `t`, because it had not changed."""
        self._release(self.guard.confirm(), target)
        self.tracker.add(t, self.silence.reading, target)

    def _screen(self, t: float, y: float, target: float) -> None:
        """Put a reading to the guard, and accept whatever it releases."""
        released = self.guard.admit(t, y, self.tracker.edge)
        self.surprise = self.guard.surprise
        self.noise.rounding.add(y)
        if released == 0:
            self.status = status.OUTLIER
        self._release(released, target)

    def _release(self, count: int, target: float) -> None:
        if self.guard.jumped:
            self.noise.interrupt()
            self.silence.interrupt()
            self.tracker.jump()
        for i in range(count):
            self._accept(self.guard.times[i], self.guard.values[i], target)

    def _accept(self, t: float, y: float, target: float) -> None:
        self.noise.add(t, y)
        if self.noise.collapsed:  # what came before was wild, and the guard could not know
            self.tracker.jump()
        self.tracker.add(t, y, target)
        self.silence.follow(self.tracker.edge)

    def _go_without(self, t: float) -> None:
        self.clock.notice(t)
        target = self._target(t)
        if math.isnan(self.tracker.edge.value):
            self.status = status.MISSING
            self.out.blank(target)
        elif self.silence.is_stale(t):
            self.status = status.STALE
            self.out.blank(target)
        else:
            self.status = status.MISSING
            self._report(target)

    def _restart(self) -> None:
        self.tracker.restart()
        self.noise.interrupt()
        self.silence.interrupt()
        self.guard.clear()
        self.recent.clear()

    def _target(self, t: float) -> float:
        """The time that this step estimates: that of the step `lag` places back."""
        if self.lag == 0:
            return t
        self.recent.push(t, 0.0)
        return self.recent.time(self.recent.first)

    def _report(self, target: float) -> None:
        if self.lag > 0:
            self.tracker.look_back(min(target, self.tracker.edge.time), self.out)
        if target > self.tracker.edge.time:
            self.silence.carry(self.tracker.edge, target, self.noise.variance, self.out)
        elif self.lag == 0:
            self.out.carry(self.tracker.edge, target)


def _tracker(clock: Clock, noise: Noise, options: Options) -> Tracker:
    if options.halfwidth is not None:
        return CurvedFit(clock, noise, options)
    if options.selector != "blend":
        return SelectedFit(clock, noise, options)
    return Blend(clock, noise, options)

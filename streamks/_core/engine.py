"""One channel's pipeline: clock, guard, noise, tracker."""

from __future__ import annotations

import math

from streamks._core import constants, status
from streamks._core.blend.blend import Blend
from streamks._core.buffers import Doubles
from streamks._core.halfwidth.fixed import FixedFit, SelectedFit
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.regression.ring import Ring
from streamks._core.screening.clock import Clock
from streamks._core.screening.guard import Guard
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
    out, status
        The estimate after the latest step, and what became of its reading.
    """

    def __init__(self, options: Options) -> None:
        self.clock = Clock(options.max_gap or 0.0)
        self.noise = Noise()
        self.guard = Guard(self.clock, self.noise, options)
        self.tracker = _tracker(self.clock, self.noise, options)
        self.lag = options.lag
        self.recent = Ring(options.lag + 1)  # the times of the latest steps, for the lag
        self.out = Readout()
        self.status = status.MISSING

    def step(self, t: float, y: float) -> None:
        present = math.fabs(y) <= LARGEST
        if t < self.clock.latest and not (present and self.clock.is_new_clock(t)):
            self.status = status.LATE
        elif present:
            self._take(t, y)
        else:
            self._go_without(t)

    def run(self, count: int, times: Doubles, values: Doubles, table: Doubles) -> None:
        """Step through arrays. `table` gets a row of `count` for each field of `Estimate`."""
        with cython.nogil:
            for i in range(count):
                self.step(times[i], values[i])
                table[i] = self.out.time
                table[count + i] = self.out.value
                table[2 * count + i] = self.out.slope
                table[3 * count + i] = self.out.curvature
                table[4 * count + i] = math.sqrt(self.out.ese)
                table[5 * count + i] = self.out.halfwidth
                table[6 * count + i] = self.sigma(self.out)
                table[7 * count + i] = self.status

    def sigma(self, out: Readout) -> float:
        return UNKNOWN if math.isnan(out.value) else math.sqrt(self.noise.variance)

    def forecast(self, t: float) -> Readout:
        """The live estimate carried on to `t`: blank past the longest silence."""
        if t < self.clock.latest:
            raise ValueError("t is earlier than the latest reading; a forecast looks ahead")
        ahead = Readout()
        if t - self.clock.latest > self.clock.silence():
            ahead.blank(t)
        else:
            ahead.carry(self.tracker.edge, t)
        return ahead

    def sync(self, archive: Archive) -> None:
        self.clock.sync(archive)
        self.noise.sync(archive)
        self.guard.sync(archive)
        self.tracker.sync(archive)
        if not archive.section("engine", 1):
            return
        self.recent.sync(archive)
        self.out.sync(archive)
        self.status = archive.integer(self.status, status.OK, status.LATE)

    def _take(self, t: float, y: float) -> None:
        self.status = status.OK
        if self.clock.advance(t):
            target = self._target(t)
            self._screen(t, y, target)
        else:
            self._restart()
            target = self._target(t)
            self.noise.rounding.add(y)
            self._accept(t, y, target)
        self._report(target)
        if self.status == status.OUTLIER and target == t:  # never run on away from the readings
            self.out.value = self.tracker.edge.nearest_course(t, y)

    def _screen(self, t: float, y: float, target: float) -> None:
        """Put a reading to the guard, and accept whatever it releases."""
        released = self.guard.admit(t, y, self.tracker.edge)
        self.noise.rounding.add(y)
        if released == 0:
            self.status = status.OUTLIER
        if self.guard.jumped:
            self.noise.interrupt()
            self.tracker.jump()
        for i in range(released):
            self._accept(self.guard.times[i], self.guard.values[i], target)

    def _accept(self, t: float, y: float, target: float) -> None:
        self.noise.add(t, y)
        if self.noise.collapsed:  # what came before was wild, and the guard could not know
            self.tracker.jump()
        self.tracker.add(t, y, target)

    def _go_without(self, t: float) -> None:
        self.clock.notice(t)
        target = self._target(t)
        if math.isnan(self.tracker.edge.value):
            self.status = status.MISSING
            self.out.blank(target)
        elif t - self.clock.latest > self.clock.silence():
            self.status = status.STALE
            self.out.blank(target)
        else:
            self.status = status.MISSING
            self._report(target)

    def _restart(self) -> None:
        self.tracker.restart()
        self.noise.interrupt()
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
            self.out.carry(self.out, target)
        else:
            self.out.carry(self.tracker.edge, target)


def _tracker(clock: Clock, noise: Noise, options: Options) -> Tracker:
    if options.halfwidth is not None:
        return FixedFit(clock, noise, options)
    if options.selector != "blend":
        return SelectedFit(clock, noise, options)
    return Blend(clock, noise, options)

"""The slope of a signal that is slow beside its sensor's rounding."""

from __future__ import annotations

import math

from streamks._core.readout import Readout
from streamks._core.state.archive import Archive

TREAD = 8.0  # readings between steps, below which the fits see a slope well enough
MEMORY = 64.0  # readings
MOST_CHANGES = 0.2  # a sensor that flickers more than this tells the fits what lies between steps
ALIKE = 0.25  # steps this close, as a share, are the same step
UNKNOWN = float("nan")


class Staircase:
    """Takes the slope from the times at which the readings reach new steps.

    A fit sees no slope on a tread and a steep one at each step, as the rounding error is then
    anything but independent.

    Attributes
    ----------
    front, step, reached, tread
        The furthest step so far, the signed step to it, and the time and the readings since.
    rate
        The slope from the step before it; 0 if that went the other way, NaN if this is no stair.
    """

    def __init__(self) -> None:
        self.last = self.front = self.rate = UNKNOWN
        self.step = self.reached = self.tread = self.behind = self.changes = 0.0

    def add(self, t: float, y: float) -> None:
        self.changes += ((0.0 if y == self.last else 1.0) - self.changes) / MEMORY
        self.last = y
        self.tread += 1.0
        step, size = y - self.front, math.fabs(self.step)
        is_behind = math.fabs(step + self.step) < ALIKE * size
        self.behind = self.behind + 1.0 if is_behind else 0.0
        if step == 0.0 or is_behind:
            return
        if math.fabs(step + 2.0 * self.step) < ALIKE * size:
            step, self.rate = -self.step, 0.0
        elif math.fabs(step - self.step) < ALIKE * size and t > self.reached:
            self.rate = step / (t - self.reached)
        else:
            self.rate = UNKNOWN if size > 0.0 else 0.0
        if self.tread < TREAD and (size > 0.0 or math.isnan(step)):
            self.rate = UNKNOWN
        self.front, self.reached, self.tread = y, t, 0.0
        self.step = 0.0 if math.isnan(step) else step

    def correct(self, out: Readout) -> None:
        if self.changes > MOST_CHANGES or math.isnan(self.rate):
            return
        out.slope = out.curvature = 0.0
        if self.rate == 0.0:
            return
        if self.behind < TREAD:
            overdue = (out.time - self.reached) * self.rate / self.step
            out.slope = self.rate / max(overdue, 1.0)
        out.ese = max(out.ese, self.step * self.step / 12.0)
        out.halfwidth, out.least_slope_ese = self.step / self.rate, 0.0

    def restart(self) -> None:
        self.front = self.rate = UNKNOWN
        self.step = 0.0

    def sync(self, archive: Archive) -> None:
        if not archive.section("staircase", 1):
            return
        self.last, self.front = archive.number(self.last), archive.number(self.front)
        self.rate, self.step = archive.number(self.rate), archive.number(self.step)
        self.reached, self.tread = archive.number(self.reached), archive.number(self.tread)
        self.behind, self.changes = archive.number(self.behind), archive.number(self.changes)

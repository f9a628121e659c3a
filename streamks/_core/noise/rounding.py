"""The step size of a sensor that rounds its readings."""

from __future__ import annotations

import math

from streamks._core import constants
from streamks._core.state.archive import Archive

ROUNDING = constants.FLOAT_DUST
MEMORY = 8.0  # steps
FINER = 0.25  # a step this much smaller than the usual one halves it...
WILD = 100.0  # ...and leaves it no more than this many times larger, should it come from a spike
REPEAT_SPAN = 30.0  # readings after the last repeat for which the sensor is taken to round
FLICKER_SPAN = constants.FLICKER_SPAN
FLICKERS = 2.0  # one might be a spike


class Rounding:
    """The usual step between readings, on a stream whose readings often repeat.

    It is not the smallest step ever seen, as a logger that averages makes a few of any size.

    Attributes
    ----------
    size
        The usual step, or 0 while the readings have all been equal.
    """

    def __init__(self) -> None:
        self.size = self.last = self.last_step = self.flickers = 0.0
        self.since_step = -1.0  # no reading yet
        self.since_repeat = REPEAT_SPAN

    def add(self, y: float) -> None:
        """Note a reading, even one that the guard holds: it may be wrong about the rounding."""
        step, self.last = 0.0 if self.since_step < 0.0 else y - self.last, y
        self.since_step += 1.0
        size = math.fabs(step)
        if size <= ROUNDING * math.fabs(y):
            self.since_repeat = 0.0
            return
        self.since_repeat += 1.0
        if self.size == 0.0:
            self.size = size
        elif size < FINER * self.size:
            self.size = min(0.5 * self.size, WILD * size)
            self.flickers *= 0.5
        else:
            self.size += (min(size, 2.0 * self.size) - self.size) / MEMORY
        if math.fabs(step + self.last_step) < FINER * size and self.since_step <= FLICKER_SPAN:
            self.flickers = min(self.flickers + 1.0, MEMORY)
        self.last_step, self.since_step = step, 0.0

    def step(self) -> float:
        """The step to expect of this sensor with no change in the signal; 0 unless it rounds."""
        return self.size if self.since_repeat < REPEAT_SPAN else 0.0

    def variance(self) -> float:
        """The rounding error: the float's, or the sensor's once flicker has shown it."""
        step = self.step() if self.flickers >= FLICKERS else 0.0
        return max(step * step / 12.0, ROUNDING * self.last * ROUNDING * self.last)

    def sync(self, archive: Archive) -> None:
        if not archive.section("rounding", 1):
            return
        self.size, self.flickers = archive.number(self.size), archive.number(self.flickers)
        self.last_step, self.since_step = (
            archive.number(self.last_step),
            archive.number(self.since_step),
        )
        self.last, self.since_repeat = archive.number(self.last), archive.number(self.since_repeat)

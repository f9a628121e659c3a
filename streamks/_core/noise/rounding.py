"""The step size of a sensor that rounds its readings."""

from __future__ import annotations

import math

from streamks._core import constants
from streamks._core.state.archive import Archive

DUST = constants.FLOAT_DUST
FLICKER_SPAN = constants.FLICKER_SPAN
ALIKE = 0.25  # steps this close, as a share, are the same step
EQUAL = 0.05  # and this close, exactly so
MOST_VOTES = 8.0
FINER = 2.0  # votes that a smaller step takes away...
COARSER = 0.35  # ...and a larger one that ends a run of repeats; any other may be a stray
CONFIRMED = 2.0  # votes, or flickers: one might be a spike
REPEAT_SPAN = 30.0  # readings after the last repeat for which the sensor is taken to round


class Rounding:
    """The least step that recurs, on a stream whose readings often repeat, by majority vote.

    It is not the least step ever seen, as a logger that averages makes a few of any size.

    Attributes
    ----------
    size
        That step, or 0 while the readings have all been equal.
    """

    def __init__(self) -> None:
        self.size = self.votes = self.last = self.last_step = self.flickers = 0.0
        self.since_step = -1.0  # no reading yet
        self.since_repeat = REPEAT_SPAN

    def add(self, y: float) -> None:
        step, self.last = 0.0 if self.since_step < 0.0 else y - self.last, y
        self.since_step += 1.0
        size = math.fabs(step)
        if size <= DUST * math.fabs(y):
            self.since_repeat = 0.0
            return
        self.since_repeat += 1.0
        alike = math.fabs(size - self.size) < ALIKE * self.size
        if math.fabs(step + self.last_step) < EQUAL * size:  # the way back from a stray has no vote
            if alike and self.since_step <= FLICKER_SPAN:
                self.flickers = min(self.flickers + 1.0, MOST_VOTES)
            step = 0.0
        elif alike:
            self.votes = min(self.votes + 1.0, MOST_VOTES)
        else:
            coarser = COARSER if self.since_step > 2.0 else 0.0
            self.votes -= FINER if size < self.size else coarser
            if self.votes <= 0.0:
                self.size, self.votes, self.flickers = size, 1.0, 0.0
        self.last_step, self.since_step = step, 0.0

    def allowance(self, y: float) -> float:
        """The step that is no surprise in the next reading, `y`. The first ever is none."""
        step = math.fabs(y - self.last)
        if self.size == 0.0:
            return step
        known = self.votes >= CONFIRMED or math.fabs(step - self.size) < EQUAL * self.size
        return self.size if known and self.since_repeat < REPEAT_SPAN else 0.0

    def variance(self) -> float:
        """The rounding error: the float's, or the sensor's once flicker has shown it."""
        shown = self.flickers >= CONFIRMED and self.since_repeat < REPEAT_SPAN
        step = self.size if shown else 0.0
        return max(step * step / 12.0, DUST * self.last * DUST * self.last)

    def sync(self, archive: Archive) -> None:
        version = archive.section("rounding", 2)
        if not version:
            return
        self.size, self.flickers = archive.number(self.size), archive.number(self.flickers)
        self.last_step = archive.number(self.last_step)
        self.since_step = archive.number(self.since_step)
        self.last, self.since_repeat = archive.number(self.last), archive.number(self.since_repeat)
        self.votes = archive.number(self.votes) if version >= 2 else min(self.flickers, CONFIRMED)

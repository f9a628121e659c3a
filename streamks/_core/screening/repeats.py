"""A sensor that is polled faster than it updates."""

from __future__ import annotations

import math

from streamks._core.state.archive import Archive

MEMORY = 16.0  # fresh readings
REGULAR = 0.6  # the share of holds that must be of the usual length
SHORTEST = 1.25  # readings: shorter holds are chance
BRIEF = 5.5  # readings: longer ones may be the signal's steps, unless slower movement outgrows them
LONGEST = 24.0  # readings: and these are, whatever else moves
OUTGROWN = 1.8  # the fresh readings' variance over that of their steps; 1 if nothing else moves
LONG_MEMORY = 2000.0  # fresh readings, for those variances
UNKNOWN = float("nan")


class Repeats:
    """Tells a reading that is only the last one again from a new one that happens to be equal.

    A sample-and-hold repeats each reading about as often as the last, and then takes a step of a
    new size. A sensor that rounds takes the same few steps at uneven times.
    """

    def __init__(self, insists: bool) -> None:
        self.insists = insists  # that wobble is noise even where nothing else moves
        self.last = UNKNOWN
        self.step = self.run = self.regular = self.count = 0.0
        self.mean = self.spread = self.wobble = (
            0.0  # of the fresh readings; the last, of their steps
        )
        self.usual = 1.0

    def is_held(self, y: float) -> bool:
        """Note a reading, and say whether it brings no news."""
        if y == self.last:
            self.run += 1.0
            holds = self.regular > REGULAR and SHORTEST < self.usual < LONGEST
            if self.usual > BRIEF and not self.insists:
                holds = holds and self.spread > OUTGROWN * self.wobble
            return holds and self.run <= 1.5 * self.usual + 1.0
        if self.run > 0.0:
            step = math.fabs(y - self.last)
            typical = math.fabs(self.run - self.usual) <= max(0.25 * self.usual, 1.0)
            typical = typical and math.fabs(step - self.step) > 1e-3 * step
            self.regular += ((1.0 if typical else 0.0) - self.regular) / MEMORY
            self.count = min(self.count + 1.0, LONG_MEMORY)
            run = min(self.run, 2.0 * self.usual + 1.0) if self.count > 2.0 else self.run
            self.usual += (run - self.usual) / min(self.count, MEMORY)
            self.mean += (y - self.mean) / self.count
            self.spread += ((y - self.mean) * (y - self.mean) - self.spread) / self.count
            self.wobble += (0.5 * step * step - self.wobble) / self.count
            self.step = step
        self.last, self.run = y, 1.0
        return False

    def sync(self, archive: Archive) -> None:
        if not archive.section("repeats", 1):
            return
        self.last, self.step = archive.number(self.last), archive.number(self.step)
        self.run, self.usual = archive.number(self.run), archive.number(self.usual)
        self.regular, self.count = archive.number(self.regular), archive.number(self.count)
        self.mean, self.spread = archive.number(self.mean), archive.number(self.spread)
        self.wobble = archive.number(self.wobble)

"""Readings that share a coarse time stamp."""

from __future__ import annotations

from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive

COARSE = 1.3  # readings to a stamp, below which sharing one is an accident
MEMORY = 200.0  # readings
SHARE = 0.25  # of the rise expected, that must show: under half, as that rise is noisy and late
LATEST = 0.95  # of a tick: a reading stays before the next stamp
NEVER = float("inf")


class Stamps:
    """Spreads such readings evenly over their tick, unless they prove to be simultaneous.

    Attributes
    ----------
    time
        The time given to the latest reading.
    evidence
        Above 0 if the readings within a stamp move on with the slope, and below if they do not.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.time = -NEVER
        self.last = self.first = self.first_before = self.rise = self.evidence = 0.0

    def spread(self, y: float) -> float:
        """The time of `y`, a reading at the clock's latest stamp."""
        later = 0.0
        if self.clock.sharing == 1.0:
            # The rise comes from earlier stamps, so that it shares no noise with this one's.
            self.rise = (self.first - self.first_before) / self.clock.per_tick
            self.first, self.first_before = y, self.first if self.time > -NEVER else y
        elif self.clock.per_tick > COARSE:
            agreement = (y - self.last - SHARE * self.rise) * self.rise
            self.evidence += (agreement - self.evidence) / MEMORY
            if self.evidence >= 0.0:
                later = (self.clock.sharing - 1.0) * self.clock.spacing
        self.last = y
        self.time = max(self.clock.latest + min(later, LATEST * self.clock.tick), self.time)
        return self.time

    def restart(self) -> None:
        self.time = -NEVER

    def sync(self, archive: Archive) -> None:
        if archive.section("stamps", 1):
            self.time, self.last = archive.number(self.time), archive.number(self.last)
            self.first = archive.number(self.first)
            self.first_before = archive.number(self.first_before)
            self.rise, self.evidence = archive.number(self.rise), archive.number(self.evidence)

"""A run of surprising readings, and the odds that it is a change."""

from __future__ import annotations

import math

from streamks._core.screening.history import History
from streamks._core.state.archive import Archive

LONGEST = 48  # readings: no run of strays is believed to last this long
UNHEARD_OF = 2e-4  # runs of strays expected, below which one this long is something else
AGREEMENT = 4.0  # a reading agrees within this many deviations, plus a fifth of its offset
CHANCE = 0.45  # strays that owe nothing to each other come close with this chance, times closeness²
MOST_LIKELY = 0.7  # a reading that agrees always counts for a change
CROSSING = 0.1  # the odds fall by this if the readings swing across the old line, as ringing does
FADED = 0.55  # a pulse's last step is less than this share of its height; strays stop short...
PULSE_ODDS = 6.0  # ...all but one time in this many


class Episode:
    """Weighs a change against strays, by how likely this stream's strays are to do the same.

    Offsets are from the line that the readings left.

    Attributes
    ----------
    length, agreeing, longest
        Its readings (0 between episodes), the latest run of them that agree, and the longest.
    size
        The first offset, in deviations.
    is_hump
        Whether the offsets have kept their sign, and risen and fallen at most once.
    is_sequel
        Whether it comes straight after a change, and so is more of it.
    """

    def __init__(self) -> None:
        self.history = History()
        self.length = self.agreeing = self.longest = 0
        self.size = self.last = self.previous = self.peak = self.odds = 0.0
        self.is_hump = self.is_sequel = False

    def open(self, y: float, offset: float, deviation: float, overdue: float, lead: float) -> None:
        """`lead` is the surprise of the reading before. Signals build up, and strays do not."""
        self.length = self.agreeing = self.longest = 1
        self.previous, self.last, self.peak = 0.0, offset, math.fabs(offset)
        self.size, self.is_hump = self.peak / deviation, True
        support = min(max(0.5 * lead * lead, 1.0), 5.0) if lead * offset > 0.0 else 1.0
        self.is_sequel = self.history.idle <= 2.0 and self.is_sequel
        self.history.fade()
        self.odds = support * self.history.odds(self.size, y, overdue)
        self.odds = max(self.odds, PULSE_ODDS) if self.is_sequel else self.odds

    def extend(self, y: float, offset: float, deviation: float, width: float) -> None:
        """`width` is how much further than a Gaussian's this stream's noise may scatter."""
        far, was, onward = math.fabs(offset), math.fabs(self.last), 2.0 * self.last - self.previous
        miss = max(min(self.last, onward) - offset, offset - max(self.last, onward), 0.0) / width
        closeness = (miss + 2.0 * deviation) / max(far, 0.7 * was, deviation)
        agrees, crossed = miss < AGREEMENT * deviation + 0.2 * far, offset * self.last < 0.0
        self.is_hump = self.is_hump and not crossed and (far < was + deviation or was >= self.peak)
        self.agreeing = self.agreeing + 1 if agrees else 1
        if not (agrees or self.is_hump):  # the case for a change starts again
            self.odds = min(self.odds, self.history.odds(far / deviation, y, 0.0))
        by_chance = (CHANCE + 1.2 * self.history.chaining()) * closeness * closeness
        likelihood = self.history.repetition(self.agreeing) + by_chance
        self.odds /= min(likelihood, MOST_LIKELY if agrees else 2.0)
        self.odds *= CROSSING if crossed else 1.0
        self.length += 1
        self.longest = max(self.longest, self.agreeing)
        self.previous, self.last, self.peak = self.last, offset, max(self.peak, far)

    def close(self, offset: float) -> bool:
        """The readings are back on the line, at `offset`. Say whether that was a pulse."""
        faded = math.fabs(self.last - offset) < FADED * self.peak
        is_pulse = self.is_sequel or (self.is_hump and self.length >= 3 and faded)
        stray = 1.0 / (1.0 + PULSE_ODDS * self.odds) if is_pulse else 1.0
        self.history.note(self.size, self.length, self.longest, stray)
        self.length, self.is_sequel = 0, False
        return is_pulse

    def has_outlasted_strays(self) -> bool:
        return self.length == LONGEST or self.history.runs_of(self.length) < UNHEARD_OF

    def settle(self, is_change: bool) -> None:
        """The readings have not come back. If that was no change, it was the noise growing."""
        if is_change:
            self.history.note(self.size, self.length, self.longest, 0.0)
        self.history.fade()
        self.length, self.is_sequel = 0, is_change and self.is_hump

    def sync(self, archive: Archive) -> None:
        self.history.sync(archive)
        if not archive.section("episode", 1):
            return
        self.length = archive.integer(self.length, 0, LONGEST - 1)
        self.agreeing = archive.integer(self.agreeing, 0, LONGEST)
        self.longest = archive.integer(self.longest, 0, LONGEST)
        self.size, self.odds = archive.number(self.size), archive.number(self.odds)
        self.last, self.previous = archive.number(self.last), archive.number(self.previous)
        self.peak = archive.number(self.peak)
        self.is_hump = archive.integer(self.is_hump, 0, 1) == 1
        self.is_sequel = archive.integer(self.is_sequel, 0, 1) == 1

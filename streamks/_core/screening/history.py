"""What a stream's surprises have turned out to be."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.state.archive import Archive, zeros

MEMORY = 5000.0  # readings
SPIKE_ODDS = 1.25  # changes must outweigh spikes by this: a spike shown is worse than a change late
ONE_LONGER = 0.3  # the chance that the next burst is one reading longer than those seen
TRUST = 0.02  # belief in a change with no record at all, for each agreeing reading after the first
LARGEST_FOLLOWED = 3.0  # past changes vouch for surprises of up to this many times their size
CLEAN_RUN = 300.0  # readings without a spike before a return to a known level is taken on trust
SPIKY = 0.05  # the weight of spikes, ever, that ends that trust: one of 8 deviations will do
MARGIN = 0.1  # the share of the known range by which a return may overshoot it
NOWHERE = float("inf")


class History:
    """Fading tallies of changes and of spikes, each weighted by its size.

    Attributes
    ----------
    spikes
        In place n, the spikes that lasted more than n readings.
    lowest, highest
        The range of the estimates so far.
    """

    def __init__(self) -> None:
        self.spikes = zeros(sizes.HELD)
        self.changes = self.largest_change = self.idle = 0.0
        self.age = self.all_spikes = 0.0
        self.lowest, self.highest = NOWHERE, -NOWHERE

    def note_level(self, level: float) -> None:
        self.age += 1.0
        self.idle += 1.0
        self.lowest, self.highest = min(self.lowest, level), max(self.highest, level)

    def fade(self) -> None:
        """Catch up on the readings since the last surprise."""
        kept = float((1.0 - 1.0 / MEMORY) ** self.idle)
        for n in range(sizes.HELD):
            self.spikes[n] *= kept
        self.changes *= kept
        self.largest_change *= kept
        self.idle = 0.0

    def note_spike(self, length: int, weight: float) -> None:
        self.all_spikes += weight
        for n in range(length):
            self.spikes[n] += weight

    def note_change(self, size: float, weight: float) -> None:
        self.changes += weight
        self.largest_change = max(self.largest_change, size)

    def expects_change(self, agreeing: int, size: float) -> bool:
        """Whether a surprise in which this many readings agree is likelier a change."""
        changes = self.changes if size <= LARGEST_FOLLOWED * self.largest_change else 0.0
        bursts = 0.0
        for n in range(agreeing):  # many short bursts say no more for a longer one than one does
            bursts = ONE_LONGER * min(bursts, 1.0) + self.spikes[n]
        return changes + TRUST * (agreeing - 1) > SPIKE_ODDS * bursts

    def vouches_for(self, y: float) -> bool:
        """Whether `y` is a level that the signal has held, on a stream that has never spiked."""
        margin = MARGIN * (self.highest - self.lowest)
        known = self.lowest - margin < y < self.highest + margin
        return known and self.age > CLEAN_RUN and self.all_spikes < SPIKY

    def sync(self, archive: Archive) -> None:
        if not archive.section("history", 1):
            return
        archive.numbers(self.spikes, sizes.HELD)
        self.changes, self.idle = archive.number(self.changes), archive.number(self.idle)
        self.largest_change = archive.number(self.largest_change)
        self.age, self.all_spikes = archive.number(self.age), archive.number(self.all_spikes)
        self.lowest, self.highest = archive.number(self.lowest), archive.number(self.highest)

"""What a stream's surprises have turned out to be."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.state.archive import Archive, zeros

MEMORY = 5000.0  # readings
DENSITY_MEMORY = 60.0  # readings: strays come in spells
LEAST_SIZE = 4.2  # deviations, in the first bin
NOISE_REACH = 3.0  # deviations: surprises count fully as bursts of strays from twice this size
BIN_WIDTH = 0.83  # in log size
# The prior, as surprises of each size taken to have been seen already.
STRAYS = 0.3
CHANGES = 0.1
ABSURD = 200.0  # deviations, beyond which a change is ten times rarer
RETURNS = 0.45  # more changes, to a level that the signal has held...
CLEAN_RUN = 300.0  # ...once this many readings have had the chance to show strays
UNSEEN = 6.0  # more changes, if a gap was long enough to hide this one
SECOND = 0.03  # the chance that a stray is followed by one that agrees with it...
FURTHER = 0.2  # ...and that such a burst goes on
LONE = 6.0  # strays taken to have come alone already
NOWHERE = float("inf")


class History:
    """Fading tallies of strays and of changes, from which the guard takes its likelihoods.

    Attributes
    ----------
    strays, changes
        By size. Each counts in the bins nearby too.
    bursts
        In place n, the episodes of strays in which more than n readings agreed.
    density
        The share of recent readings that were strays.
    lowest, highest
        The range of the estimates so far.
    """

    def __init__(self) -> None:
        self.strays, self.changes = zeros(sizes.BINS), zeros(sizes.BINS)
        self.bursts = zeros(sizes.HELD)
        self.readings = self.density = self.idle = self.age = 0.0
        self.lowest, self.highest = NOWHERE, -NOWHERE

    def note_level(self, level: float) -> None:
        """Count an ordinary reading."""
        self.age += 1.0
        self.idle += 1.0
        self.density *= 1.0 - 1.0 / DENSITY_MEMORY if self.density > 1e-9 else 0.0
        self.lowest, self.highest = min(self.lowest, level), max(self.highest, level)

    def fade(self) -> None:
        """Catch up on the readings since the last surprise."""
        kept = math.exp(-self.idle / MEMORY)
        for b in range(sizes.BINS):
            self.strays[b] *= kept
            self.changes[b] *= kept
        for n in range(sizes.HELD):
            self.bursts[n] *= kept
        self.readings *= kept
        self.idle = 0.0

    def note(self, size: float, length: int, agreeing: int, stray: float) -> None:
        """Count an episode. `stray`, from 0 to 1, is how surely it was not a change."""
        place = _place(size)
        for b in range(sizes.BINS):
            share = 1.0 / (1.0 + (b - place) * (b - place))
            self.strays[b] += stray * share * share
            self.changes[b] += (1.0 - stray) * share * share
        # A small surprise that comes to nothing may be the noise's tail, or a faint step.
        stray *= min((size - NOISE_REACH) / NOISE_REACH, 1.0) if size > NOISE_REACH else 0.0
        for n in range(min(agreeing, sizes.HELD)):
            self.bursts[n] += stray
        self.readings += stray * length
        self.density += stray * (1.0 - self.density) * length / (length + DENSITY_MEMORY)

    def odds(self, size: float, y: float, overdue: float) -> float:
        """The odds that a surprise of `size` deviations is a change, from its first reading."""
        place = _place(size)
        b = int(place)
        strays = self.strays[b] + (place - b) * (self.strays[b + 1] - self.strays[b])
        changes = self.changes[b] + (place - b) * (self.changes[b + 1] - self.changes[b])
        changes += CHANGES if size < ABSURD else 0.1 * CHANGES
        margin = 0.1 * (self.highest - self.lowest)
        if self.age > CLEAN_RUN and self.lowest - margin < y < self.highest + margin:
            changes += RETURNS * STRAYS / (STRAYS + strays)
        if size < min(overdue, ABSURD):
            changes += UNSEEN
        return changes / (strays + STRAYS)

    def repetition(self, agreeing: int) -> float:
        """The chance that strays go on to make this many that agree."""
        chance = (self.bursts[1] + SECOND) / (self.bursts[0] + 1.0) if agreeing > 1 else SECOND
        if agreeing > 2:  # a stream with bursts may always have a longer one than it has shown
            n = min(agreeing, sizes.HELD) - 1
            chance = max(chance, FURTHER, self.bursts[n] / (self.bursts[n - 1] + 1.0))
        return max(chance, 0.9 * math.sqrt(self.density))

    def chaining(self) -> float:
        """The chance that a stray is followed by another, agreeing or not."""
        return max(self.density, (self.readings - self.bursts[0]) / (self.readings + LONE))

    def runs_of(self, length: int) -> float:
        """How many episodes of strays this long the history would lead one to expect."""
        expected, chaining = self.bursts[0], self.chaining()
        for _ in range(length - 1):
            expected *= chaining
        return expected

    def sync(self, archive: Archive) -> None:
        version = archive.section("history", 2)
        if version == 1:
            self._load_version_1(archive)
        elif version:
            archive.numbers(self.strays, sizes.BINS)
            archive.numbers(self.changes, sizes.BINS)
            archive.numbers(self.bursts, sizes.HELD)
            self.readings = archive.number(self.readings)
            self.density = archive.number(self.density)
            self.idle, self.age = archive.number(self.idle), archive.number(self.age)
            self.lowest, self.highest = archive.number(self.lowest), archive.number(self.highest)

    def _load_version_1(self, archive: Archive) -> None:
        """Its tallies had no sizes, so they count at every size."""
        archive.numbers(self.bursts, 6)
        changes, self.idle, _ = archive.number(0.0), archive.number(0.0), archive.number(0.0)
        self.age, _ = archive.number(0.0), archive.number(0.0)
        self.lowest, self.highest = archive.number(0.0), archive.number(0.0)
        for b in range(sizes.BINS):
            self.strays[b], self.changes[b] = self.bursts[0], changes
        for n in range(6):
            self.readings += self.bursts[n]


def _place(size: float) -> float:
    place = math.log(max(size / LEAST_SIZE, 1.0)) / BIN_WIDTH
    return place if place < sizes.BINS - 1.001 else sizes.BINS - 1.001

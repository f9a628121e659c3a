# cython: annotation_typing=False, infer_types=True, auto_pickle=False, cpow=True, cdivision=True
# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""What a stream's surprises have turned out to be."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.tape import Tape, zeros

MEMORY = 5000.0  # readings
BURST_ODDS = 4.0  # changes must outweigh bursts by this: a burst followed also wipes the history
ONE_LONGER = 0.06  # the chance that the next burst is one reading longer than those seen
TRUST = 0.1  # belief in a change, for each agreeing reading after the first, with no record at all
LARGEST_FOLLOWED = 3.0  # past changes vouch for surprises of up to this many times their size


class Record:
    """Fading tallies of changes and of spikes, each weighted by its size.

    Attributes
    ----------
    spikes
        In place n, the spikes in which more than n readings agreed with each other.
    """

    def __init__(self) -> None:
        self.spikes = zeros(sizes.HELD)
        self.changes = self.largest_change = self.idle = 0.0

    def tick(self) -> None:
        self.idle += 1.0

    def fade(self) -> None:
        """Catch up on the readings since the last surprise."""
        kept = float((1.0 - 1.0 / MEMORY) ** self.idle)
        for n in range(sizes.HELD):
            self.spikes[n] *= kept
        self.changes *= kept
        self.largest_change *= kept
        self.idle = 0.0

    def note_spike(self, agreeing: int, weight: float) -> None:
        for n in range(agreeing):
            self.spikes[n] += weight

    def note_change(self, size: float, weight: float) -> None:
        self.changes += weight
        self.largest_change = max(self.largest_change, size)

    def expects_change(self, agreeing: int, size: float) -> bool:
        """Whether a surprise in which this many readings agree is likelier a change."""
        changes = self.changes if size <= LARGEST_FOLLOWED * self.largest_change else 0.0
        if agreeing == 1:
            return changes > self.spikes[0]
        bursts = self.spikes[agreeing - 1] + ONE_LONGER * self.spikes[agreeing - 2]
        return changes + TRUST * (agreeing - 1) > BURST_ODDS * bursts

    def sync(self, tape: Tape) -> None:
        tape.numbers(self.spikes, sizes.HELD)
        self.changes, self.idle = tape.number(self.changes), tape.number(self.idle)
        self.largest_change = tape.number(self.largest_change)

# cython: annotation_typing=False, infer_types=True, auto_pickle=False, cpow=True, cdivision=True
# cython: boundscheck=False, wraparound=False, initializedcheck=False
"""The outlier guard."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.tape import Tape, zeros

THRESHOLD = 4.0
MEMORY = 40.0
WARM_UP = 6.0


class Guard:
    """Holds back a surprising reading until the next ones tell a spike from a change."""

    def __init__(self, active: bool) -> None:
        self.active = active
        self.times = zeros(sizes.HELD)
        self.values = zeros(sizes.HELD)
        self.held = 0
        self.variance = self.count = self.error = 0.0

    def admit(self, t: float, y: float, error: float, floor: float) -> int:
        """Return how many of the readings in `times` and `values` to take in now."""
        limit = THRESHOLD * THRESHOLD * max(self.variance, floor)
        calm = not self.active or self.count < WARM_UP or error * error <= limit
        self.count = min(self.count + 1.0, MEMORY)
        square = error * error if calm else limit
        self.variance += (square - self.variance) / self.count
        agrees = self.held > 0 and math.fabs(error - self.error) < 0.3 * math.fabs(error)
        if calm:
            self.held = 0
        self.times[self.held], self.values[self.held], self.error = t, y, error
        self.held += 1
        if calm or agrees or self.held == sizes.HELD:
            released, self.held = self.held, 0
            return released
        return 0

    def sync(self, tape: Tape) -> None:
        tape.numbers(self.times, sizes.HELD)
        tape.numbers(self.values, sizes.HELD)
        self.held = tape.integer(self.held, 0, sizes.HELD - 1)
        self.variance, self.count = tape.number(self.variance), tape.number(self.count)
        self.error = tape.number(self.error)

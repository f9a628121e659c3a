"""Decide by the wall clock that a sensor has gone silent."""

from __future__ import annotations

from collections import deque

MISSED = 5  # deliveries; fewer are lost by an ordinary radio link
LEAST_SECONDS = 3.0  # a busy machine or network stalls for less
UNKNOWN_SECONDS = 2.0  # the wait between deliveries, when nothing tells it
REMEMBERED = 16  # waits
ENOUGH = 8  # waits, after which they are trusted over the time stamps
BACKLOG_SECONDS = 1.0  # a backlog's parts come quicker than this, and tell nothing of the sensor


class Silence:
    """Learns how often readings are delivered, which may be in bursts.

    Attributes
    ----------
    heard
        When the latest came, on the monotonic clock.
    patience
        The seconds after that at which the sensor is stale.
    """

    def __init__(self, now: float) -> None:
        self.heard = now
        self.patience = MISSED * UNKNOWN_SECONDS
        self._waits: deque[float] = deque(maxlen=REMEMBERED)
        self._begun = False

    def hear(self, now: float, expected: float | None, *, backlog: bool) -> None:
        """Note a delivery. `expected` is the wait that the time stamps imply, if they do."""
        wait = now - self.heard
        if self._begun and not (backlog and wait < BACKLOG_SECONDS):
            self._waits.append(wait)
        self.heard, self._begun = now, True
        waits = sorted(self._waits)
        usual = waits[-2] if len(waits) > 2 else max(waits, default=0.0)  # one may be a dropout
        if len(waits) < ENOUGH:
            usual = max(usual, UNKNOWN_SECONDS if expected is None else expected)
        self.patience = max(LEAST_SECONDS, MISSED * usual)

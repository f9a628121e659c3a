"""What to say while no reading comes."""

from __future__ import annotations

import math

from streamks._core.readout import Readout
from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive
from streamks._inputs.options import Options

NEVER = float("inf")
CARRIED_SHARE = 0.5  # of a rise or fall: it is as likely as not to go on that much further
PAUSE = 1.5  # in ticks: a longer silence from a sensor that reports on change is news
HELD_WITHIN = 3.0  # in σ: how far a held value may be from the reading that the silence repeats


class Silence:
    """Carries a trend as far as the readings have shown it, or holds the value.

    Attributes
    ----------
    origin, direction
        The estimate from which the present rise (1) or fall (-1) began.
    reading
        The latest reading, which a sensor that reports on change repeats by its silence.
    """

    def __init__(self, clock: Clock, options: Options) -> None:
        self.clock = clock
        self.holds = options.silence == "hold"
        self.max_gap = options.max_gap or NEVER
        self.origin = self.direction = self.reading = 0.0

    def follow(self, edge: Readout) -> None:
        if edge.slope * self.direction <= 0.0:
            self.origin, self.direction = edge.value, 1.0 if edge.slope > 0.0 else -1.0

    def interrupt(self) -> None:
        self.direction = 0.0

    def is_stale(self, t: float) -> bool:
        return t - self.clock.latest > (self.max_gap if self.holds else self.clock.silence())

    def is_pause(self, t: float) -> bool:
        """Whether the silence up to `t` says that the latest reading has stood."""
        return self.holds and t - self.clock.latest > PAUSE * self.clock.tick

    def reach(self, edge: Readout) -> float:
        """For how long the trend at `edge` may be carried on."""
        if edge.slope == 0.0:
            return NEVER
        shown = CARRIED_SHARE * (edge.value - self.origin) / edge.slope
        return max(min(shown, 2.0 * edge.halfwidth), self.clock.spacing)

    def carry(self, edge: Readout, t: float, variance: float, out: Readout) -> None:
        """Write the estimate at `t`, which is later than any reading taken in."""
        out.carry(edge, t)
        if self.holds:
            out.value, out.slope, out.curvature, out.ese = edge.value, 0.0, 0.0, edge.ese
            if self.is_pause(t):
                leeway = HELD_WITHIN * math.sqrt(variance)
                out.value = min(max(edge.value, self.reading - leeway), self.reading + leeway)
            return
        reach = self.reach(edge)
        if t - edge.time > reach:
            line, out.value = out.value, edge.value + edge.slope * reach
            out.slope = out.curvature = 0.0
            out.ese += (
                (line - out.value) * (line - out.value) / 3.0
            )  # the trend may end at any time

    def sync(self, archive: Archive) -> None:
        if archive.section("silence", 1):
            self.origin = archive.number(self.origin)
            self.direction = archive.number(self.direction)
            self.reading = archive.number(self.reading)

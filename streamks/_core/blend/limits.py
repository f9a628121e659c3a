"""`min_halfwidth` and `max_halfwidth` for the blend."""

from __future__ import annotations

import dataclasses

from streamks._core import sizes
from streamks._core.blend.candidates import Candidates
from streamks._core.halfwidth.fixed import FixedFit
from streamks._core.noise.level import Noise
from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive
from streamks._inputs.options import Options

SPANS_PER_HALFWIDTH = 5.0  # a floor is taken to span at least this many of the noise's wobbles


class Limit(FixedFit):
    """The exact fit at one limit, which stands in for every rung beyond it.

    Leaving those rungs out would do only while some rung lies between the limits.
    """

    def __init__(self, clock: Clock, noise: Noise, options: Options, is_floor: bool) -> None:
        # The floor must be met however many readings it takes; the ceiling only within the ladder.
        fixed = dataclasses.replace(
            options,
            halfwidth=options.min_halfwidth if is_floor else options.max_halfwidth,
            window=options.window if is_floor or options.min_halfwidth else options.window_length,
            lag=0,
        )
        FixedFit.__init__(self, clock, noise, fixed)
        self.is_floor = is_floor
        self.role = "floor." if is_floor else "ceiling."
        self.residual = 0.0  # the running mean square residual

    def impose(self, t: float, y: float, lengths: list[float], fits: Candidates) -> None:
        """Take in a reading, and overwrite the rungs whose window lies beyond the limit."""
        self.add(t, y, t)
        window = 2.0 * self.halfwidth / self.clock.spacing
        square = (y - self.edge.value) * (y - self.edge.value)
        rate = 1.0 / max(min(window, self.ring.end - self.ring.first), 1.0)
        self.residual = (1.0 - rate) * self.residual + rate * square
        for k in range(sizes.RUNGS):
            if lengths[k] < window if self.is_floor else lengths[k] > window:
                fits.put_line(k, self.edge.value, self.edge.slope, min(self.live.fit.leverage, 1.0))
                fits.put_mean(k, self.live.fit.mean, min(self.live.fit.mean_leverage, 1.0))

    def inflation(self) -> float:
        """How many times more this fit's residuals would trouble a long fit than the noise does.

        Under a floor, all that is faster counts as noise. σ² is only the fastest part of it,
        and the ratio of the two is about the number of readings for which it stays correlated.
        """
        ratio = max(self.residual / self.noise.variance, 1.0)
        longest = max(self.halfwidth / self.clock.spacing / SPANS_PER_HALFWIDTH, 1.0)
        return ratio * min(ratio, max(longest / self.noise.correlation.memory, 1.0))

    def sync(self, archive: Archive) -> None:
        FixedFit.sync(self, archive)
        if archive.section("floor" if self.is_floor else "ceiling", 1):
            self.residual = archive.number(self.residual)

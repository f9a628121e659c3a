"""The paper's smoother: one fit, with a fixed or a periodically selected halfwidth."""

from __future__ import annotations

from streamks._core.halfwidth.plugin import Selector
from streamks._core.halfwidth.trailing_asr import TrailingASR
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.regression.boundary_fit import BoundaryFit
from streamks._core.regression.local_fit import Fit
from streamks._core.regression.ring import Ring
from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive
from streamks._core.tracker import Tracker
from streamks._inputs.options import Options

FIRST_HALFWIDTH = 4.0  # readings, until ASR(h) can tell
LEAST_HALFWIDTH = 1.5  # readings: any less and the fit only repeats the newest reading
EAGER = 64  # a stream this young is re-selected at every reading


class FixedFit(Tracker):
    """A local line of a fixed halfwidth."""

    def __init__(self, clock: Clock, noise: Noise, options: Options) -> None:
        Tracker.__init__(self, clock, noise)
        self.ring = Ring(options.ring_length, options.ring_limit)
        self.live = BoundaryFit(self.ring)
        self.lagged = BoundaryFit(self.ring)
        self.has_lag = options.lag > 0
        self.halfwidth = options.halfwidth or 0.0

    def add(self, t: float, y: float, target: float) -> None:
        if self.live.needs_room(t, target, self.halfwidth):
            self.ring.grow()
        self.ring.push(t, y)
        self._select()
        self._read(self.live, t, self.edge)

    def look_back(self, target: float, out: Readout) -> None:
        self._read(self.lagged, target, out)

    def restart(self) -> None:
        self.ring.clear()
        self.live.window.clear()
        self.lagged.window.clear()

    def sync(self, archive: Archive) -> None:
        Tracker.sync(self, archive)
        if not archive.section(self.role + "fit", 1):
            return
        self.ring.sync(archive)
        self.live.sync(archive)
        if self.has_lag:
            self.lagged.sync(archive)

    def _select(self) -> None:
        """A fixed halfwidth stays as it is."""

    def _read(self, boundary: BoundaryFit, at: float, out: Readout) -> None:
        boundary.follow(at, self.halfwidth, self.ring.first, self.ring.end)
        boundary.fit.line()
        out.time, out.halfwidth = at, boundary.halfwidth
        out.value, out.slope = boundary.fit.value, boundary.fit.slope
        variance, bias = boundary.fit.variance(), boundary.fit.bias()
        square_curvature = self._bend(boundary.fit, out)
        out.ese = variance * self.noise.variance + bias * bias * square_curvature  # Eq. 10

    def _bend(self, fit: Fit, out: Readout) -> float:
        """Set the curvature, and return an estimate of its square."""
        fit.parabola()
        out.curvature = fit.curvature
        chance = fit.curvature_variance * self.noise.variance
        return max(fit.curvature * fit.curvature - chance, 0.0)


class SelectedFit(FixedFit):
    """A local line whose halfwidth is re-selected by the plug-in, by fitted ASR or by Rice."""

    def __init__(self, clock: Clock, noise: Noise, options: Options) -> None:
        FixedFit.__init__(self, clock, noise, options)
        sides = _sides(options.window_length)
        self.asr = TrailingASR(self.ring, Fit(), sides, options.window_length)
        self.selector = Selector(self.asr, len(sides))
        self.by_plugin = options.selector == "plugin"
        self.by_rice = options.selector == "rice"
        self.least = options.least_halfwidth
        self.most = options.most_halfwidth
        self.period = options.reselect_every
        self.wait = 0
        self.chosen = 0.0

    def restart(self) -> None:
        FixedFit.restart(self)
        self.asr.clear(True)

    def sync(self, archive: Archive) -> None:
        FixedFit.sync(self, archive)
        if archive.section("asr", 1):
            self.asr.sync(archive)
        if not archive.section("selection", 1):
            return
        self.wait = archive.integer(self.wait, 0, self.period)
        self.chosen = archive.number(self.chosen)
        self.halfwidth = archive.number(self.halfwidth)
        self.selector.curvature = archive.number(self.selector.curvature)

    def _select(self) -> None:
        self.asr.advance(0.0, 0.0)
        self.wait -= 1
        if self.wait > 0 and self.ring.end - self.ring.first >= min(EAGER, self.ring.length):
            return
        self.wait = self.period
        chosen = self.selector.plugin(self.noise.variance)  # every selector reports its g''
        if not self.by_plugin:
            chosen = self.selector.rice() if self.by_rice else self.selector.fitted(False)
        self.chosen = max(chosen, LEAST_HALFWIDTH) if chosen > 0.0 else FIRST_HALFWIDTH
        self.halfwidth = min(max(self.chosen * self.clock.spacing, self.least), self.most)

    def _bend(self, fit: Fit, out: Readout) -> float:
        """The g''² for which the chosen halfwidth is optimal (Eq. 11), as Eq. 12 assumes."""
        out.curvature = self.selector.curvature
        h = self.chosen * self.clock.spacing
        return 15.0 * self.noise.variance / self.chosen / (h * h) / (h * h)


def _sides(window: int) -> list[int]:
    """Readings on either side of the centre, for halfwidths a factor √2 apart."""
    sides = [round(2 ** (0.5 * step)) - 1 for step in range(3, 2 * window.bit_length())]
    return [side for side in sides if 2 * side < window]

"""The paper's smoother with a periodically selected halfwidth."""

from streamks._core.gate.noise import Noise
from streamks._core.halfwidth import plugin
from streamks._core.halfwidth.curvature import Curvature
from streamks._core.halfwidth.edge_asr import EdgeASR
from streamks._core.halfwidth.fixed import FixedFit
from streamks._core.readout import Readout
from streamks._core.regression.boundary_fit import BoundaryFit
from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive
from streamks._inputs.options import Options

FIRST_HALFWIDTH = 4.0  # readings, until ASR(h) can tell
LEAST_HALFWIDTH = 1.5  # readings: any less and the fit only repeats the newest reading
EAGER = 64  # a stream this young is re-selected at every reading
PILOT_WINDOW = 4096  # readings, by default: it must remember events that come seldom


class SelectedFit(FixedFit):
    """A local line whose halfwidth is re-selected by the plug-in, by fitted ASR or by Rice.

    Attributes
    ----------
    chosen
        The selector's halfwidth, in readings, before the limits.
    """

    def __init__(self, clock: Clock, noise: Noise, options: Options) -> None:
        FixedFit.__init__(self, clock, noise, options)
        window = options.window_length
        self.period = options.reselect_every
        self.curvature = Curvature(self.ring, window, window, self.has_lag)
        trailing, is_plugin = options.window or PILOT_WINDOW, options.selector == "plugin"
        asr = self.curvature.asr
        self.pilot = EdgeASR(asr, window, trailing, self.period) if is_plugin else None
        self.by_rice = options.selector == "rice"
        self.least = options.least_halfwidth
        self.most = options.most_halfwidth
        self.wait = 0
        self.chosen = 0.0

    def restart(self) -> None:
        FixedFit.restart(self)
        self.curvature.clear()
        if self.pilot is not None:
            self.pilot.clear()

    def sync(self, archive: Archive) -> None:
        FixedFit.sync(self, archive)
        self.curvature.sync(archive)
        if self.pilot is not None and not self.pilot.sync(archive) and self.curvature.steps > 0:
            self.pilot.assume(self.curvature.selector.fitted(False), self.curvature.asr.residuals())
        version = archive.section("selection", 2)
        if not version:
            return
        self.wait = archive.integer(self.wait, 0, self.period)
        self.chosen = archive.number(self.chosen)
        self.halfwidth = archive.number(self.halfwidth)
        if version == 1:
            self.curvature.at_edge = self.curvature.at_target = archive.number(0.0)

    def _prepare(self, t: float, y: float, target: float) -> None:
        self.curvature.asr.advance(0.0, 0.0)
        if self.pilot is not None:
            shared = max(1.0 - 1.0 / self.noise.memory, 0.0)
            self.pilot.add(y, self.noise.long_run(), shared)
        self.wait -= 1
        if self.wait > 0 and self.ring.end - self.ring.first >= min(EAGER, self.ring.length):
            self.curvature.follow(t, target)
            return
        self.wait = self.period
        self.curvature.select()
        self.curvature.follow(t, target)
        self.chosen = max(self._choose(), LEAST_HALFWIDTH)
        self.halfwidth = min(max(self.chosen * self.clock.spacing, self.least), self.most)

    def _choose(self) -> float:
        if self.curvature.steps == 0:
            return FIRST_HALFWIDTH
        if self.by_rice:
            return self.curvature.selector.rice()
        fitted = self.curvature.selector.fitted(False)
        if self.pilot is None:
            return fitted
        bend = plugin.bend_of(self.curvature.lagged.fit, self.clock.spacing, self.pilot.variance())
        return plugin.edge_halfwidth(bend, self.pilot.halfwidth(fitted))

    def _bend(self, boundary: BoundaryFit, seen: float, out: Readout) -> float:
        out.curvature = self.curvature.estimate(boundary is self.lagged)
        return self._implied(self.chosen)

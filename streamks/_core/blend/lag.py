"""The blend's estimate at a lag."""

import math

from streamks._core import sizes
from streamks._core.blend.blend import Blend
from streamks._core.blend.lagged_fits import LaggedFits
from streamks._core.blend.limits import Limited
from streamks._core.gate.layers import Singles
from streamks._core.gate.network import Network
from streamks._core.readout import Readout
from streamks._core.state.archive import Archive, zeros
from streamks._core.tracker import Tracker
from streamks._inputs.options import Options


class Lagged(Tracker):
    """Fits at the lagged time, shared out by a second network of the gate's shape.

    Attributes
    ----------
    place
        In the ring, of the first reading that is not before the lagged time.
    recent
        By how much each fit's square leave-one-out residual has lately exceeded the mixture's.
    """

    def __init__(self, blend: Blend, network: Network, options: Options) -> None:
        self.blend, self.network = blend, network
        Tracker.__init__(self, self.blend.clock, self.blend.noise)
        is_limited = options.min_halfwidth or options.max_halfwidth
        self.limited = Limited(blend, options) if is_limited else None
        self.edge = self.blend.edge if self.limited is None else self.limited.edge
        self.live = self.blend.fits if self.limited is None else self.limited.fits
        self.ladder = LaggedFits([self.blend.lengths[k] for k in range(sizes.RUNGS)], options)
        self.fits = self.ladder.fits
        self.lag = min(options.lag, 128)  # the longest that the network was trained on
        self.recent = zeros(sizes.FITS)
        self.place = 0

    def add(self, t: float, y: float, target: float) -> None:
        if self.limited is not None:
            self.limited.add(t, y, target)
        self.ladder.add(t, y, target)

    def look_back(self, target: float, out: Readout) -> None:
        self.ladder.refit(target, self.clock.spacing, self.live)
        self.place = max(self.place, self.ladder.ring.first)
        while self.place < self.ladder.ring.end and self.ladder.ring.time(self.place) < target:
            self.place += 1
        is_read = self.place < self.ladder.ring.end and self.ladder.ring.time(self.place) == target
        y = self.ladder.ring.value(self.place) if is_read else self.fits.value[1]
        self.place += 1 if is_read else 0
        centre = y if self.ladder.least == 0.0 else self.fits.value[0]
        if self.limited is None and not self.ladder.is_before_jump():
            self.blend.tone.turn_back(target - self.edge.time, self.fits, centre)
        else:
            self.fits.put_rest(self.fits.value[2], self.fits.slope[2], self.fits.gain[2], centre)
        self._show(target, y, is_read, self.network.inputs)
        self.network.step()
        gain = self.blend.read(target, self.fits, self.network, centre, out)
        out.halfwidth = self.ladder.halfwidth(self.network.outputs)
        if self.limited is not None:
            self.limited.confine(gain, 1.0, out)
        is_exact = self.blend.line.is_exact() and self.edge.slope == self.blend.line.slope
        if is_exact and target >= self.blend.line.time:
            out.value, out.slope, out.curvature = self.edge.value_at(target), self.edge.slope, 0.0
        elif self.blend.line.is_level() and self.limited is None:
            out.slope, out.curvature = self.edge.slope, 0.0

    def restart(self) -> None:
        if self.limited is not None:
            self.limited.restart()
        self.ladder.restart()

    def jump(self) -> None:
        if self.limited is not None:
            self.limited.jump()
        self.ladder.jump()

    def sync(self, archive: Archive) -> None:
        if self.limited is not None:
            self.limited.sync(archive)
        self.ladder.sync(archive)
        if archive.section("lag", 2):
            self.place = archive.integer(self.place, 0, self.ladder.ring.end)
            archive.numbers(self.recent, sizes.FITS)

    def _show(self, target: float, y: float, is_read: bool, x: Singles) -> None:
        """Set each fit against the mixture in the last reading's shares."""
        unit, sigma = self.noise.unit, math.sqrt(self.noise.variance)
        course = self.fits.mix(self.network.outputs, y, unit)
        miss = (y - course) / (1.0 - min(self.fits.mixed_gain, 0.75))
        apart = self.fits.value[2] - course
        scale = apart / (math.fabs(apart) + 0.01 * unit) / unit
        per_square, total = 1.0 / (unit * unit + sigma * sigma + 0.1 * miss * miss), 0.0
        for k in range(sizes.FITS):
            total += self.blend.network.outputs[k]
            if is_read:
                residual = (y - self.fits.value[k]) / (1.0 - min(self.fits.gain[k], 0.75))
                excess = min((residual * residual - miss * miss) * per_square, 16.0)
                self.recent[k] += (excess - self.recent[k]) / 24.0
            x[k] = 30.0 * self.recent[k]
            x[sizes.FITS + k] = 6.0 * (self.fits.value[k] - course) * scale
        for k in range(sizes.FITS):
            x[2 * sizes.FITS + k] = 16.0 * self.blend.network.outputs[k] / total
        at, ahead = 3 * sizes.FITS, self.ladder.cut - self.place
        x[at], x[at + 1] = math.fabs(miss) / unit, 0.0 if is_read else 3.0
        x[at + 2], x[at + 3] = self.lag / 4.0, 8.0 / self.lag
        x[at + 4] = 32.0 / (max(ahead, 0) + 2.0) if self.ladder.is_before_jump() else 0.0
        behind = max(self.place - self.ladder.start, 0) + 1.0
        x[at + 5] = 64.0 / behind if self.ladder.start > self.ladder.ring.first else 0.0
        x[at + 6], x[at + 7] = 16.0 * self.blend.gain - 2.0, 64.0 / (self.blend.age + 1.0)
        x[at + 8], x[at + 9] = 2.0 * sigma / unit - 2.0, self.noise.memory - 1.0
        x[at + 10] = (self.edge.value_at(target) - course) * scale

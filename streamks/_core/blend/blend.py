"""The default smoother: a ladder of fits, weighed by how well each predicts."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.blend.candidates import Candidates
from streamks._core.blend.ladder import Ladder
from streamks._core.blend.lag import LaggedBlend
from streamks._core.blend.limits import Limit
from streamks._core.blend.long_rungs import LongRungs
from streamks._core.blend.tone_weight import ToneWeight
from streamks._core.blend.weights import Mixer
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive
from streamks._core.tracker import Tracker
from streamks._inputs.options import Options

LEASH = 3.6  # in σ: how far the estimate may be from a reading that the guard let through
TAIL_LEASH = 100.0  # lengthens its square, for each unit of the noise's heaviness
MEMORY = 100.0  # readings over which the residuals are measured
NOISE_IN_RESIDUALS = 0.75  # below 1, as leaving noise in does less harm than flattening a signal
CORRECTION = 0.65  # the share taken of the correction for correlation, as its model is rough
LEAST_TONE_NOISE = 0.12  # in σ²: told of less, the tone follows noise that alternates
TONE_STRAIN = 0.3  # the tone's weight under a lag halves at a lag of 1/0.3 times its memory
SHARED_BIAS = 1.05  # inflates the square error: the fits' spread misses the bias they all have
EDGE_PEAK = 3.0  # A3 at the edge gives the newest reading the weight 3Δ/h
SLOPE_SPREAD = 1.0  # the share of the slopes' spread that adds to the slope's square error
SLOPE_DELAY = 0.4  # an edge line's slope is that of the signal this far back in its window


class Blend(Tracker):
    """Mixes lines and means over windows of 2 readings and up, and a tone where there is one.

    One periodically chosen halfwidth learns of a change h readings late. So here the plug-in only
    sets the prior, and the fits' prediction errors move the weights on every reading.
    """

    def __init__(self, clock: Clock, noise: Noise, options: Options) -> None:
        Tracker.__init__(self, clock, noise)
        self.ladder = Ladder(options.window_length)
        self.long_rungs = LongRungs(options.window_length)
        self.fits = Candidates()
        fine = [self.ladder.room[k] for k in range(sizes.FINE)]
        lengths = fine + [self.long_rungs.lengths[k] for k in range(sizes.FINE, sizes.RUNGS)]
        self.mixer = Mixer(lengths, noise)
        self.floor = Limit(clock, noise, options, True) if options.min_halfwidth else None
        self.ceiling = Limit(clock, noise, options, False) if options.max_halfwidth else None
        self.lagged = LaggedBlend(clock, noise, lengths, options) if options.lag else None
        self.least, self.most = options.least_halfwidth, options.most_halfwidth
        # A tone has no halfwidth to limit, and would follow the hum that a floor is set to remove.
        self.has_tone = self.floor is None and self.ceiling is None
        self.tone_weight = ToneWeight()
        self.period = options.reselect_every
        self.wait = 0
        self.residual = 0.0  # the running mean square

    def add(self, t: float, y: float, target: float) -> None:
        fresh = self.ladder.ring.end == self.ladder.ring.first
        step = 0.0 if fresh else t - self.edge.time
        in_tune = not fresh and self._score(step, y)
        self._refit(t, y, step)
        self._reselect()
        self.mixer.mix(self.fits)
        if self.has_tone:
            self._follow_tone(in_tune)
        self._read(t, y)
        if self.lagged is not None:
            self.lagged.add(t, y, target)

    def look_back(self, target: float, out: Readout) -> None:
        if self.lagged is None:
            return
        self.lagged.refit(target, self.fits)
        self.lagged.read(target, self.mixer, self._inflation(), out)
        out.curvature = self.edge.curvature
        if self.tone_weight.weight > 0.0 and not self.lagged.is_before_jump():
            back = self.edge.time - target
            # A tone turned back is only as good as its memory is long beside the lag.
            strain = TONE_STRAIN * self.tone_weight.tone.gain * back / self.clock.spacing
            weight = self.tone_weight.weight / (1.0 + strain * strain)
            value = self.tone_weight.tone.value_at(-back)
            out.value += weight * (value - out.value)
            out.slope += weight * (self.tone_weight.tone.slope_at(-back) - out.slope)
            out.curvature += (
                self.tone_weight.weight
                * self.tone_weight.tone.omega2
                * (self.tone_weight.tone.value - value)
            )

    def restart(self) -> None:
        self._clear(True)
        self.mixer.reset()
        self.tone_weight.reset()
        if self.lagged is not None:
            self.lagged.restart()

    def jump(self) -> None:
        self._clear(False)
        self.mixer.favour_levels()
        if self.lagged is not None:
            self.lagged.jump()

    def sync(self, archive: Archive) -> None:
        Tracker.sync(self, archive)
        self.ladder.sync(archive)
        self.long_rungs.sync(archive)
        if archive.section("candidates", 1):
            self.fits.sync(archive)
        self.mixer.sync(archive, "weights")
        self.tone_weight.sync(archive)
        version = archive.section("blend", 2)
        if version >= 1:
            self.wait = archive.integer(self.wait, 0, self.period)
        if version >= 2:
            self.residual = archive.number(self.residual)
            self.edge.least_slope_ese = archive.number(self.edge.least_slope_ese)
        if self.floor is not None:
            self.floor.sync(archive)
        if self.ceiling is not None:
            self.ceiling.sync(archive)
        if self.lagged is not None:
            self.lagged.sync(archive)

    def _clear(self, forget: bool) -> None:
        self.ladder.ring.clear()
        self.long_rungs.clear(forget)
        if self.floor is not None:
            self.floor.restart()
        if self.ceiling is not None:
            self.ceiling.restart()

    def _inflation(self) -> float:
        return 1.0 if self.floor is None else self.floor.inflation()

    def _score(self, step: float, y: float) -> bool:
        """Reweigh the fits and the tone by their errors. False if the tone needs a new seed."""
        for k in range(sizes.RUNGS):
            self.mixer.errors[k] = y - self.fits.value[k] - self.fits.slope[k] * step
            self.mixer.errors[sizes.RUNGS + k] = y - self.fits.value[sizes.RUNGS + k]
        error = y - self.mixer.value - self.mixer.slope * step
        self.mixer.errors[sizes.FITS] = self.mixer.errors[sizes.FITS + 1] = error
        plays = self.has_tone and self.tone_weight.can_play(step)
        if plays:
            variance = max(self.noise.long_run(), LEAST_TONE_NOISE * self.noise.variance)
            self.mixer.errors[sizes.FITS + 1] = self.tone_weight.tone.add(
                step, y, variance, self.clock.spacing
            )
        self.mixer.learn(self.fits, self._inflation() * self.noise.loudness())
        return plays and self.tone_weight.play(self.mixer)

    def _refit(self, t: float, y: float, step: float) -> None:
        self.ladder.add(t, y, step, self.clock.spacing, self.mixer.slope, self.fits)
        self.long_rungs.add(t, y, step, self.clock.spacing, self.fits)
        if self.ladder.holds_everything():  # too few blocks yet, and no longer history to use
            top, mean = sizes.FINE - 1, sizes.RUNGS + sizes.FINE - 1
            for k in range(sizes.FINE, sizes.RUNGS):
                self.fits.put_line(
                    k, self.fits.value[top], self.fits.slope[top], self.fits.gain[top]
                )
                self.fits.put_mean(k, self.fits.value[mean], self.fits.gain[mean])
        if self.floor is not None:
            self.floor.impose(t, y, self.mixer.lengths, self.fits)
        if self.ceiling is not None:
            self.ceiling.impose(t, y, self.mixer.lengths, self.fits)

    def _reselect(self) -> None:
        self.wait -= 1
        if self.wait <= 0:
            self.wait = self.period
            self.mixer.set_prior(self.long_rungs.plugin_window(self.noise.long_run()))

    def _follow_tone(self, in_tune: bool) -> None:
        self.tone_weight.tone.watch(self.mixer.value, self.mixer.slope)
        if not in_tune:
            ese = self.noise.through(self.mixer.gain)
            self.tone_weight.reseed(self.mixer.value, self.mixer.slope, ese, self.clock.spacing)
            self.mixer.whitener.copy(sizes.FITS, sizes.FITS + 1)

    def _read(self, t: float, y: float) -> None:
        weight = self.tone_weight.weight
        rest = 1.0 - weight
        apart = self.tone_weight.tone.value - self.mixer.value
        gain = rest * self.mixer.gain + weight * self.tone_weight.tone.gain
        spread = rest * (self.mixer.spread + weight * apart * apart)
        self.edge.time = t
        self.edge.value = self.mixer.value + weight * apart
        self.edge.slope = rest * self.mixer.slope + weight * self.tone_weight.tone.slope
        self.edge.curvature = rest * self._curvature() + weight * self.tone_weight.tone.curvature()
        self.edge.ese = SHARED_BIAS * (self._inflation() * self.noise.through(gain) + spread)
        window = min(2.0 * EDGE_PEAK / max(gain, 1e-9), self.mixer.lengths[sizes.RUNGS - 1])
        self.edge.halfwidth = min(max(0.5 * window * self.clock.spacing, self.least), self.most)
        swing = weight * self.tone_weight.tone.omega2 * self.edge.ese
        self.edge.least_slope_ese = 0.0
        self.edge.least_slope_ese = (
            self.edge.slope_ese() + SLOPE_SPREAD * self.mixer.slope_spread + swing
        )
        if self.floor is None:
            self.edge.value += CORRECTION * self.mixer.whitener.correction(min(gain, 1.0))
            self._keep_close(y, gain)

    def _keep_close(self, y: float, gain: float) -> None:
        """The guard vouches for `y`, so residuals larger than the noise are the fits' own error."""
        residual, variance = y - self.edge.value, self.noise.variance
        self.residual += (min(residual * residual, 20.0 * variance) - self.residual) / MEMORY
        share = self.noise.correlation.true_share
        due = NOISE_IN_RESIDUALS * share * variance * (1.0 - gain)
        if share < 1.0 and due < self.residual:  # Stein's shrinkage, towards the reading
            residual *= max(due / self.residual, share) if due > 0.0 else share
            self.edge.value = y - residual
        limit = LEASH * LEASH * variance * self.noise.loudness()
        limit *= 1.0 + TAIL_LEASH * self.noise.heaviness()
        limit = max(limit, LEASH * LEASH * 12.0 * self.noise.rounding.variance())  # or in steps
        if residual * residual > limit:
            self.edge.value = y - limit / residual
            self.edge.ese = max(self.edge.ese, variance)

    def _curvature(self) -> float:
        """g'' from how the slope changes between one rung and the next."""
        change = delay = 0.0
        for k in range(sizes.RUNGS - 1):
            weight = self.mixer.weights[k]
            change += weight * (self.fits.slope[k] - self.fits.slope[k + 1])
            delay += weight * (self.mixer.lengths[k + 1] - self.mixer.lengths[k])
        return change / (SLOPE_DELAY * delay * self.clock.spacing) if delay > 0.0 else 0.0

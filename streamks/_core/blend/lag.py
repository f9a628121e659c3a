"""The blend's estimate at a lag."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.blend.candidates import Candidates
from streamks._core.blend.weights import Mixer
from streamks._core.noise.level import Noise
from streamks._core.readout import Readout
from streamks._core.regression.boundary_fit import BoundaryFit
from streamks._core.regression.ring import Ring
from streamks._core.screening.clock import Clock
from streamks._core.state.archive import Archive
from streamks._inputs.options import Options

REACH = 8  # in lags: A3 for a longer window differs little from the live fit carried back
LEAST_HALFWIDTH = 2.0  # readings
MOST_GAIN = 0.75  # keeps a leave-one-out residual finite
DOUBT = 1.6  # inflates σ²: successive leave-one-out residuals share their noise
STEEPNESS = 300.0  # whitening hides a short fit's residuals altogether if the noise alternates
LIVE_SHARE = 0.07  # the flow per reading towards the live weights


class LaggedRung:
    """One rung's A3 fit at the lagged time, linked to the next longer rung's."""

    def __init__(self, ring: Ring, rung: int, rungs: int) -> None:
        self.boundary = BoundaryFit(ring)
        self.rung = rung
        self.longer = LaggedRung(ring, rung + 1, rungs) if rung + 1 < rungs else None

    def refit(
        self, at: float, halfwidths: list[float], start: int, stop: int, fits: Candidates
    ) -> None:
        self.boundary.follow(at, halfwidths[self.rung], start, stop)
        self.boundary.fit.line()
        gain, mean_gain = self.boundary.fit.leverage, self.boundary.fit.mean_leverage
        fits.put_line(self.rung, self.boundary.fit.value, self.boundary.fit.slope, gain)
        fits.put_mean(self.rung, self.boundary.fit.mean, mean_gain)
        if self.longer is not None:
            self.longer.refit(at, halfwidths, start, stop, fits)

    def clear(self) -> None:
        self.boundary.window.clear()
        if self.longer is not None:
            self.longer.clear()

    def sync(self, archive: Archive) -> None:
        self.boundary.sync(archive)
        if self.longer is not None:
            self.longer.sync(archive)


class LaggedBlend:
    """A second blend, of fits at the lagged time, weighed by their leave-one-out residuals there.

    The live weights are only its prior: they tell which window suits the newest readings.

    Attributes
    ----------
    start, cut
        No fit crosses a jump. `start` is the first reading after the last jump that the lagged
        time has passed, and `cut`, if later, the first after the jump that it is coming to.
    """

    def __init__(self, clock: Clock, noise: Noise, lengths: list[float], options: Options) -> None:
        self.clock = clock
        self.least, self.most = options.least_halfwidth, options.most_halfwidth
        self.rungs = sum([length <= REACH * options.lag for length in lengths])
        needed = 2 * (int(max(lengths[: self.rungs])) + options.lag + 4)
        self.ring = Ring(needed, options.ring_limit if self.least > 0.0 else 0)
        self.shortest = LaggedRung(self.ring, 0, self.rungs)
        self.fits = Candidates()
        self.mixer = Mixer(lengths, noise)
        self.mixer.steepness = STEEPNESS
        self.halfwidths = list(lengths)
        self.unscored = self.start = self.cut = 0
        self.fitted_at = 0.0

    def add(self, t: float, y: float, target: float) -> None:
        if self.shortest.boundary.needs_room(t, target, self.least):
            self.ring.grow()
        self.ring.push(t, y)

    def jump(self) -> None:
        """The next reading starts a new level."""
        if not self.is_before_jump() and self.ring.end > self.ring.first:
            self.cut = self.ring.end

    def is_before_jump(self) -> bool:
        return self.cut > self.start

    def refit(self, target: float, live: Candidates) -> None:
        """Fit every rung at `target`. Call it in every step that adds readings."""
        for k in range(sizes.RUNGS):
            halfwidth = max(0.5 * self.mixer.lengths[k], LEAST_HALFWIDTH) * self.clock.spacing
            self.halfwidths[k] = min(max(halfwidth, self.least), self.most)
        self.start = max(self.start, self.ring.first)
        if self.is_before_jump() and target >= self.ring.time(self.cut):
            self.start = self.cut
        stop = self.cut if self.is_before_jump() else self.ring.end
        self.shortest.refit(target, self.halfwidths, self.start, stop, self.fits)
        if self.halfwidths[self.rungs - 1] == self.most:  # live fits are too short to carry back
            self._carry(self.fits, 0.0, self.rungs - 1)
        elif self.is_before_jump():  # the live fits have moved on to the new level
            self._carry(self.fits, target - self.fitted_at, sizes.RUNGS)
        else:
            self._carry(live, target - self.ring.time(self.ring.end - 1), sizes.RUNGS)
        self.fitted_at = target

    def read(self, target: float, live: Mixer, inflation: float, out: Readout) -> None:
        """Score the fits on the reading at `target`, if there is one, and mix them."""
        for k in range(sizes.FITS):
            self.fits.gain[k] = min(self.fits.gain[k], MOST_GAIN)
        self.unscored = max(self.unscored, self.ring.first)
        while self.unscored < self.ring.end and self.ring.time(self.unscored) < target:
            self.unscored += 1
        if self.unscored < self.ring.end and self.ring.time(self.unscored) == target:
            self.mixer.lean_on(live, LIVE_SHARE)
            self._score(self.ring.value(self.unscored), inflation)
            self.unscored += 1
        self.mixer.mix(self.fits)
        per_halfwidth = 0.0
        for k in range(sizes.RUNGS):
            weight = self.mixer.weights[k] + self.mixer.weights[sizes.RUNGS + k]
            per_halfwidth += weight / self.halfwidths[k]
        out.time, out.value, out.slope = target, self.mixer.value, self.mixer.slope
        out.ese = inflation * self.mixer.noise.through(self.mixer.gain) + self.mixer.spread
        out.halfwidth = min(max(1.0 / per_halfwidth, self.least), self.most)
        out.least_slope_ese = self.mixer.slope_spread

    def restart(self) -> None:
        self.ring.clear()
        self.shortest.clear()
        self.mixer.reset()

    def sync(self, archive: Archive) -> None:
        if archive.section("lag.fit", 1):
            self.ring.sync(archive)
            self.shortest.sync(archive)
        self.mixer.sync(archive, "lag.weights")
        if not archive.section("lag", 1):
            return
        self.unscored = archive.integer(self.unscored, 0, self.ring.end)
        self.start = archive.integer(self.start, 0, max(self.ring.end - 1, 0))
        self.cut = archive.integer(self.cut, 0, max(self.ring.end - 1, 0))
        self.fits.sync(archive)
        self.fitted_at = archive.number(self.fitted_at)

    def _carry(self, source: Candidates, step: float, longest: int) -> None:
        """Take the long rungs from those of `source` up to `longest`, moved by `step` in time."""
        for k in range(self.rungs, sizes.RUNGS):
            line = min(k, longest)
            slope, mean = source.slope[line], sizes.RUNGS + line
            self.fits.put_line(k, source.value[line] + slope * step, slope, source.gain[line])
            self.fits.put_mean(k, source.value[mean], source.gain[mean])

    def _score(self, y: float, inflation: float) -> None:
        error = 0.0
        for k in range(sizes.FITS):
            self.mixer.errors[k] = (y - self.fits.value[k]) / (1.0 - self.fits.gain[k])
            error += self.mixer.weights[k] * self.mixer.errors[k]
        self.mixer.errors[sizes.FITS] = self.mixer.errors[sizes.FITS + 1] = error
        self.mixer.learn(self.fits, DOUBT * inflation)

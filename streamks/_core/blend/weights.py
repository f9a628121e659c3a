"""Weights for the ladder's fits, learned from their errors."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.blend.candidates import Candidates
from streamks._core.blend.whitening import Whitener
from streamks._core.noise.level import Noise
from streamks._core.state.archive import Archive, zeros

SHARPNESS = 0.65  # below Bayes' 1, because neighbouring fits' errors are far from independent
GAIN_WIDENING = 0.3  # a short fit is expected to predict more noisily...
GAIN_PENALTY = 0.13  # ...and pays for that allowance, as in the likelihood's normalisation
CORRELATED_PENALTY = 0.1  # and more under correlated noise, which whitening never quite removes
LEAK = 0.1  # the price of the alternating noise that passes a short fit, unseen once whitened
SHOCK = 5.0  # in σ²: the blend's square error beyond which the weights move less
SHOCK_DAMPING = 0.007  # how much less; it also keeps noise-free data from zeroing every weight
TAIL_SHOCK = 200.0  # for each unit of the noise's heaviness, the shock comes this much sooner...
TAIL_DAMPING = 30.0  # ...and is damped this much more: a large error may be only the noise
HABIT_SHARE = 0.01  # the flow per reading back to the fits that have done well...
HABIT_MEMORY = 400.0  # ...over this many readings
FIRST_HABIT = 20.0  # readings' worth of belief in the even start
PLUGIN_SHARE = 0.0003  # the flow to the fits near the plug-in's; more helps only slow signals
PLUGIN_STRETCH = 2.0  # a blend can afford longer lines, as shorter ones take over when they fail
MEAN_WINDOW = 0.3  # a mean does best on this share of a line's window
EVEN_SHARE = 0.0007  # the flow to every fit alike, which is what notices a sudden change
MEAN_SHARE = 0.5  # means get this much of the lines' flow
JUMP_MEANS = 0.006  # after a jump, the extra weight of each long mean...
JUMP_LINES = 0.001  # ...and of each long line
WORST_MISFIT = 1e6  # keeps weights clear of denormal numbers, which are slow


def likelihood(square: float, width: float) -> float:
    """About exp(-square / 2·width), with heavier tails; unlike `exp`, it vectorises."""
    x = width / (width + min(square * 0.03125, WORST_MISFIT))
    x *= x
    x *= x
    x *= x
    return x * x


class Mixer:
    """Exponential weights with a fixed share.

    On each reading a little weight flows back to a prior, so that no fit is ever written off, and
    each weight is then multiplied by the likelihood of its fit's error.

    Attributes
    ----------
    errors
        The caller writes each fit's error here before `learn`, then the blend's and the tone's.
    variance, leak
        After `learn`, the variance of the whitened noise, and the price of each unit of gain².
    pace
        About 1 where windows of 64 do best. It scales the flows, as slow signals change slowly.
    value, slope, gain, spread, slope_spread
        The weighted means after `mix`, and the fits' weighted variances about the first two.
    """

    def __init__(self, lengths: list[float], noise: Noise) -> None:
        self.lengths = lengths
        self.noise = noise
        self.whitener = Whitener(self.noise.correlation)
        self.variance = self.leak = self.slope_spread = 0.0
        self.steepness = 0.0  # of the price of that leak, in gain⁴
        self.errors = zeros(sizes.SCORED)
        self.weights = zeros(sizes.FITS)
        self.habit = zeros(sizes.FITS)  # the weights' long-run mean
        self.inflow = zeros(sizes.FITS)
        self.value = self.slope = self.gain = self.spread = self.count = self.pace = 0.0
        self.reset()

    def reset(self) -> None:
        self.count, self.slope = FIRST_HABIT, 0.0
        self.whitener.clear()
        for k in range(sizes.FITS):
            self.weights[k] = self.habit[k] = 1.0 / sizes.FITS
        self.set_prior(0.0)

    def set_prior(self, window: float) -> None:
        """Favour the fits near the plug-in's `window` (if above 0) and those that did well."""
        window *= PLUGIN_STRETCH
        pace = 0.0
        for k in range(sizes.RUNGS):
            pace += (self.habit[k] + self.habit[sizes.RUNGS + k]) * 8.0 / math.sqrt(self.lengths[k])
        plugin, even = PLUGIN_SHARE * pace, EVEN_SHARE * math.sqrt(pace) / sizes.RUNGS
        for k in range(sizes.RUNGS):
            line = _nearness(self.lengths[k], window)
            mean = _nearness(self.lengths[k], MEAN_WINDOW * window)
            self.inflow[k] = plugin * line + even
            self.inflow[sizes.RUNGS + k] = MEAN_SHARE * (plugin * mean + even)
        self.pace = pace

    def lean_on(self, other: Mixer, share: float) -> None:
        """Take another mixer's weights as the prior."""
        for k in range(sizes.FITS):
            self.inflow[k] = share * other.weights[k] + other.inflow[k]
        self.pace = other.pace

    def favour_levels(self) -> None:
        """After a jump, the best guess is that the new level will hold."""
        self.whitener.clear()
        for k in range(sizes.FITS):
            self.weights[k] = self.inflow[k] + HABIT_SHARE * self.pace * self.habit[k]
        for k in range(sizes.FINE - 2, sizes.RUNGS):
            self.weights[k] += JUMP_LINES
            self.weights[sizes.RUNGS + k] += JUMP_MEANS
        self._normalise()

    def learn(self, fits: Candidates, inflation: float) -> None:
        """Reweigh by `errors`, as if the noise had `inflation` times its variance."""
        self.whitener.whiten(self.errors)
        variance = inflation * self.noise.level * self.noise.correlation.innovation
        error, heaviness = self.errors[sizes.FITS], self.noise.heaviness()
        per_memory = 1.0 / self.noise.correlation.memory
        leak = LEAK * max(per_memory - 1.0, 0.0)
        self.variance, self.leak = variance, leak
        # An error that no fit saw coming says less about which is best than a Gaussian claims.
        shock = max(error * error - SHOCK * variance / (1.0 + TAIL_SHOCK * heaviness), 0.0)
        scale = SHARPNESS / (variance + (SHOCK_DAMPING + TAIL_DAMPING * heaviness) * shock)
        share, widening = HABIT_SHARE * self.pace, GAIN_WIDENING
        penalty = GAIN_PENALTY + CORRELATED_PENALTY * max(1.0 - per_memory, 0.0)
        for k in range(sizes.FITS):
            gain = fits.gain[k]
            fitness = likelihood(scale * self.errors[k] * self.errors[k], 1.0 + widening * gain)
            prior = self.weights[k] + self.inflow[k] + share * self.habit[k]
            self.weights[k] = prior * fitness * (1.0 - penalty * gain)
        if leak > 0.0:
            for k in range(sizes.FITS):
                square = fits.gain[k] * fits.gain[k]
                self.weights[k] /= 1.0 + leak * square * (1.0 + self.steepness * square)
        self._normalise()

    def mix(self, fits: Candidates) -> None:
        base = fits.value[1]  # summing differences keeps a constant exactly constant
        shift = squares = slope = gain = slopes = 0.0
        for k in range(sizes.RUNGS):
            line, mean = self.weights[k], self.weights[sizes.RUNGS + k]
            of_line, of_mean = fits.value[k] - base, fits.value[sizes.RUNGS + k] - base
            shift += line * of_line + mean * of_mean
            squares += line * of_line * of_line + mean * of_mean * of_mean
            gain += line * fits.gain[k] + mean * fits.gain[sizes.RUNGS + k]
            slope += line * fits.slope[k]
            slopes += line * fits.slope[k] * fits.slope[k]
        self.value, self.slope, self.gain = base + shift, slope, gain
        self.spread = max(squares - shift * shift, 0.0)
        self.slope_spread = max(slopes - slope * slope, 0.0)

    def sync(self, archive: Archive, name: str) -> None:
        version = archive.section(name, 2)
        if not version:
            return
        archive.numbers(self.weights, sizes.FITS)
        archive.numbers(self.habit, sizes.FITS)
        archive.numbers(self.inflow, sizes.FITS)
        self.value, self.slope = archive.number(self.value), archive.number(self.slope)
        self.count, self.pace = archive.number(self.count), archive.number(self.pace)
        if version >= 2:
            self.gain = archive.number(self.gain)
            self.whitener.sync(archive)

    def _normalise(self) -> None:
        total = 0.0
        for k in range(sizes.RUNGS):
            total += self.weights[k] + self.weights[sizes.RUNGS + k]
        self.count = min(self.count + 1.0, HABIT_MEMORY)
        per_total, rate = 1.0 / total, 1.0 / self.count
        for k in range(sizes.FITS):
            self.weights[k] *= per_total
            self.habit[k] += rate * (self.weights[k] - self.habit[k])


def _nearness(length: float, window: float) -> float:
    """A bell in log window: sech² of the log ratio."""
    sech = 2.0 * length * window / (length * length + window * window)
    return sech * sech

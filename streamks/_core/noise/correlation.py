"""How the noise is correlated, read from the plateau of A4 at lags."""

from __future__ import annotations

import math

from streamks._core import sizes
from streamks._core.noise.variogram import Variogram
from streamks._core.state.archive import Archive, zeros

PERIOD = 16  # readings between fits
LAST_PLATEAU = 8  # the place of lag 24: wobble that lasts longer is signal
RATE = 0.4  # how far each fit moves the model
# A plateau is the lag of least cost: the log of v(2L)/v(L), and a little for length and for doubt.
FLAT = 0.32  # the most that it may cost
LENGTH_COST = 0.026  # per unit of log L
DOUBT_COST = 0.2  # per standard error of v
FEWEST = 20.0  # readings, and 4 for each unit of lag, before v(2L) means anything
# What rise remains at the plateau is signal where v has barely risen, and else noise still rising.
SIGNAL_SHARE = 0.6
NOISE_SHARE = 0.8
RISEN = 0.9  # the log of v(L)/v(1) at which it is all the second
# The doubts. Each fades the correlation out between its two values.
PULSES = 0.4  # mean |r| squared over mean r², which for a Gaussian is 0.64
GAUSSIAN = 0.5
SINES = 0.74  # the same, from above: for a sine it is 0.81
NO_SINES = 0.69
CYCLE = 0.58  # the lowest v within 4L, over the plateau or a peak before it
NO_CYCLE = 0.78
QUICK = 4  # a cycle with a plateau by this lag may be vibration...
VIBRATION = 10.0  # ...if its σ² is no more than this many times A4
NO_VIBRATION = 25.0
ALONE = 0.47  # the slow power over the plateau
OUTGROWN = 1.3
MILD = 4.0  # σ² over A4: mild wobble is noise even where nothing else moves
STRONG = 10.0
RIDGE = 0.03  # in A4: white noise added, so that no filter amplifies without limit
MOST_REFLECTION = 0.85  # a sharper filter is swayed by the least error in the covariances
LEAST_MEMORY = 0.04  # limits of the long-run variance over σ²
MOST_MEMORY = 100.0
NEGLIGIBLE = 0.02  # coefficients that sum to less than this, in size, are not worth applying


def _between(x: float, low: float, high: float) -> float:
    return min(max((x - low) / (high - low), 0.0), 1.0)


class Correlation:
    """An autoregression for the noise. Where noise and signal cannot be told apart, it is white.

    Attributes
    ----------
    total, innovation
        σ², and the variance left after prediction from the past, each over A4.
    memory
        The long-run variance over σ²: how many readings are worth one independent reading.
    phi, is_white
        The autoregression's coefficients, and whether they are all but 0.
    true_share
        The share of A4 that is noise, where the rest is a rough signal, such as a random walk.
    """

    def __init__(self, insists: bool) -> None:
        self.insists = insists  # that wobble is noise even where nothing else moves
        self.variogram = Variogram()
        self.doubled = [1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 0, 0]  # the place of twice each lag
        self.covariance = [1.0, *zeros(sizes.ORDER)]  # over A4
        self.work = zeros(sizes.LAGS)
        self.phi = zeros(sizes.ORDER)
        self.total = self.innovation = self.memory = self.true_share = 1.0
        self.is_white = True
        self.wait = PERIOD

    def add(self, t: float, y: float, level: float) -> None:
        self.variogram.add(t, y, level)
        self.wait -= 1
        if self.wait == 0:
            self.wait = PERIOD
            self._fit()
            self._solve()
            self.true_share = self._true_share()

    def sync(self, archive: Archive) -> None:
        self.variogram.sync(archive)
        if not archive.section("correlation", 1):
            return
        archive.numbers(self.covariance, sizes.ORDER + 1)
        archive.numbers(self.phi, sizes.ORDER)
        self.total, self.innovation = archive.number(self.total), archive.number(self.innovation)
        self.memory, self.true_share = archive.number(self.memory), archive.number(self.true_share)
        self.is_white = archive.integer(self.is_white, 0, 1) == 1
        self.wait = archive.integer(self.wait, 1, PERIOD)

    def _fit(self) -> None:
        """Move `covariance` towards what the variogram now shows."""
        for i in range(sizes.ORDER + 1):
            self.covariance[i] *= 1.0 - RATE
        self.covariance[0] += RATE
        j = self._plateau()
        if j < 0:
            return
        variance = self._unfold(j)
        a4 = variance - (4.0 * self.work[0] - self.work[1]) / 3.0
        if not (variance > 0.0 and a4 > 0.0):
            return
        # A doubtful wobble counts in the logarithm: a tenth of a clean signal is still too much.
        ratio, belief = variance / a4, self._belief(j, variance, variance / a4)
        share = belief
        if math.fabs(ratio - 1.0) > 1e-6:
            share = (math.exp(belief * math.log(ratio)) - 1.0) / (ratio - 1.0)
        self.covariance[0] += RATE * share * (ratio - 1.0)
        for i in range(sizes.ORDER):
            self.covariance[i + 1] += RATE * share * self.work[i] / a4

    def _plateau(self) -> int:
        """The place of the lag at which v is flattest, or -1 if it is nowhere flat."""
        best, least = -1, 1.5 * FLAT if self.insists else FLAT
        for j in range(LAST_PLATEAU + 1):
            lag, count = self.variogram.lags[j], self.variogram.count[self.doubled[j]]
            low, high = self.variogram.square[j], self.variogram.square[self.doubled[j]]
            if count < FEWEST + 4.0 * lag or not (low > 0.0 and high > 0.0):
                break
            cost = math.fabs(math.log(high / low))
            if j > 0:
                cost += LENGTH_COST * math.log(lag) + DOUBT_COST * math.sqrt((lag + 2.0) / count)
            if cost < least:
                best, least = j, cost
        return best

    def _unfold(self, j: int) -> float:
        """Return σ² for a plateau at place `j`, and put c at each lag in `work`."""
        low, high = self.variogram.square[j], self.variogram.square[self.doubled[j]]
        risen = _between(math.log(low / self.variogram.square[0]), 0.0, RISEN)
        beyond = risen * NOISE_SHARE - (1.0 - risen) * SIGNAL_SHARE
        variance = low + (beyond if high > low else 0.5) * (high - low)
        signal = max(low - variance, 0.0) / self.variogram.lags[j] if high > low else 0.0
        for i in range(sizes.LAGS - 1, -1, -1):
            self.work[i] = 0.0
            if i < (self.doubled[j] if beyond >= 0.0 else j):
                noise = self.variogram.square[i] - signal * self.variogram.lags[i]
                further = self.work[self.doubled[i]] if self.doubled[i] > 0 else 0.0
                self.work[i] = 0.75 * (variance - noise) + 0.25 * further
        return variance

    def _belief(self, j: int, variance: float, ratio: float) -> float:
        """From 0 to 1, how surely the plateau is noise and not pulses, a cycle or all there is."""
        lag, lowest = self.variogram.lags[j], self.variogram.square[j]
        for i in range(j, sizes.LAGS):
            if self.variogram.lags[i] <= 4 * lag and self.variogram.count[i] > FEWEST:
                lowest = min(lowest, self.variogram.square[i])
        highest = variance
        for i in range(QUICK, j):  # a cycle's troughs are level with each other too
            highest = max(highest, CYCLE * self.variogram.square[i])
        height = max(variance, self.variogram.square[self.doubled[j]])
        outgrown = _between(self.variogram.slow_power / height, ALONE, OUTGROWN)
        outgrown = 1.0 if self.insists else outgrown
        shape = self.variogram.absolute[j] * self.variogram.absolute[j] / self.variogram.square[j]
        irregular = _between(lowest / highest, CYCLE, NO_CYCLE) * _between(shape, SINES, NO_SINES)
        vibration = outgrown * _between(ratio, NO_VIBRATION, VIBRATION) if lag <= QUICK else 0.0
        return (
            _between(shape, PULSES, GAUSSIAN)
            * max(irregular, vibration)
            * max(outgrown, _between(ratio, STRONG, MILD))
        )

    def _solve(self) -> None:
        """Levinson and Durbin's recursion."""
        self.total = self.covariance[0]
        # Measured covariances can imply a negative power at low frequencies. Make that up first.
        slowest = self.total
        for i in range(sizes.ORDER):
            slowest += 2.0 * self.covariance[i + 1]
        ridge = RIDGE + max(-slowest, 0.0)
        left = self.total + ridge
        for m in range(sizes.ORDER):
            reflection = self.covariance[m + 1]
            for i in range(m):
                reflection -= self.phi[i] * self.covariance[m - i]
                self.work[i] = self.phi[i]
            reflection = min(max(reflection / left, -MOST_REFLECTION), MOST_REFLECTION)
            for i in range(m):
                self.phi[i] -= reflection * self.work[m - 1 - i]
            self.phi[m] = reflection
            left *= 1.0 - reflection * reflection
        kept, size = 1.0, 0.0
        for i in range(sizes.ORDER):
            kept -= self.phi[i]
            size += math.fabs(self.phi[i])
        self.is_white = size < NEGLIGIBLE
        self.innovation = left * self.total / (self.total + ridge)
        memory = self.innovation / (kept * kept * self.total)
        self.memory = min(max(memory, LEAST_MEMORY), MOST_MEMORY)

    def _true_share(self) -> float:
        """Where v only rises, fit σ² + a·L + b·L³ to its first three lags."""
        for j in range(1, 6):
            if not self.variogram.square[j] > 1.08 * self.variogram.square[j - 1] > 0.0:
                return 1.0
        if self.total > 1.3 or self.variogram.count[5] < 5.0 * FEWEST:
            return 1.0
        v1, v2, v3 = self.variogram.square[0], self.variogram.square[1], self.variogram.square[2]
        b = max((v3 - 2.0 * v2 + v1) / 12.0, 0.0)
        a = v2 - v1 - 7.0 * b
        share = (v1 - a - b if a > 0.0 else (16.0 * v1 - v2) / 15.0) / v1
        return max(share, 0.01) if share < 0.8 else 1.0

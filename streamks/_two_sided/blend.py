"""The default: a ladder of local lines and cubics, each weighted by its estimated error nearby.

The estimate of the error is Eq. 14a taken reading by reading: the square residual plus twice the
reading's weight in its own fit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from streamks._options import Options
from streamks._two_sided.arrays import Floats
from streamks._two_sided.fit import VARIANCE_PER_LEVERAGE, local_fit
from streamks._two_sided.jumps import find_jumps
from streamks._two_sided.record import Curve, Record

PEAK = 0.75  # κ(0) of the parabolic kernel
SHORTEST = 2.1  # in steps: a cubic this short all but passes through the readings
RATIO = 1.62  # between rungs; a finer ladder is no more accurate, and octaves lose 1%
REACH = 64.0  # the ladder ends at fits that average this many times more readings than the best
CUBIC_STRETCH = 2.0  # a cubic averages about as many readings as a line this many times shorter
PENALTY = 2.4  # 2 is unbiased, but then a short fit wins by luck too often
NEAR, NEAR_RATE = 1.0, 0.15  # errors within about a halfwidth count in proportion
FAR, FAR_RATE, FAR_LIMIT = 8.5, 1.9, 6.6  # and distant ones by their log, so near ones can overrule
CUBIC_ODDS = 2.5  # log prior odds of a cubic over a line
LONGER_ODDS = 0.4  # and of a fit e times as long
NEGLIGIBLE = 1e-9  # a fit with less weight than this has none
DERIVATIVE_STRETCH = 1.8  # derivatives are noisier than the value, and want a longer window
SPREAD = 1.0
SCALE = 1.0


class Rung(NamedTuple):
    """One fit, at the times of a record as coarse as its halfwidth allows."""

    t: Floats
    value: Floats
    leverage: Floats
    halfwidth: float  # of the line that averages as many readings
    is_cubic: bool

    def at(self, t: Floats) -> tuple[Floats, Floats]:
        if len(t) == len(self.t):
            return self.value, self.leverage
        return np.interp(t, self.t, self.value), np.interp(t, self.t, self.leverage)

    def errors(self, record: Record) -> Floats:
        """The estimated square error at each time, in σ², plus a constant."""
        value, leverage = self.at(record.t)
        return record.weight * ((record.y - value) ** 2 / record.variance + PENALTY * leverage)


def estimate(record: Record, options: Options) -> Curve:
    jumps = find_jumps(record)
    record = record._replace(begins=jumps.begins)
    rungs, cell = _ladder(record, options)
    weights = _weights(record, rungs, cell)
    index = np.arange(len(record.t), dtype=np.float64)
    centres = cell * np.arange(weights.shape[1]) + (cell - 1) / 2

    # Averaging departures from the readings leaves a constant exactly as it is.
    mean, square, leverage = np.zeros((3, len(index)))
    for rung, coarse_weight in zip(rungs, weights, strict=True):
        if coarse_weight.any():
            weight = np.interp(index, centres, coarse_weight)
            value, own = rung.at(record.t)
            departure = value - record.y
            mean += weight * departure
            square += weight * departure**2
            leverage += weight * own
    variance = VARIANCE_PER_LEVERAGE * leverage * record.variance
    square_error = SCALE * variance + SPREAD * np.maximum(square - mean**2, 0) + jumps.square_error

    logs = np.einsum("r,rc->c", np.log([rung.halfwidth for rung in rungs]), weights)
    h = np.interp(index, centres, np.exp(logs))
    h = np.clip(h, options.least_halfwidth, options.most_halfwidth)
    slope, curvature = _derivatives(
        record, np.minimum(DERIVATIVE_STRETCH * h, options.most_halfwidth)
    )
    return Curve(record.y + mean + jumps.shift, slope, curvature, square_error, h)


def _ladder(record: Record, options: Options) -> tuple[list[Rung], int]:
    """The fits, and the halfwidth in readings of the line that is best over the whole record."""
    longest = min(options.most_halfwidth, record.longest_halfwidth())
    shortest = SHORTEST * float(np.percentile(record.steps(), 25))
    h = min(max(shortest, options.least_halfwidth), options.most_halfwidth)
    rungs, coarse, least_error, best = [], record, np.inf, 1.0
    while True:
        coarse = coarse.coarsened(h)
        fit = local_fit(coarse, h)
        line = Rung(coarse.t, fit.line.copy(), fit.line_leverage.copy(), h, False)
        rungs.append(line)
        if h >= CUBIC_STRETCH * options.least_halfwidth:
            rungs.append(
                Rung(coarse.t, fit.cubic.copy(), fit.cubic_leverage.copy(), h / CUBIC_STRETCH, True)
            )
        error = float(np.sum(line.errors(record)))
        readings = PEAK * len(record.t) / float(np.sum(coarse.weight * line.leverage))
        if error < least_error:
            least_error, best = error, readings
        if h >= longest or readings > REACH * best:
            return rungs, int(best + 1.1)
        h = min(RATIO * h, options.most_halfwidth)


def _weights(record: Record, rungs: list[Rung], cell: int) -> Floats:
    """The weight of each rung in each cell of so many readings."""
    from scipy.ndimage import gaussian_filter1d

    starts = np.arange(0, len(record.t), cell)
    errors = np.array([np.add.reduceat(rung.errors(record), starts) for rung in rungs])

    def regret(cells: float) -> Floats:
        """How far each rung's error, summed over the cells about each, is above the least."""
        cells = min(cells, len(starts))
        total = gaussian_filter1d(errors, cells, truncate=3.0) * np.sqrt(2 * np.pi) * cells
        return np.asarray(total - total.min(axis=0))

    prior = [CUBIC_ODDS * rung.is_cubic + LONGER_ODDS * np.log(rung.halfwidth) for rung in rungs]
    odds = np.array(prior)[:, None] - NEAR_RATE * regret(NEAR)
    odds -= FAR_RATE * np.log1p(regret(FAR) / FAR_LIMIT)
    weights = np.exp(odds - odds.max(axis=0))
    weights[weights < NEGLIGIBLE] = 0.0
    return np.asarray(weights / weights.sum(axis=0))


def _derivatives(record: Record, h: Floats) -> tuple[Floats, Floats]:
    coarse = record.coarsened(float(h.min()))
    fit = local_fit(coarse, np.interp(coarse.t, record.t, h))
    return np.interp(record.t, coarse.t, fit.slope), np.interp(record.t, coarse.t, fit.curvature)

"""The default: a ladder of local lines and cubics, each weighted by its estimated error nearby.

The estimate of the error is Eq. 14a taken reading by reading: the square residual plus twice the
reading's weight in its own fit.
"""

from __future__ import annotations

from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamks._core import constants
from streamks._inputs.options import Options
from streamks._two_sided.arrays import Floats, batches, running_mean
from streamks._two_sided.fit import VARIANCE_PER_LEVERAGE, local_derivatives, local_fit
from streamks._two_sided.jumps import find_jumps
from streamks._two_sided.record import Curve, Record

SHORTEST = 2.1  # in steps: a cubic this short all but passes through the readings
RATIO = 1.62  # between rungs; a finer ladder is no more accurate, and octaves lose 1%
REACH = 64.0  # the ladder ends at fits that average this many times more readings than the best
CUBIC_STRETCH = 2.0  # a cubic averages about as many readings as a line this many times shorter
EXTRAPOLATION = 0.25  # 1/(RATIO⁴ - 1) cancels the h⁴ bias; a little more offsets the h⁶ term too
NEAR, NEAR_RATE = 2.7, 0.44  # errors within about this many cells count in proportion
FAR, FAR_RATE = 155, 0.52  # those within this many count by their log, so near ones can overrule
FAR_SCALE = 2.1  # in σ²: a regret that is mostly luck
LONGER_ODDS = 1.8  # prior odds grow as this power of the halfwidth, or short fits win by luck
BATCH = 2**14  # readings at a time, so that they stay in the processor's cache
NEGLIGIBLE = 1e-6  # a fit with less weight than this has none
DERIVATIVE_STRETCH = 1.5  # derivatives are noisier than the value, and want a longer window
# The square error is a sum of these two, scaled so that 95% of errors are within 1.96 stderr.
VARIANCE_SCALE = 1.2  # of the fits' mean variance
SPREAD_SCALE = 2.0  # of their spread, which stands for the bias


class Rung(NamedTuple):
    """One fit, at the times of a record as coarse as its halfwidth allows."""

    t: Floats
    value: Floats
    leverage: NDArray[np.float32]  # the ladder is most of the memory, and this needs few digits
    halfwidth: float  # of the line that averages as many readings

    def at(self, t: Floats) -> tuple[Floats, Floats]:
        """The value and the leverage at sorted times."""
        start, stop = np.searchsorted(self.t, t[[0, -1]])
        own = slice(start, stop + 1)
        if np.array_equal(t, self.t[own]):
            return self.value[own], self.leverage[own].astype(np.float64)
        around = slice(max(start - 1, 0), stop + 1)
        value = np.interp(t, self.t[around], self.value[around])
        return value, np.interp(t, self.t[around], self.leverage[around])

    def errors(self, record: Record, cell: int) -> Floats:
        """The estimated square error of each cell of so many readings, in σ², plus a constant."""
        sums = []
        for batch in batches(len(record.t), cell * max(BATCH // cell, 1)):
            value, leverage = self.at(record.t[batch])
            errors = (record.y[batch] - value) ** 2 / record.variance[batch] + 2 * leverage
            starts = np.arange(0, len(errors), cell)
            sums.append(np.add.reduceat(record.weight[batch] * errors, starts))
        return np.concatenate(sums)


def estimate(record: Record, options: Options) -> Curve:
    jumps = find_jumps(record)
    record = record._replace(begins=jumps.begins)
    value, square_error, h = _blend(record, *_ladder(record, options))
    h = np.clip(h, options.least_halfwidth, options.most_halfwidth)

    longer = np.minimum(DERIVATIVE_STRETCH * h, options.most_halfwidth)
    coarse = record.coarsened(float(longer.min()))
    derivatives = local_derivatives(coarse, np.interp(coarse.t, record.t, longer))
    slope, curvature = (np.interp(record.t, coarse.t, field) for field in derivatives)
    return Curve(value + jumps.shift, slope, curvature, square_error + jumps.square_error, h)


def _ladder(record: Record, options: Options) -> tuple[list[Rung], int]:
    """The fits, and the cell: the halfwidth, in readings, of the best line for the record."""
    longest = min(options.most_halfwidth, record.longest_halfwidth())
    shortest = SHORTEST * float(np.percentile(record.steps(), 25))
    h = min(max(shortest, options.least_halfwidth), options.most_halfwidth)
    lines, cubics = [], []
    coarse, least_error, best = record, np.inf, 1.0
    while True:
        coarse = coarse.coarsened(h)
        fit = local_fit(coarse, h)
        lines.append(Rung(coarse.t, fit.line, fit.line_leverage.astype(np.float32), h))
        if h >= CUBIC_STRETCH * options.least_halfwidth:
            leverage = fit.cubic_leverage.astype(np.float32)
            cubics.append(Rung(coarse.t, fit.cubic, leverage, h / CUBIC_STRETCH))
        error = float(np.sum(lines[-1].errors(record, BATCH)))
        readings = (
            constants.LINE_PEAK * len(record.t) / float(np.sum(coarse.weight * fit.line_leverage))
        )
        if error < least_error:
            least_error, best = error, readings
        if h >= longest or readings > REACH * best:
            rungs = [*lines, *cubics, *starmap(_extrapolated, pairwise(cubics))]
            return rungs, int(best + 1.1)  # rounded up, but not at a whole number
        h = min(RATIO * h, options.most_halfwidth)


def _extrapolated(cubic: Rung, longer: Rung) -> Rung:
    """Richardson's extrapolation: a fit of higher order for nothing, which suits smooth waves."""
    value, leverage = longer.at(cubic.t)
    excess = np.maximum(cubic.leverage - leverage, 0).astype(np.float32)
    return cubic._replace(
        value=cubic.value + EXTRAPOLATION * (cubic.value - value),
        leverage=cubic.leverage + np.float32(EXTRAPOLATION) * excess,
    )


def _blend(record: Record, rungs: list[Rung], cell: int) -> tuple[Floats, Floats, Floats]:
    """The weighted mean of the fits, its square error, and their weighted halfwidth."""
    weights = _weights(record, rungs, cell)
    centres = cell * np.arange(weights.shape[1]) + (cell - 1) / 2
    index = np.arange(len(record.t), dtype=np.float64)

    # Averaging departures from the readings leaves a constant exactly as it is.
    mean, square, leverage = np.zeros((3, len(index)))
    for batch in batches(len(index), BATCH):
        cells = slice(max(batch.start // cell - 1, 0), batch.stop // cell + 2)
        for k in np.flatnonzero(weights[:, cells].any(axis=1)):
            weight = np.interp(index[batch], centres[cells], weights[k, cells])
            value, own = rungs[k].at(record.t[batch])
            departure = value - record.y[batch]
            mean[batch] += weight * departure
            square[batch] += weight * departure**2
            leverage[batch] += weight * own
    variance = VARIANCE_PER_LEVERAGE * leverage * record.variance
    square_error = VARIANCE_SCALE * variance + SPREAD_SCALE * np.maximum(square - mean**2, 0)
    logs = np.einsum("r,rc->c", np.log([rung.halfwidth for rung in rungs]), weights)
    return record.y + mean, square_error, np.interp(index, centres, np.exp(logs))


def _weights(record: Record, rungs: list[Rung], cell: int) -> Floats:
    """The weight of each rung in each cell of so many readings."""
    from scipy.ndimage import gaussian_filter1d

    # On a long record these tables are large, so they are worked in place.
    errors = np.array([rung.errors(record, cell) for rung in rungs])
    odds = gaussian_filter1d(errors, NEAR, truncate=3.0)
    odds -= odds.min(axis=0)
    odds *= -NEAR_RATE * np.sqrt(2 * np.pi) * NEAR
    for row in errors:
        row[:] = running_mean(row, FAR) * min(FAR, len(row))
    errors -= errors.min(axis=0)
    for rung, row, far in zip(rungs, odds, errors, strict=True):
        row += LONGER_ODDS * np.log(rung.halfwidth) - FAR_RATE * np.log1p(far / FAR_SCALE)
    odds -= odds.max(axis=0)
    weights: Floats = np.exp(odds, out=odds)
    weights[weights < NEGLIGIBLE] = 0.0
    weights /= weights.sum(axis=0)
    return weights

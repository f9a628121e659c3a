"""The noise level along a record, by three-point residuals (A4)."""

from __future__ import annotations

import numpy as np

from streamks._core import constants
from streamks._two_sided.arrays import (
    Flags,
    Floats,
    running_mean,
    running_percentile,
    sampled_quantile,
)
from streamks._two_sided.colour import WHITE, Colour
from streamks._two_sided.repeats import flicker_variance

CLIP = 12.0  # in σ²: one spike or step must not wreck the average
CLIP_READINGS = 41  # the median of this many residuals sets the scale of the clip
MEDIAN_SQUARE = 0.455  # of a unit Gaussian
QUARTILE_SQUARE = 0.1015  # and the lower quartile
SPANS = (2048, 512, 128, 32)  # readings over which the noise may differ from its surroundings
SIGNIFICANT = 7.0  # 3.5 standard errors: the log of a mean of n squares has one of 2/√n
WIDER = (1, 2, 3, 2, 1)  # makes A4 skip two readings, to hear vibration that is slower than it
LEAST_VARIANCE = 1e-200  # keeps every division by σ² finite


def square_residuals(t: Floats, y: Floats, begins: Flags, colour: Colour = WHITE) -> Floats:
    """The terms of A4, with the neighbours weighted by their distance.

    A reading at the end of a segment has none of its own, and takes its neighbours'.
    """
    inner = np.flatnonzero(~(begins | np.roll(begins, -1)))
    if len(inner) == 0:
        return np.zeros_like(y)
    span = t[inner + 1] - t[inner - 1]
    later = np.divide(t[inner] - t[inner - 1], span, out=np.full_like(span, 0.5), where=span > 0)
    residual = later * (y[inner] - y[inner + 1]) + (1 - later) * (y[inner] - y[inner - 1])
    residual = colour.whiten(residual / np.sqrt(1 + later**2 + (1 - later) ** 2))
    squares = residual**2
    if not colour.is_white:
        squares += np.convolve(residual, WIDER)[2:-2] ** 2
    return np.asarray(np.interp(np.arange(len(y)), inner, colour.excess * squares))


def noise_variance(t: Floats, y: Floats, begins: Flags, colour: Colour) -> Floats:
    """σ² at each reading: the clipped mean of A4 over the longest span in which it is steady."""
    squares = square_residuals(t, y, begins, colour)
    dust = constants.FLOAT_DUST * np.maximum(np.abs(y), sampled_quantile(np.abs(y)))
    floor = np.maximum(flicker_variance(y), dust**2 + LEAST_VARIANCE)
    scale = running_percentile(squares, 50, CLIP_READINGS) / MEDIAN_SQUARE
    scale = np.maximum(scale, sampled_quantile(scale))
    clipped = np.minimum(squares, CLIP * np.maximum(scale, floor))
    variance = np.maximum(np.mean(clipped), floor)
    from_end = np.minimum(np.arange(len(y)), np.arange(len(y))[::-1])
    for span in SPANS:
        if span < len(y):
            local = np.maximum(running_mean(clipped, span), floor)
            count = np.minimum(span, span / 2 + from_end)
            surprise = np.abs(np.log(local) - np.log(variance)) * np.sqrt(count) / SIGNIFICANT
            share = np.clip(2 * surprise - 1.5, 0, 1)
            variance = (1 - share) * variance + share * local
    return np.asarray(variance)

"""The outlier guard: a spike stands clear of the readings on both sides of it."""

from __future__ import annotations

import numpy as np

from streamks._two_sided.arrays import (
    Flags,
    Floats,
    Indices,
    batches,
    run_bounds,
    running_mean,
    running_percentile,
)
from streamks._two_sided.noise import square_residuals
from streamks._two_sided.pulses import find_pulses
from streamks._two_sided.record import Record
from streamks._two_sided.repeats import flicker_variance

SIDE = 5  # readings on each side, which outvote a burst of up to four
FEWEST = 5  # readings in a segment before any can be outvoted
SUSPECT = 3.0  # in σ: only readings near a three-point residual this large are examined
THRESHOLD = 4.5  # in σ, or in the neighbours' own scatter if that is larger
MAD_TO_SIGMA = 1.4826
NEARBY = 101  # readings over which the noise's core and the share of strays are measured
QUARTILE_SQUARE = 0.1015  # of a unit Gaussian
INFLATED = 6.0  # noise that is only heavy-tailed has a variance within this many times its core's
COUNTED = 6.0  # in variances of rounding: three steps off is no spike, as counts often are
CROWDED = 0.1  # at this share of strays, runs of them get past SIDE
CROWDED_SIDE = 15  # which outvote a third of strays nearly always
BATCH = 2**16  # pairs of neighbours at a time, to bound the memory


def find_outliers(record: Record, policy: str, earlier: Flags) -> Flags:
    """Which readings to leave out, under the option `outliers`.

    `earlier` marks those left out already, among these and the record's. Where they are crowded,
    strays come in runs by chance, so that it takes more neighbours to outvote them.
    """
    spikes = np.zeros_like(record.begins)
    if policy == "keep":
        return spikes
    squares = square_residuals(record.t, record.y, record.begins)
    core = record._replace(variance=_core_variance(record, squares))
    rough = (squares > SUSPECT**2 * core.variance).astype(np.float64)
    crowded = running_mean(earlier.astype(np.float64), NEARBY)[~earlier] > CROWDED
    spikes = _find_spikes(core, (running_mean(rough, SIDE) > 0) & ~crowded, SIDE)
    if policy == "auto" and spikes.any():
        spikes &= ~find_pulses(record, spikes)
    return spikes | _find_spikes(
        core, (running_mean(rough, CROWDED_SIDE) > 0) & crowded, CROWDED_SIDE
    )


def _find_spikes(record: Record, suspected: Flags, side: int) -> Flags:
    spikes = np.zeros_like(suspected)
    if not suspected.any():
        return spikes
    first, last = run_bounds(record.begins)
    suspects = np.flatnonzero(suspected & (last - first + 1 >= FEWEST))
    for batch in batches(len(suspects), BATCH // side**2):
        i = suspects[batch]
        start = np.maximum(np.minimum(i - side, last[i] - 2 * side), first[i])
        offsets = np.arange(2 * side + 1) % (last[i] - start + 1)[:, None]
        spikes[i] = _stands_clear(record, i, start[:, None] + offsets)
    return spikes


def _core_variance(record: Record, squares: Floats) -> Floats:
    """σ², unless so many readings stray that they have inflated it; the quietest quarter tell."""
    if not record.colour.is_white:
        squares = square_residuals(record.t, record.y, record.begins, record.colour)
    # Neighbouring residuals share their readings, so that every third says nearly as much.
    core = running_percentile(squares[::3], 25, NEARBY // 2) / QUARTILE_SQUARE
    core = np.repeat(core, 3)[: len(squares)]
    grain = COUNTED * flicker_variance(record.y)
    variance = np.where(core > 0, np.minimum(record.variance, INFLATED * core), record.variance)
    return np.maximum(variance, grain)


def _stands_clear(record: Record, i: Indices, nearby: Indices) -> Flags:
    """Compare each reading with Siegel's repeated-median line through those nearby."""
    t, y = record.t[nearby] - record.t[i, None], record.y[nearby] - record.y[i, None]
    run, rise = t[:, :, None] - t[:, None, :], y[:, :, None] - y[:, None, :]
    slopes = np.divide(rise, run, out=np.zeros_like(rise), where=run != 0)
    level = y - _median(_median(slopes))[:, None] * t
    miss = _median(level)
    scatter = MAD_TO_SIGMA * _median(np.abs(level - miss[:, None]))
    noise = np.sqrt(record.variance[i])
    # A reading on a step or a bend can miss the line, but it is still its neighbours' median.
    apart = np.abs(_median(y)) > SUSPECT * noise
    return np.asarray(apart & (np.abs(miss) > THRESHOLD * np.maximum(noise, scatter)))


def _median(values: Floats) -> Floats:
    return np.sort(values)[..., values.shape[-1] // 2]

"""The outlier guard: a spike stands clear of the readings on both sides of it."""

from __future__ import annotations

import numpy as np

from streamks._two_sided.arrays import Flags, Floats, Indices, batches, run_bounds, running_mean
from streamks._two_sided.noise import square_residuals
from streamks._two_sided.pulses import find_pulses
from streamks._two_sided.record import Record

SIDE = 5  # readings on each side, which outvote a burst of up to four
FEWEST = 5  # readings in a segment before any can be outvoted
SUSPECT = 3.0  # in σ: only readings near a three-point residual this large are examined
THRESHOLD = 4.5  # in σ, or in the neighbours' own scatter if that is larger
MAD_TO_SIGMA = 1.4826
BATCH = 2048  # suspects at a time, to bound the memory


def find_outliers(record: Record, policy: str) -> Flags:
    """Which readings to leave out, under the option `outliers`."""
    if policy == "keep":
        return np.zeros_like(record.begins)
    spikes = _find_spikes(record)
    return spikes & ~find_pulses(record, spikes) if policy == "auto" and spikes.any() else spikes


def _find_spikes(record: Record) -> Flags:
    squares = square_residuals(record.t, record.y, record.begins)
    first, last = run_bounds(record.begins)
    rough = (squares > SUSPECT**2 * record.variance).astype(np.float64)
    suspects = np.flatnonzero((running_mean(rough, SIDE) > 0) & (last - first + 1 >= FEWEST))
    spikes = np.zeros(len(squares), dtype=bool)
    for batch in batches(len(suspects), BATCH):
        i = suspects[batch]
        start = np.maximum(np.minimum(i - SIDE, last[i] - 2 * SIDE), first[i])
        offsets = np.arange(2 * SIDE + 1) % (last[i] - start + 1)[:, None]
        spikes[i] = _stands_clear(record, i, start[:, None] + offsets)
    return spikes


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
    return np.sort(values)[..., SIDE]

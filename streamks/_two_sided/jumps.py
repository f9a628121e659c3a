"""Jumps, which end one segment and begin the next so that no fit smears them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from streamks._two_sided.arrays import Flags, Floats, Indices, batches
from streamks._two_sided.noise import MEDIAN_SQUARE
from streamks._two_sided.record import Record

SIDES = (4, 8, 16, 32, 64)  # readings on each side of a jump; smaller jumps need more
SUSPECT = 3.0  # in standard errors of the contrast
SIGNIFICANT = 30.0  # in σ²: how far a step must lower the square residuals of a parabola
SHARPER = 6.0  # in σ²: and by how much it must beat a smooth curve
SMOOTH_DEGREE = 5
RAMPS = (2, 4, 8, 16)
VETO = 0.0
BATCH = 2**16  # readings at a time, to bound the memory


class Jumps(NamedTuple):
    """A cut is at the likeliest place of its jump. The other places shift the mean and add error."""

    begins: Flags
    shift: Floats
    square_error: Floats


def find_jumps(record: Record) -> Jumps:
    jumps = Jumps(record.begins.copy(), np.zeros_like(record.y), np.zeros_like(record.y))
    for side in SIDES:
        suspects = _suspects(record, jumps.begins, side)
        for batch in batches(len(suspects), BATCH // (2 * side)):
            _examine(record, suspects[batch, None] + np.arange(-side, side), jumps)
    return jumps


def _suspects(record: Record, begins: Flags, side: int) -> Indices:
    """Readings at which a contrast of four means, blind to a parabola, is at its largest."""
    from scipy.ndimage import maximum_filter1d

    if len(record.y) < 2 * side:
        return np.array([], dtype=np.intp)
    half = side // 2
    sums = np.append(0.0, np.cumsum(record.y))
    sums = sums[half:] - sums[:-half]
    inner, outer = sums[side:-half] - sums[half:-side], sums[3 * half :] - sums[: -3 * half]
    i = np.arange(len(inner)) + side
    segment = np.cumsum(begins)
    score = (3 * inner - outer) ** 2 * record.weight[i] / (20 * half * record.variance[i])
    score *= segment[i - side] == segment[i + side - 1]
    usual = max(1.0, float(np.median(score)) / MEDIAN_SQUARE)  # a rough signal is not all jumps
    return i[(score > SUSPECT**2 * usual) & (score == maximum_filter1d(score, 2 * side + 1))]


def _examine(record: Record, window: Indices, jumps: Jumps) -> None:
    """Fit a parabola and a step to each window, and add the steps that stand up to `jumps`."""
    t, y = record.t[window], record.y[window]
    u = 2 * (t - t[:, :1]) / (t[:, -1:] - t[:, :1]) - 1
    basis = np.linalg.qr(np.polynomial.legendre.legvander(u, SMOOTH_DEGREE))[0]
    y = y - y[:, :1]
    terms = np.einsum("wik,wi->wk", basis, y)
    residual = y - np.einsum("wik,wk->wi", basis[..., :3], terms[:, :3])

    # The step that rises after each reading but the last, less its own parabola.
    norm = np.arange(1, u.shape[1]) - np.sum(np.cumsum(basis[:, :-1, :3], axis=1) ** 2, axis=2)
    size = -np.cumsum(residual[:, :-1], axis=1) / np.maximum(norm, 1e-9)
    gain = size**2 * norm
    gain[:, [0, -1]] = 0.0  # one reading apart from the rest is a spike
    place, best = np.argmax(gain, axis=1), np.max(gain, axis=1)

    left_over = (np.sum(residual**2, axis=1) - best) / (u.shape[1] - 4)
    noise = np.maximum(np.mean(record.variance[window] / record.weight[window], axis=1), left_over)
    smooth_gain = np.sum(terms[:, 3:] ** 2, axis=1)
    real = (best > SIGNIFICANT * noise) & (best - smooth_gain > SHARPER * noise)
    away = np.arange(u.shape[1]) - place[:, None] - 0.5
    for width in RAMPS:
        ramp = np.clip(away / width, -0.5, 0.5)
        inside = np.sum(np.einsum("wik,wi->wk", basis[..., :3], ramp) ** 2, axis=1)
        ramp_gain = np.sum(ramp * residual, axis=1) ** 2 / (np.sum(ramp**2, axis=1) - inside + 1e-9)
        real &= ramp_gain < best + VETO * noise
    real = np.flatnonzero(real)

    place, later = place[real], window[real, 1:]
    odds = np.exp((gain[real] - best[real, None]) / (2 * noise[real, None]))
    risen = np.cumsum(odds, axis=1) / np.sum(odds, axis=1, keepdims=True)
    height = size[real, place][:, None]
    jumps.begins[window[real, place + 1]] = True
    np.add.at(jumps.shift, later, height * (risen - (later >= window[real, place + 1][:, None])))
    np.add.at(jumps.square_error, later, height**2 * np.abs(risen * (1 - risen)))

"""Silences: a short one is bridged, and a long one is a gap that no fit may cross."""

from __future__ import annotations

import numpy as np

from streamks._core import constants
from streamks._two_sided.arrays import Flags, Floats, Indices, running_mean, running_percentile
from streamks._two_sided.record import Curve, Record

NEARBY_STEPS = 33
USUAL_PERCENT = 90.0  # a pause that recurs this often, as between packets, is part of the spacing


def longest_silence(t: Floats, max_gap: float | None) -> Floats:
    """How long a silence may last after each of the sorted times before it is a gap."""
    steps = np.diff(t)
    moves = steps > 0
    if max_gap is not None or not moves.any():
        return np.full(len(t), max_gap or np.finfo(float).max)
    ticks = steps[moves]
    ticks = np.minimum(ticks, running_percentile(ticks, USUAL_PERCENT, NEARBY_STEPS))
    usual = running_mean(ticks, NEARBY_STEPS)
    return constants.GAP_IN_SPACINGS * usual.take(np.append(0, np.cumsum(moves)), mode="clip")


def segments(t: Floats, silence: Floats) -> Indices:
    """How many gaps come before each time."""
    return np.append(0, np.cumsum(np.diff(t) > np.maximum(silence[:-1], silence[1:])))


def read_out(record: Record, curve: Curve, t: Floats, silence: Floats) -> tuple[Curve, Flags]:
    """The curve at the times `t`, with or without a reading, and which of them are in a gap."""
    curve_at = Curve._make(np.interp(t, record.t, field) for field in curve)
    after = np.minimum(np.searchsorted(record.t, t), len(record.t) - 1)
    i = np.flatnonzero(record.t[after] != t)
    after = after[i]
    before = np.where(record.t[after] > t[i], np.maximum(after - 1, 0), after)
    since, until = t[i] - record.t[before], record.t[after] - t[i]
    nearest = np.where(since <= until, before, after)
    away = t[i] - record.t[nearest]

    # Beyond the end of a segment, carry its line on.
    beyond = record.begins[after] | (before == after)
    for field_at, field in zip(curve_at, curve, strict=True):
        field_at[i[beyond]] = field[nearest[beyond]]
    curve_at.value[i] += beyond * curve_at.slope[i] * away
    # Away from the readings, the error in the slope and the curvature both tell.
    h = curve_at.halfwidth[i]
    curve_at.square_error[i] *= 1 + np.divide(away, h, out=np.zeros_like(h), where=h > 0) ** 2
    sag = 0.5 * curve_at.curvature[i] * np.where(beyond, away**2, since * until)
    # So does a rise across the silence that the slope does not explain, as at a jump.
    span = np.where(beyond, 1.0, since + until)
    rise = ~beyond * (curve.value[after] - curve.value[before] - curve_at.slope[i] * span)
    curve_at.square_error[i] += sag**2 + rise**2 * since * until / span**2

    stale = np.zeros(len(t), dtype=bool)
    stale[i] = (beyond & (before < after)) | (np.abs(away) > silence[i])
    return curve_at, stale

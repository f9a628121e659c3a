"""Gaps: silences across which one reading says nothing about the next."""

from __future__ import annotations

import numpy as np

from streamks._two_sided.arrays import Floats, running_mean, running_percentile

GAP_IN_SPACINGS = 50.5  # as on a stream; not whole, so that rounding never decides
NEARBY_STEPS = 33
USUAL_PERCENT = 90.0  # a pause that recurs this often, as between packets, is part of the spacing


def longest_silence(t: Floats, max_gap: float | None) -> Floats:
    """How long a silence may last after each of the sorted times before it is a gap."""
    steps = np.diff(t)
    moves = steps > 0
    if max_gap is not None or not moves.any():
        return np.full(len(t), max_gap or np.inf)
    ticks = steps[moves]
    ticks = np.minimum(ticks, running_percentile(ticks, USUAL_PERCENT, NEARBY_STEPS))
    usual = running_mean(ticks, NEARBY_STEPS)
    return GAP_IN_SPACINGS * usual.take(np.append(0, np.cumsum(moves)), mode="clip")

"""Halfwidths from the average square residual: Rice's criterion and fitted ASR.

Halfwidths are in readings here (Δ = 1), in increasing order. With `cubic`, the residuals are
those of a local cubic, and the answer is h₂, the halfwidth for estimating g''.
"""

from array import array
from collections.abc import Sequence

from streamks._core import buffers, constants
from streamks._core.buffers import Doubles

# The paper's cutoff of 2 reaches halfwidths at which the bias no longer grows as h⁴.
CUTOFF = 1.15
LINE_PEAK = constants.LINE_PEAK
LINE_VARIANCE = constants.LINE_VARIANCE
CUBIC_PEAK = constants.CUBIC_PEAK
CUBIC_VARIANCE = constants.CUBIC_VARIANCE
NEVER = float("inf")


def rice_criterion(h: float, asr: float, cubic: bool) -> float:
    """Eq. 14c."""
    freedom = 1.0 - 2.0 * (CUBIC_PEAK if cubic else LINE_PEAK) / h
    return asr / freedom if freedom > 0.0 else NEVER


def rice_index(h: Doubles, asr: Doubles, count: int, cubic: bool) -> int:
    """Which of the first `count` halfwidths minimises Rice's criterion."""
    best, least = 0, NEVER
    for j in range(count):
        criterion = rice_criterion(h[j], asr[j], cubic)
        if criterion <= least:
            best, least = j, criterion
    return best


def fitted_halfwidth(h: Doubles, asr: Doubles, count: int, cubic: bool) -> float:
    """Fit ASR ~ a·V̂(h) + b·h⁴ (Eqs. 15 and 16; h⁸ for a cubic) and minimise a·V(h) + b·h⁴."""
    last = rice_index(h, asr, count, cubic)
    cutoff = CUTOFF * rice_criterion(h[last], asr[last], cubic)
    while last < count - 1 and rice_criterion(h[last], asr[last], cubic) <= cutoff:
        last += 1
    if last == 0:
        return h[0]

    peak = CUBIC_PEAK if cubic else LINE_PEAK
    variance = CUBIC_VARIANCE if cubic else LINE_VARIANCE
    vv = vb = bb = vr = br = 0.0
    for j in range(last + 1):
        step = h[j] - h[j - 1] if j > 0 else h[1] - h[0]  # Eq. 16 wants equispaced halfwidths
        v = 1.0 + (variance - 2.0 * peak) / h[j]
        square = (h[j] / h[last]) * (h[j] / h[last])
        bias = square * square * (square * square if cubic else 1.0)
        vv += step * v * v
        vb += step * v * bias
        bb += step * bias * bias
        vr += step * v * asr[j]
        br += step * bias * asr[j]
    a = bb * vr - vb * br  # both lack the determinant, which cancels below
    b = vv * br - vb * vr
    if b <= 0.0:
        return h[last]
    order = 8.0 if cubic else 4.0
    ratio = min(max(a, 0.0) * variance / (order * h[last]), b) / b
    return max(h[last] * float(ratio ** (1.0 / (order + 1.0))), 0.5 * h[0])


def select(halfwidths: Sequence[float], asrs: Sequence[float], by_rice: bool, cubic: bool) -> float:
    """Rice's halfwidth or the fitted one, for callers outside the compiled core."""
    if not len(halfwidths) == len(asrs) > 0:
        raise ValueError("there must be one ASR for each halfwidth")
    h_owner, asr_owner = array("d", halfwidths), array("d", asrs)
    h, asr = buffers.doubles(h_owner), buffers.doubles(asr_owner)
    if by_rice:
        return h[rice_index(h, asr, len(asrs), cubic)]
    return fitted_halfwidth(h, asr, len(asrs), cubic)

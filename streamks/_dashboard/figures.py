"""Numbers spelled with the digits that they deserve."""

from __future__ import annotations

import math

import numpy as np

UNKNOWN = "–"
_MOST_DIGITS = 9
_LEAST_PLAIN = 1e-6  # below this, zeros are harder to count than an exponent is to read


def brief(number: float, sign: str = "") -> str:
    """Two or three significant digits, for a slope, a noise level or a halfwidth."""
    if not math.isfinite(number):
        return UNKNOWN
    if _LEAST_PLAIN <= abs(number) < 1:
        return np.format_float_positional(number, 2, fractional=False, trim="-", sign=bool(sign))
    return format(
        number, (sign if number else "z") + (",.0f" if 10 <= abs(number) < 1e7 else ".2g")
    )


def plus_or_minus(value: float, margin: float, noise: float) -> tuple[str, str]:
    """A value and its margin, to about a tenth of the noise, which is steadier than the margin."""
    if not math.isfinite(value):
        return UNKNOWN, UNKNOWN
    if not abs(value) * 10**-_MOST_DIGITS < noise < math.inf:
        return f"{value:.{_MOST_DIGITS}g}", "0" if margin < math.inf else UNKNOWN
    # Not from a round noise level, where the digits would come and go.
    decimals = max(0, 1 - math.floor(math.log10(noise / 0.4)))
    if decimals > _MOST_DIGITS or abs(value) >= 1e12:
        return f"{value:.5g}", brief(margin)
    return f"{value:z.{decimals}f}", f"{margin:.{decimals}f}" if margin < math.inf else UNKNOWN


def duration(seconds: float) -> str:
    for name, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds // length:.0f} {name}"
    return f"{seconds:.0f} s"

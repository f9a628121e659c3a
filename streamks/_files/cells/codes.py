"""Numbers such as -9999 and -127, which loggers write where they have no reading.

A code lies far from the readings around it. That is enough for the well-known ones. Any other
must also repeat exactly among readings that do not, since a real level would be as noisy as they
are. Zero and a converter's full scale are levels that a real signal rests at, and never codes.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

CONTEXT = 32  # earlier readings that a suspect is compared with
FAR_IN_STEPS = 10.0  # a code is this many ordinary steps from the nearest reading
FAR_IN_SIZE = 0.25  # and this share of its own size, so that 999 hPa is not far from 1001
VARIED = 5  # distinct readings, before an exact repeat is remarkable
ABSURD = 100.0  # times the largest reading: a number that is a code whatever its digits

_DIGITS = (9999, 99999, 999999, 9999999, 6999, 7999, 8888, 88888, 32767, 32768, 65535, 2**31 - 1)
_SCALED = [n / 10**shift for n in _DIGITS for shift in range(len(str(n)) - 2)]  # such as 999.9
_WELL_KNOWN = frozenset(
    [-127, -999, -99.9, -99.99, -(2**31), 2**32 - 1, *_SCALED, *(-code for code in _SCALED)]
)
_OVERFLOW = 1e30  # instruments write 9.9e37, and loggers the largest float
_ALSO_READINGS = (85.0, 99.0, 99.9, 99.99, 999.0)
_FULL_SCALE = tuple(2.0**bits - 1 for bits in range(8, 16))

Floats = NDArray[np.float64]


def find(readings: Floats, earlier: Sequence[float], known: Sequence[float]) -> list[float]:
    """The codes among `readings`, given the channel's `earlier` readings and `known` codes.

    >>> find(np.array([18.1, -127, 18.0, -9999]), [17.9], [])
    [-9999.0, -127.0]
    """
    around = np.concatenate([earlier, readings])
    around = around[np.isfinite(around)]
    if not around.size:
        return []
    low, high = around.min(), around.max()
    suspects = _WELL_KNOWN.union(known) if known else _WELL_KNOWN
    if low == high or high - low > FAR_IN_SIZE * min(abs(low), abs(high)):
        return [code for code in _search(around, suspects) if code in readings]
    return []


def _search(around: Floats, suspects: frozenset[float]) -> list[float]:
    listed = {*suspects.intersection(around.tolist()), *around[np.abs(around) > _OVERFLOW].tolist()}
    others = around[~np.isin(around, list(listed))] if listed else around
    codes = []
    for extreme in (others.min(), others.max()) if others.size > VARIED else ():
        rest = others[others != extreme]
        if others.size - rest.size > 1 and _is_implausible(extreme, rest):
            codes.append(float(extreme))
            others = rest
    return codes + [float(code) for code in sorted(listed) if _is_far(code, others)]


def _is_far(code: float, others: Floats) -> bool:
    if not others.size:
        return not 0 < code < 9999  # 999.9 may be a first reading
    gap = np.abs(others - code).min()
    if gap <= FAR_IN_SIZE * abs(code):
        return False
    return others.size < 2 or bool(gap > FAR_IN_STEPS * np.median(np.abs(np.diff(others))))


def _is_implausible(repeated: float, others: Floats) -> bool:
    """Whether a repeated extreme is no level that these readings could have stepped to."""
    if not others.size or repeated == 0 or repeated in _FULL_SCALE:
        return False
    size = np.abs(others).max()
    if repeated in _ALSO_READINGS:  # a whole percentage may well stay at 99
        odd = repeated > 2 * size and (repeated > 100 or np.any(others % 1))
    else:
        odd = repeated < 0 <= others.min() or abs(repeated) > ABSURD * size
    return bool(odd) and _is_far(repeated, others) and len(set(others.tolist())) >= VARIED

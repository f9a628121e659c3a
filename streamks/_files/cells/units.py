"""The unit after a number, and how to bring readings in several units to one."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

# One word, with digits only as in m/s2 or cmH2O, so that 28FF4A and 2nd are not numbers.
UNIT = (
    r"(?!(?:st|nd|rd|th|[AP]M|[ap]m|[eE])\b)(?:[%°*'] ?|deg(?:rees?)? )?"
    r"[^\W\d_]{1,12}(?:2O|\^?-?[23])?(?:[/·*][^\W\d_]{1,6}(?:\^?-?[23])?){0,2}"
    r"|[%°‰]|/(?:min|[shdlL]|c?m[23]?)"
)
_FAMILIAR = re.compile(
    r"[\[(].*[\])]|[°*%].*|deg ?[CF]?|[kMmµμunh]?(s|m|g|V|A|W|Wh|Pa|Hz|N|T|bar|l|L)"
    r"(/[\w^]+)?[²³23]?|[CFK]|pp[mb]|rpm|RPM|psi|lu?x|dB\w?|min|sec|Deg [CF]|Volts?"
    r"|cm|[KMGT]i?B|rad(/s)?|degrees?"
)
_PREFIXES = {
    **{"n": 1e-9, "u": 1e-6, "μ": 1e-6, "m": 1e-3, "c": 1e-2, "h": 1e2, "": 1.0},
    **{"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12},
    **{prefix: 1024.0**power for power, prefix in enumerate(("Ki", "Mi", "Gi", "Ti"), 1)},
}
_SECONDS = {"sec": 1.0, "min": 60.0, "h": 3600.0}


def is_familiar(word: str) -> bool:
    """Whether a word is a unit even where it could be a name."""
    return _FAMILIAR.fullmatch(word) is not None


def _meanings(unit: str) -> dict[str, float]:
    """The size of `unit` in each base unit that it may be a multiple of."""
    if unit in _SECONDS:
        return {"s": _SECONDS[unit]}
    if unit in _PREFIXES and unit not in ("k", "M", "G"):  # m is a metre, but 2k is 2,000
        return {unit: 1.0}
    bare = re.sub(r"^(°|\*|'|deg(rees?)?) ?|^%$", "", unit)
    return {bare[len(p) :]: size for p, size in _PREFIXES.items() if bare.startswith(p)}


@functools.lru_cache(maxsize=256)
def factor(unit: str, wanted: str) -> float:
    """How many of `wanted` make one `unit`, or NaN. A bare number is in the wanted unit.

    >>> factor("GiB", "MiB"), factor("mV", "V"), factor("k", ""), factor("°F", "°C")
    (1024.0, 0.001, 1000.0, nan)
    """
    given, goal = _meanings(unit), _meanings(wanted)
    shared = [given[base] / goal[base] for base in sorted(given, key=len) if base in goal]
    if not shared and (not unit or (not wanted and is_familiar(unit))):
        return 1.0
    return shared[0] if shared else np.nan


def commonest(units: Sequence[str]) -> str:
    return Counter(units).most_common(1)[0][0]


def convert(values: NDArray[np.float64], units: Sequence[str], wanted: str) -> NDArray[np.float64]:
    """`values` in the unit `wanted`, with NaN for those that measure something else."""
    return np.asarray(values * [factor(unit, wanted) for unit in units])

"""The kinds of value that an option takes. Each check returns the value in its plain form."""

from __future__ import annotations

import math
import numbers
from datetime import timedelta

import numpy as np

from streamks._inputs.times import LARGEST, to_seconds


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
    return str(value)


def check_count(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number of readings; got {value!r}")
    if not least <= int(value) <= most:
        raise ValueError(f"{name} must be from {least} to {most}; got {value!r}")
    return int(value)


def check_duration(name: str, value: object, may_be_endless: bool = False) -> float | None:
    if value is None:
        return None
    if isinstance(value, timedelta | np.timedelta64):
        seconds = to_seconds(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        seconds = float(value)
    else:
        raise TypeError(f"{name} must be a number or a timedelta; got {value!r}")
    if may_be_endless and seconds == math.inf:
        return LARGEST  # strict JSON has no infinity
    if not 1 / LARGEST <= seconds <= LARGEST:
        raise ValueError(f"{name} must be positive, from 1e-30 to 1e30; got {value!r}")
    return seconds

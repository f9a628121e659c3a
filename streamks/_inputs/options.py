"""The smoother's options, checked once."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeAlias

import numpy as np

from streamks._inputs.times import LARGEST, to_seconds

Duration: TypeAlias = float | timedelta | np.timedelta64

SELECTORS = ("blend", "plugin", "asr", "rice")
OUTLIERS = ("auto", "reject", "keep")
BLEND_WINDOW = 4096
SINGLE_WINDOW = 1024  # shorter, as one halfwidth must follow the signal, and the ring is unblocked
DEFAULT_RESELECT_EVERY = 32
SHORTEST_WINDOW = 16
LONGEST_WINDOW = 2**20
LONGEST_LAG = 2**16
FIRST_RING = 64  # a ring that grows to fit a fixed halfwidth starts this long


@dataclass(frozen=True, slots=True)
class Options:
    """Valid options, with durations as plain numbers. See `Smoother` for their meaning."""

    selector: str
    halfwidth: float | None
    min_halfwidth: float | None
    max_halfwidth: float | None
    window: int | None
    reselect_every: int
    lag: int
    outliers: str
    max_gap: float | None

    @property
    def least_halfwidth(self) -> float:
        return self.min_halfwidth or 0.0

    @property
    def most_halfwidth(self) -> float:
        return self.max_halfwidth or math.inf

    @property
    def window_length(self) -> int:
        return self.window or (BLEND_WINDOW if self.selector == "blend" else SINGLE_WINDOW)

    @property
    def ring_length(self) -> int:
        """How many readings a single fit keeps at first."""
        if self.halfwidth is not None and self.window is None:
            return FIRST_RING + self.lag
        return self.window_length + self.lag

    @property
    def ring_limit(self) -> int:
        """How many it may come to keep: with no `window`, a stated halfwidth is always met."""
        stated = self.halfwidth is not None or self.min_halfwidth is not None
        return LONGEST_WINDOW if stated and self.window is None else self.ring_length


def check_options(
    *,
    selector: object = "blend",
    halfwidth: object = None,
    min_halfwidth: object = None,
    max_halfwidth: object = None,
    window: object = None,
    reselect_every: object = DEFAULT_RESELECT_EVERY,
    lag: object = 0,
    outliers: object = "auto",
    max_gap: object = None,
) -> Options:
    """Raise a TypeError or ValueError that names the first bad option."""
    options = Options(
        _choice("selector", selector, SELECTORS),
        check_duration("halfwidth", halfwidth),
        check_duration("min_halfwidth", min_halfwidth),
        check_duration("max_halfwidth", max_halfwidth, may_be_endless=True),
        None if window is None else _count("window", window, SHORTEST_WINDOW, LONGEST_WINDOW),
        _count("reselect_every", reselect_every, 1, LONGEST_WINDOW),
        _count("lag", lag, 0, LONGEST_LAG),
        _choice("outliers", outliers, OUTLIERS),
        check_duration("max_gap", max_gap, may_be_endless=True),
    )
    if options.least_halfwidth > options.most_halfwidth:
        raise ValueError(
            f"min_halfwidth ({min_halfwidth}) must not exceed max_halfwidth ({max_halfwidth})"
        )
    fixed = options.halfwidth
    if fixed is not None and not options.least_halfwidth <= fixed <= options.most_halfwidth:
        raise ValueError(f"halfwidth ({halfwidth}) lies outside min_halfwidth and max_halfwidth")
    return options


def _choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
    return str(value)


def _count(name: str, value: object, least: int, most: int) -> int:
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

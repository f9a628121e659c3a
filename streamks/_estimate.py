"""What a smoother reports."""

from __future__ import annotations

from typing import Any, Generic, NamedTuple, TypeVar

Number = TypeVar("Number")
BAND = 1.96  # standard errors either side, for 95%


class Estimate(NamedTuple, Generic[Number]):
    """The estimate for one reading, or an array of each field for many.

    Attributes
    ----------
    time
        The time estimated: a float, or for dates a `datetime` (in arrays, `datetime64[us]`), in
        UTC if the dates had a time zone. With no times it counts readings from 0.
    value, slope, curvature
        The signal g, and g' and g'' per unit of time (per second for dates).
    stderr
        The root expected square error of `value`, bias included.
    halfwidth
        The halfwidth in use, in units of time.
    noise
        σ, the standard deviation of the noise in one reading.
    status
        What became of the reading: "ok", "outlier", "missing", "stale" or "late".
    """

    time: Any
    value: Number
    slope: Number
    curvature: Number
    stderr: Number
    halfwidth: Number
    noise: Number
    status: Any

"""What a smoother reports."""

from __future__ import annotations

import math
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

Number = TypeVar("Number")
BAND = 1.96  # standard errors either side, for 95%


class _Eight(NamedTuple, Generic[Number]):
    time: Any
    value: Number
    slope: Number
    curvature: Number
    stderr: Number
    halfwidth: Number
    noise: Number
    status: Any


BESIDE = ("slope_stderr", "surprise")
FIELDS = (*_Eight._fields, *BESIDE)


class Estimate(_Eight[Number]):
    """The estimate for one reading, or an array of each field for many.

    It is a named tuple of the first eight fields. The rest are attributes beside the tuple, as in
    `os.stat_result`, so that code which unpacks it keeps working.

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
    slope_stderr
        The root expected square error of `slope`, bias included.
    surprise
        The reading less its prediction, in predictive deviations; NaN where there was none to use.
    """

    slope_stderr: Number | Any = math.nan
    surprise: Number | Any = math.nan

    def __new__(
        cls,
        time: Any,
        value: Number,
        slope: Number,
        curvature: Number,
        stderr: Number,
        halfwidth: Number,
        noise: Number,
        status: Any,
        slope_stderr: Number | float = math.nan,
        surprise: Number | float = math.nan,
    ) -> Self:
        self = tuple.__new__(cls, (time, value, slope, curvature, stderr, halfwidth, noise, status))
        self.slope_stderr, self.surprise = slope_stderr, surprise
        return self

    def to_frame(self, backend: str = "pandas") -> Any:
        """A data frame of "pandas", "polars" or "pyarrow", with a column for each field.

        Fields of several dimensions give a row for each element, which the first columns place:
        `axis0`, `axis1` and so on.
        """
        import narwhals as nw  # slow to import

        shape = np.atleast_1d(self.status).shape
        places = enumerate(np.indices(shape) if len(shape) > 1 else ())
        columns: dict[str, Any] = {f"axis{axis}": place for axis, place in places}
        columns |= {name: np.broadcast_to(getattr(self, name), shape) for name in FIELDS}
        flat = {name: column.flatten() for name, column in columns.items()}
        return nw.from_dict(flat, backend=backend).to_native()  # type: ignore[arg-type]

    def _replace(self, **changes: Any) -> Self:
        beside = {name: changes.pop(name, getattr(self, name)) for name in BESIDE}
        return type(self)(*_Eight(*self)._replace(**changes), **beside)

    __replace__ = _replace

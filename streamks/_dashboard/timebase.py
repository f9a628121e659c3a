"""What the input's times are, and how to draw and spell them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._files.cells.times import TimeMemory

_UNITS = {"day": 86_400, "h": 3600, "min": 60, "s": 1}
_UNIT_IN_STEPS = 22  # a rate is per the longest unit within this many steps: about a halfwidth


class Timebase(NamedTuple):
    """`kind` is dates, clock (times of day), numbers or rows. The others are as in the flags."""

    kind: str
    utc: bool = False
    lag: int = 0
    max_gap: float | None = None

    @classmethod
    def of(cls, clock: TimeMemory, lag: int, max_gap: float | None) -> Timebase:
        kind = {None: "rows", "numbers": "numbers", "times of day": "clock"}.get(clock.kind)
        utc = bool(clock.aware) or str(clock.kind).startswith("epoch")
        return cls(kind or "dates", utc, lag, max_gap)

    @property
    def in_seconds(self) -> bool:
        return self.kind in ("dates", "clock")

    def to_axis(self, times: NDArray[Any]) -> NDArray[np.float64]:
        """Bokeh counts dates in milliseconds."""
        if self.kind == "dates":
            return np.where(np.isnat(times), np.nan, times.astype(np.int64) / 1e3)
        return np.asarray(times * (1e3 if self.kind == "clock" else 1.0))

    def spell(self, x: float) -> str:
        """A place on the axis, as one word: ISO 8601 for a date."""
        if not self.in_seconds:
            return f"row={x:.0f}" if self.kind == "rows" else f"t={x:.15g}"
        stamp = str(np.datetime64(round(x), "ms")).removesuffix(".000")
        return stamp.partition("T")[2] if self.kind == "clock" else stamp + "Z" * self.utc

    def unit(self, step: float) -> tuple[str, int]:
        """The name and length of a unit that suits readings `step` apart on the axis."""
        if not self.in_seconds:
            return "row" if self.kind == "rows" else "t", 1
        reach = _UNIT_IN_STEPS * step / 1e3
        return next((unit for unit in _UNITS.items() if unit[1] <= reach), ("s", 1))

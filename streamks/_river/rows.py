"""Rows of named fields, with a channel for each smoothed field."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

from streamks._inputs.options import Options
from streamks._inputs.readings import is_blank, is_number, to_reading
from streamks._inputs.times import LARGEST, Timeline
from streamks._live.channel import Channel

_PLAIN = Timeline("number")
_LARGEST = LARGEST


class Rows:
    """The work of `KernelSmoother.learn_one` and `transform_one`.

    Attributes
    ----------
    last_fields, last_time
        The smoothed fields of the last row learned, and its time. Each channel has its value.
    """

    def __init__(
        self,
        options: Options,
        on: tuple[Hashable, ...] | None,
        time: Hashable | None,
        extras: tuple[str, ...],
    ) -> None:
        self.options = options
        self.on = None if on is None else frozenset(on)
        self.time = time
        self.extras = extras
        self.channels: dict[Hashable, Channel] = {}
        self.timeline = Timeline("count" if time is None else "unset")
        self.last_fields: dict[Hashable, Any] = {}
        self.last_time = 0.0

    def learn(self, x: dict[Any, Any]) -> None:
        readings = self._readings(x)
        timeline, t = self._time(x)
        self.timeline, self.last_fields, self.last_time = timeline, readings, t
        for field, y in readings.items():
            channel = self.channel(field)
            channel.step(channel.count if self.time is None else t, y)

    def transform(self, x: dict[Any, Any]) -> dict[Any, Any]:
        readings = self._readings(x)
        timeline, t = self._time(x)
        learned = t == self.last_time and self._is_last(readings)
        out = dict(x)
        for field, y in readings.items():
            channel = self.channels.get(field) or Channel(self.options)
            if learned:
                channel.settle()
            else:
                channel.try_step(channel.count if self.time is None else t, y)
            out[field] = channel.engine.out.value
            if self.extras:
                estimate = channel.estimate(timeline)
                for extra in self.extras:
                    out[self.extra_name(field, extra, x)] = getattr(estimate, extra)
        return out

    def channel(self, field: Hashable) -> Channel:
        channel = self.channels.get(field)
        if channel is None:
            channel = self.channels[field] = Channel(self.options)
        return channel

    def is_smoothed(self, field: Hashable, value: object) -> bool:
        """Whether a field that holds `value` is one to smooth."""
        if field in self.channels:
            return True
        if self.on is not None:
            return field in self.on
        return (self.time is None or field != self.time) and is_number(value)

    def extra_name(self, field: Hashable, extra: str, taken: Any) -> str:
        name = f"{field}_{extra}"
        if name in taken:
            raise ValueError(f"the extra {name!r} would overwrite the field of that name")
        return name

    def _readings(self, x: dict[Any, Any]) -> dict[Hashable, float]:
        """Convert every smoothed field first, so that a bad one leaves all channels untouched."""
        readings = {}
        for field, value in x.items():
            if self.is_smoothed(field, value):
                readings[field] = (
                    value if type(value) is float else to_reading(value, f"field {field!r}")
                )
        return readings

    def _time(self, x: dict[Any, Any]) -> tuple[Timeline, float]:
        if self.time is None:
            return self.timeline, 0.0
        t = x.get(self.time)
        if type(t) is float and self.timeline == _PLAIN and math.fabs(t) <= _LARGEST:
            return self.timeline, t
        if is_blank(t):
            raise ValueError(f"the time field {self.time!r} is missing; every row needs its time")
        return self.timeline.read(t, 0, f"field {self.time!r}")

    def _is_last(self, readings: dict[Hashable, float]) -> bool:
        if len(readings) != len(self.last_fields):
            return False
        for field, y in readings.items():
            if field not in self.last_fields:
                return False
            channel = self.channels[field]
            if y != channel.reading and not (math.isnan(y) and math.isnan(channel.reading)):
                return False
        return True

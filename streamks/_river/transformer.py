"""The river transformer."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable
from datetime import timedelta
from typing import Any, Self, TypeVar

import numpy as np
from river import base

from streamks._inputs.names import check_extras, to_names
from streamks._inputs.options import (
    DECLARED,
    DEFAULT_RESELECT_EVERY,
    Bounds,
    Codes,
    Duration,
    Wrap,
    options_among,
)
from streamks._live import saved_state
from streamks._live.saved_state import DOUBLE
from streamks._river.rows import Rows

Frame = TypeVar("Frame")


class KernelSmoother(base.Transformer):
    """Denoises the numeric fields of a stream of rows, each on its own, with no tuning.

    A row counts exactly once whichever of `transform_one` and `learn_one` comes first. A row equal
    to the last one learned, in its smoothed fields and time, is taken to be that row; any other
    is evaluated as the next reading and not kept. So with no `time`, an exact repeat that is
    transformed before it is learned gets the current estimate.

    Parameters
    ----------
    on
        The field or fields to smooth. By default every real number that is not a bool or the time.
    time
        The field that holds each row's time. By default readings are evenly spaced.
    extras
        Fields of `Estimate`, such as "slope" and "stderr", to add as `<field>_<extra>`.
    selector, halfwidth, ...
        The remaining options are those of `Smoother`.

    Examples
    --------
    >>> model = KernelSmoother(time="second", extras=["slope"])
    >>> for second in range(20):
    ...     x = {"second": second, "level": 20 + 0.5 * second, "tank": "north"}
    ...     model.learn_one(x)
    >>> out = model.transform_one(x)
    >>> round(out["level"], 3), round(out["level_slope"], 3), out["tank"]
    (29.5, 0.5, 'north')
    """

    def __init__(
        self,
        on: Hashable | Iterable[Hashable] | None = None,
        time: Hashable | None = None,
        extras: str | Iterable[str] | None = None,
        *,
        selector: str = "blend",
        halfwidth: Duration | None = None,
        min_halfwidth: Duration | None = None,
        max_halfwidth: Duration | None = None,
        window: int | None = None,
        reselect_every: int = DEFAULT_RESELECT_EVERY,
        lag: int = 0,
        outliers: str = "auto",
        max_gap: Duration | None = None,
        correlated: bool | str = "auto",
        bounds: Bounds | None = None,
        wrap: Wrap | None = None,
        missing_values: Codes | None = None,
        silence: str = "trend",
    ) -> None:
        self.on = None if on is None else to_names(on)
        self.time = time
        self.extras = check_extras(extras) or None  # () breaks river's clone
        self.selector = selector
        self.halfwidth = halfwidth
        self.min_halfwidth = min_halfwidth
        self.max_halfwidth = max_halfwidth
        self.window = window
        self.reselect_every = reselect_every
        self.lag = lag
        self.outliers = outliers
        self.max_gap = max_gap
        self.correlated = correlated
        self.bounds = bounds
        self.wrap = wrap
        self.missing_values = missing_values
        self.silence = silence
        self._check_fields()
        self._rows = Rows(options_among(vars(self)), self.on, time, self.extras or ())

    def learn_one(self, x: dict[Any, Any]) -> None:
        """Count the row `x`. Bad input raises and changes nothing."""
        self._rows.learn(x)

    def transform_one(self, x: dict[Any, Any]) -> dict[Any, Any]:
        """A copy of `x` with its fields smoothed and the extras added. Nothing changes."""
        return self._rows.transform(x)

    def learn_transform_many(self, frame: Frame) -> Frame:
        """Learn and transform each row of a pandas or polars frame in turn, and return the like."""
        from streamks._river.frames import learn_transform  # narwhals is slow to import

        result: Frame = learn_transform(self._rows, frame)
        return result

    def to_dict(self) -> dict[str, Any]:
        """The whole state, as strict JSON if the fields' names are text or integers."""
        rows = self._rows
        dumps = {name: channel.dump() for name, channel in rows.channels.items()}
        fields = [
            {"name": name, "numbers": len(data) // DOUBLE.size, "last": name in rows.last_fields}
            for name, data in dumps.items()
        ]
        return saved_state.to_dict(
            "KernelSmoother",
            rows.options,
            rows.timeline,
            b"".join([DOUBLE.pack(rows.last_time), *dumps.values()]),
            on=self.on and list(self.on),
            time_field=self.time,
            extras=self.extras and list(self.extras),
            fields=fields,
        )

    @classmethod
    def from_dict(cls, state: dict[str, Any]) -> Self:
        """Restore what `to_dict` saved. Corrupt or newer state raises a ValueError."""
        model = cls.__new__(cls)
        model.__setstate__(state)
        return model

    def clone(
        self, new_params: dict[str, Any] | None = None, include_attributes: bool = False
    ) -> Self:
        if not include_attributes:
            return super().clone(new_params)
        if new_params:
            raise ValueError("a KernelSmoother's state cannot be carried over to other parameters")
        return self.from_dict(self.to_dict())

    def __getstate__(self) -> dict[str, Any]:
        return self.to_dict()

    def __setstate__(self, state: dict[str, Any]) -> None:
        with saved_state.reading(state, "KernelSmoother"):
            options, timeline, data = saved_state.from_dict(state)
            on = state["on"] and [_hashable(name) for name in state["on"]]
            time = _hashable(state["time_field"])
            KernelSmoother.__init__(self, on, time, state["extras"], **dataclasses.asdict(options))
            rows, at = self._rows, DOUBLE.size
            rows.timeline, rows.last_time = timeline, DOUBLE.unpack_from(data)[0]
            for field in state["fields"]:
                name = _hashable(field["name"])
                start, at = at, at + DOUBLE.size * field["numbers"]
                rows.channel(name).load(data[start:at], state["format"])
                if field["last"]:
                    rows.last_fields[name] = None

    def _check_fields(self) -> None:
        if self.on == ():
            raise ValueError("on must name at least one field, or be None for every number")
        if not isinstance(self.time, Hashable):
            raise TypeError(f"time must be the name of one field; got {self.time!r}")
        if self.on is not None and self.time is not None and self.time in self.on:
            raise ValueError(f"on must not include the time field {self.time!r}")
        for name in DECLARED:
            if self.time is None and isinstance(getattr(self, name), timedelta | np.timedelta64):
                raise ValueError(f"{name} is a length of time, so time must name the time field")


def _hashable(name: Any) -> Any:
    """JSON turns a tuple into a list."""
    return tuple(map(_hashable, name)) if isinstance(name, list) else name

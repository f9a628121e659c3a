"""A data frame's rows, a column at a time."""

from __future__ import annotations

from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from streamks._inputs.readings import is_blank, to_readings
from streamks._river.rows import Rows


def learn_transform(rows: Rows, native: Any) -> Any:
    """Equal to `learn` then `transform` on each row. Bad input raises before any is learned."""
    frame = nw.from_native(native, eager_only=True)
    columns = {
        name: to_readings(_values(frame.get_column(name)), f"field {name!r}")
        for name in frame.columns
        if rows.is_smoothed(name, _sample(frame.get_column(name)))
    }
    if rows.on is not None and not columns:
        raise ValueError(f"on names no column of the frame: {sorted(map(str, rows.on))}")
    timeline, times = rows.timeline, None
    if rows.time is not None:
        if rows.time not in frame.columns:
            raise ValueError(f"the time field {rows.time!r} is not a column of the frame")
        stamps = frame.get_column(rows.time).to_native()
        timeline, times = timeline.read_many(stamps, 0, len(frame), f"field {rows.time!r}")
    names = {
        (name, extra): rows.extra_name(name, extra, frame.columns)
        for name in columns
        for extra in rows.extras
    }

    results = []
    for name, values in columns.items():
        channel = rows.channel(name)
        counted = np.arange(channel.count, channel.count + len(frame), dtype=np.float64)
        estimate = channel.run(counted if times is None else times, values, timeline)
        results.append(_like(frame.get_column(name), estimate.value))
        for extra in rows.extras:
            series = _like(frame.get_column(name), getattr(estimate, extra))
            if extra == "time" and timeline.kind == "aware":
                series = series.dt.replace_time_zone("UTC")
            results.append(series.alias(names[name, extra]))
    if len(frame):
        rows.timeline, rows.last_fields = timeline, dict.fromkeys(columns)
        rows.last_time = 0.0 if times is None else float(times[-1])
    return frame.with_columns(*results).to_native()


def _sample(series: nw.Series[Any]) -> object:
    """A value that tells whether the column holds numbers."""
    if series.dtype.is_numeric():
        return 0.0
    if series.dtype != nw.Object:
        return None
    return next((value for value in series.to_list() if not is_blank(value)), None)


def _values(series: nw.Series[Any]) -> Any:
    return series.cast(nw.Float64).to_numpy() if series.dtype.is_numeric() else series.to_list()


def _like(series: nw.Series[Any], values: NDArray[Any]) -> nw.Series[Any]:
    return nw.new_series(series.name, values, backend=series.implementation)

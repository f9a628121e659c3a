"""Smooth a fleet of sensors on Apache Spark."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from streamks._extras import require
from streamks._inputs.options import Duration

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

__all__ = ["smooth"]


def smooth(
    df: DataFrame,
    *,
    by: str | Iterable[str] | None = None,
    time: str,
    on: str | Iterable[str] | None = None,
    extras: str | Iterable[str] | None = None,
    expire_after: Duration | None = None,
    **options: Any,
) -> DataFrame:
    """A streaming or batch DataFrame with `<column>_smooth` and the extras added to every row.

    Each key has its own smoothers, which take its rows in order of time. A stream keeps them in
    Spark's state store, and is written in append mode. Names are taken literally, dots included.

    Parameters
    ----------
    by
        The column or columns that tell the sensors apart. By default all rows are one sensor's.
    time
        A timestamp, date or numeric column. A row with no time is passed on unsmoothed.
    on
        The column or columns to smooth. By default every numeric one but `by` and `time`.
    extras
        Fields of `Estimate`, such as "slope" and "status", to add as `<column>_<extra>`.
    expire_after
        In a stream, forget a key that has sent no row for this long by the cluster's clock: a
        `timedelta`, or seconds. By default keys are kept for ever.
    **options
        Those of `Smoother`.
    """
    require("spark", "pyspark", "pandas", "pyarrow")
    from streamks.spark._plan import make_plan
    from streamks.spark._query import build

    return build(df, make_plan(df, by, time, on, extras, expire_after, options))

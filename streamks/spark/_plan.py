"""The arguments of `smooth`, checked against the DataFrame's schema."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Iterable
from typing import Any

from streamks._inputs.checks import check_duration
from streamks._inputs.names import check_extras
from streamks._inputs.options import Options, check_options

with contextlib.suppress(ImportError):  # `smooth` gives the install command
    from pyspark.sql import Column, DataFrame, types

LONGEST_EXPIRY = 1e15  # milliseconds: as good as for ever, and far from overflowing Spark's clock


@dataclasses.dataclass(frozen=True)
class Plan:
    """What to compute. It is sent to the workers.

    Attributes
    ----------
    by, time, on
        Columns, as the schema spells them.
    time_type
        "timestamp", "timestamp_ntz", "date", "bigint" or "double".
    fields
        The fields of `Estimate` to add for each column of `on`.
    follows_schema
        Whether `on` was left to the schema, so that it may differ from one run to the next.
    """

    by: tuple[str, ...]
    time: str
    time_type: str
    on: tuple[str, ...]
    fields: tuple[str, ...]
    options: Options
    expire_ms: int | None
    follows_schema: bool = False

    @property
    def dated(self) -> bool:
        return self.time_type not in ("bigint", "double")

    @property
    def added(self) -> list[tuple[str, str]]:
        """Each new column's name, and the field of `Estimate` that it holds."""
        return [
            (f"{column}_{'smooth' if field == 'value' else field}", field)
            for column in self.on
            for field in self.fields
        ]

    @property
    def settings(self) -> dict[str, Any]:
        """All that must stay the same for saved state to be of use."""
        columns = {"by": sorted(self.by), "time": self.time, "on": sorted(self.on)}
        return {**columns, "time_type": self.time_type, **self.options.as_dict()}


class _Schema:
    """Finds columns as Spark does: in any letter case, unless the session is case-sensitive."""

    def __init__(self, df: DataFrame) -> None:
        self.fields = df.schema.fields
        self.exact = str(df.sparkSession.conf.get("spark.sql.caseSensitive")).lower() == "true"

    def fold(self, name: str) -> str:
        return name if self.exact else name.lower()

    def find(self, argument: str, name: object) -> types.StructField:
        if not isinstance(name, str):
            raise TypeError(f"{argument} takes a column's name; got {name!r}")
        found = [field for field in self.fields if self.fold(field.name) == self.fold(name)]
        if not found:
            names = ", ".join(repr(field.name) for field in self.fields)
            raise ValueError(f"{argument}: there is no column {name!r}; the columns are {names}")
        if len(found) > 1:
            raise ValueError(f"{argument}: {len(found)} columns are named {name!r}; rename one")
        return found[0]

    def find_all(self, argument: str, names: Any) -> dict[str, types.DataType]:
        several = isinstance(names, Iterable) and not isinstance(names, str | Column)
        found = [self.find(argument, name) for name in (names if several else [names])]
        return {field.name: field.dataType for field in found}


def make_plan(
    df: object,
    by: object,
    time: object,
    on: object,
    extras: object,
    expire_after: object,
    options: dict[str, Any],
) -> Plan:
    """Raise a TypeError or ValueError that names the first bad argument."""
    if not isinstance(df, DataFrame):
        kind = f"{type(df).__module__.partition('.')[0]}.{type(df).__name__}"
        raise TypeError(f"df must be a pyspark.sql.DataFrame; got a {kind}")
    if time is None:
        raise ValueError(
            "time must name a column, such as a row number: Spark's rows have no order"
        )
    schema = _Schema(df)
    keys = () if by is None else tuple(schema.find_all("by", by))
    clock = schema.find("time", time)
    if clock.name in keys:
        raise ValueError(f"by must not include the time column {clock.name!r}")
    plan = Plan(
        keys,
        clock.name,
        _time_type(clock),
        _smoothed(schema, on, (*keys, clock.name)),
        ("value", *check_extras(extras)),
        check_options(**options),
        _milliseconds(expire_after),
        follows_schema=on is None,
    )
    taken = {schema.fold(field.name) for field in schema.fields}
    for name, _ in plan.added:
        if schema.fold(name) in taken:
            raise ValueError(f"the new column {name!r} would clash with another; rename that one")
    return plan


def _time_type(field: types.StructField) -> str:
    kind = field.dataType
    if isinstance(kind, types.TimestampType | types.TimestampNTZType | types.DateType):
        return kind.simpleString()
    if isinstance(kind, types.NumericType):
        return "bigint" if isinstance(kind, types.IntegralType) else "double"
    raise TypeError(
        f"time: the column {field.name!r} is of type {kind.simpleString()}; "
        "cast it to a timestamp, a date or a number"
    )


def _smoothed(schema: _Schema, on: object, spoken_for: tuple[str, ...]) -> tuple[str, ...]:
    if on is None:
        numeric = [
            field for field in schema.fields if isinstance(field.dataType, types.NumericType)
        ]
        on = [field.name for field in numeric if field.name not in spoken_for]
    columns = schema.find_all("on", on)
    if not columns:
        raise ValueError(
            "there is nothing to smooth: on needs a numeric column besides by and time"
        )
    for name, kind in columns.items():
        if name in spoken_for:
            raise ValueError(f"on must not include {name!r}, which is named in by or time")
        if not isinstance(kind, types.NumericType | types.BooleanType):
            raise TypeError(
                f"on: the column {name!r} is of type {kind.simpleString()}; cast it to a number"
            )
    return tuple(columns)


def _milliseconds(expire_after: object) -> int | None:
    seconds = check_duration("expire_after", expire_after, may_be_endless=True)
    return None if seconds is None else math.ceil(min(1000 * seconds, LONGEST_EXPIRY))

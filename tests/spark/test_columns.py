from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from spark.fleet import assert_as_library, make_fleet

from streamks import Smoother
from streamks.spark import smooth

AWKWARD = [
    "9007199254740993L",
    "double('nan')",
    "-0.0d",
    "float('0.1')",
    "4.9e-324d",
    "12345678901234567890.123456789012345678",
    "timestamp'2024-11-03 05:30:00.000001Z'",  # the first 01:30 in New York
    "timestamp'2024-11-03 06:30:00.000001Z'",  # the second
    "timestamp'9999-12-31 00:00:00Z'",
    "timestamp_ntz'2024-03-10 02:30:00.000001'",  # a time of day that New York skipped
    "date'0001-01-01'",
    "interval '1 02:03:04.000005' day to second",
    "'é\"\\n'",
    "string(x'ff00')",
    "x''",
    "repeat('~,', 100)",
    "true",
    "array(9007199254740993L, null)",
    "map(timestamp'2024-11-03 06:30:00Z', array(double('-inf'), double('nan'), null))",
    "named_struct('a.b', cast(null as int), 'c d', named_struct('e', 1Y), 'f', float('nan'))",
    "parse_json('{\"a\": [1, null]}')",
]


def to_spark(spark, rows):
    import pyarrow as pa

    return spark.createDataFrame(pa.Table.from_pandas(rows))


def test_a_batch_with_several_keys_some_null(spark):
    rows = make_fleet(["a", "b", None], 120)
    rows["site"] = pd.array([2**60, 2**60 + 1, None, 0] * 90, "Int64")
    arguments = {"by": ["sensor", "site"], "time": "time", "on": ["temp", "flow"]}
    arguments |= {"extras": ["curvature", "halfwidth", "noise"], "max_gap": timedelta(minutes=5)}
    df = to_spark(spark, rows).repartition(3)
    assert_as_library(smooth(df, **arguments), rows, **arguments)


@pytest.mark.parametrize("streaming", [False, True], ids=["batch", "stream"])
def test_other_columns_come_through_unharmed(spark, stream, configure, streaming):
    columns = [f"if(id = 1, null, {value}) as c{i}" for i, value in enumerate(AWKWARD)]
    made = spark.range(3, numPartitions=1).selectExpr("id", "double(id) as y", *columns)
    made.withMetadata("y", {"unit": "K"}).write.mode("overwrite").parquet(str(stream.source))
    source = spark.read.parquet(str(stream.source))
    got = smooth(stream.rows() if streaming else source, time="id", on="y")
    assert got.dtypes == [*source.dtypes, ("y_smooth", "double")]
    assert got.schema["y"].metadata == {"unit": "K"}
    got = stream.write(got) if streaming else got.localCheckpoint()

    configure("spark.sql.session.timeZone", "UTC")  # where no two instants read alike
    as_bytes = [f"binary(string({name}))" for name in source.columns]
    before, after = (
        sorted(df.selectExpr(*as_bytes).collect(), key=lambda row: row[0]) for df in (source, got)
    )
    assert after == before


STEPS = [0, 1, 2, 4, 5, 6, 9, 10, 11, 12, 14, 15]
TIMES = {
    "timestamp_ntz": [datetime(2024, 3, 10, 1) + timedelta(minutes=10 * i) for i in STEPS],
    "date": [date(2024, 3, 5) + timedelta(days=i) for i in STEPS],
    "bigint": [1_700_000_000_000_000_001 + 7 * i for i in STEPS],
    "decimal(9, 2)": [Decimal(i) / 4 for i in STEPS],
}


@pytest.mark.parametrize("kind", TIMES)
def test_each_type_of_time_with_a_null_among_them(spark, kind):
    times, values = TIMES[kind], np.random.default_rng(0).normal(size=len(STEPS)).tolist()
    rows = [(-1, None, 1e6), *zip(STEPS, times, values, strict=True)]
    df = spark.createDataFrame(rows, f"id int, t {kind}, y double")
    df = smooth(df, time="t", on="y", extras=["slope", "time", "status"], lag=2)
    timeless, *got = sorted(df.collect())
    assert timeless == (-1, None, 1e6, None, None, None, None)
    expected = Smoother(lag=2).update_many(values, times)
    assert [row.y_smooth for row in got] == list(expected.value)
    assert [row.y_slope for row in got][2:] == list(expected.slope)[2:]
    lagged = times[:-2] if isinstance(times[0], date) else list(expected.time[2:])
    assert [row.y_time for row in got][2:] == lagged


def test_by_default_every_number_is_smoothed_under_any_name(spark):
    names = ["row", "Time", "temp.in C", "a`b", "y0", "note", "note", "flag"]
    rows = [(7, i, i * i % 5, Decimal(i % 3) / 4, 0.5 * i, "x", "y", True) for i in range(20)]
    rows[5] = (7, 5, None, None, None, None, None, None)
    schema = "a int, b int, c smallint, d decimal(5, 2), e float, f string, g string, h boolean"
    df = smooth(spark.createDataFrame(rows, schema).toDF(*names), by="ROW", time="time")
    assert df.columns == [*names, "temp.in C_smooth", "a`b_smooth", "y0_smooth"]
    got = sorted(df.collect(), key=lambda row: row[1])
    assert [row[:8] for row in got] == rows
    for i in (2, 3, 4):
        expected = Smoother().update_many([row[i] for row in rows], range(20))
        assert [row[i + 6] for row in got] == list(expected.value)


def test_ties_in_time_do_not_depend_on_partitioning(spark):
    rows = make_fleet(["a", "b"], 100).assign(time=np.arange(200) // 10)
    df = to_spark(spark, rows)
    one, other = (
        sorted(smooth(each, by="sensor", time="time", on="temp").collect())
        for each in (df.coalesce(1), df.orderBy("temp").repartition(3))
    )
    assert one == other


def test_types_that_parquet_cannot_hold(spark):
    from pyspark.ml.linalg import Vectors

    odd = ["null", "make_interval(1, 2, 3)", "map()", "named_struct('a', 1, 'A', 2)"]
    df = spark.createDataFrame([(0, 1.0, Vectors.sparse(3, {1: 2.5}))], ["id", "y", "vector"])
    df = df.selectExpr("*", *(f"{value} as c{i}" for i, value in enumerate(odd)))
    got = smooth(df, time="id", on="y").drop("y_smooth")
    assert got.dtypes == df.dtypes
    as_text = [f"string({name})" for name in df.columns]
    assert got.selectExpr(*as_text).collect() == df.selectExpr(*as_text).collect()


def test_no_rows(spark):
    assert smooth(spark.range(0).selectExpr("id", "1.5d as y"), time="id").collect() == []


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"time": None}, ValueError, "no order"),
        ({"time": "when"}, ValueError, "no column 'when'; the columns are 'id', 'y'"),
        ({"time": "text"}, TypeError, "'text' is of type string"),
        ({"by": ["id"]}, ValueError, "by must not include the time column"),
        ({"by": 3}, TypeError, "by takes a column's name; got 3"),
        ({"by": "twin"}, ValueError, "2 columns are named 'twin'"),
        ({"by": "y", "on": None}, ValueError, "nothing to smooth"),
        ({"on": []}, ValueError, "nothing to smooth"),
        ({"on": "id"}, ValueError, "on must not include 'id'"),
        ({"on": "text"}, TypeError, "'text' is of type string"),
        ({"extras": "slope"}, ValueError, "'y_slope' would clash"),
        ({"extras": "speed"}, ValueError, "extras must be among .*; got 'speed'"),
        ({"expire_after": "1 hour"}, TypeError, "expire_after must be a number or a timedelta"),
        ({"expire_after": 0}, ValueError, "expire_after must be positive"),
        ({"lag": -1}, ValueError, "lag must be from 0"),
        ({"halfwith": 3}, TypeError, "no option 'halfwith'; the options are selector, halfwidth"),
    ],
)
def test_bad_arguments_are_named_before_any_job_runs(spark, arguments, error, message):
    df = spark.sql("select 1 id, 2.5 y, '' text, '' Y_Slope, '' twin, '' twin")
    with pytest.raises(error, match=message):
        smooth(df, **{"time": "id", "on": "y", **arguments})


def test_things_of_the_wrong_kind(spark):
    with pytest.raises(TypeError, match=r"must be a pyspark\.sql\.DataFrame; got a pandas\."):
        smooth(pd.DataFrame(), time="id")
    df = spark.range(1)
    with pytest.raises(TypeError, match="by takes a column's name; got Column"):
        smooth(df, by=df["id"], time="id")

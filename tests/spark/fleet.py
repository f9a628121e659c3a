"""Made-up fleets, the library's answer for them, and a stream to feed them through.

As a script, given a stream's folder and the arguments of `smooth` as JSON, it resumes that stream.
"""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from streamks import Smoother
from streamks.spark import smooth

# New York's clocks go back a minute later, so local times of day repeat.
START = pd.Timestamp("2024-11-03T05:59:00Z")
QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"  # short jobs never repay the full compiler


def start_session(warehouse):
    from pyspark.sql import SparkSession

    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": QUICK_JVM,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.session.timeZone": "America/New_York",
        "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
        "spark.sql.warehouse.dir": str(warehouse),
    }
    return SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()


def make_fleet(sensors, readings, seed=0):
    """Rows in order of time, with spikes and missing readings. `id` numbers them."""
    rng = np.random.default_rng(seed)
    count = len(sensors) * readings
    microseconds = np.cumsum(rng.integers(1, 3_000_000 // len(sensors), count))
    rows = pd.DataFrame({"id": range(count), "sensor": list(sensors) * readings})
    rows["time"] = START + pd.to_timedelta(microseconds, unit="us")
    rows["temp"] = rng.normal(5 * np.sin(microseconds / 3e7)) + 80 * (rng.random(count) < 0.02)
    rows["flow"] = np.where(rng.random(count) < 0.1, np.nan, rng.normal(3, 1, count))
    return rows


def assert_as_library(got, rows, by, time, on, extras=(), **options):
    """Spark's `got` must hold each of `rows` once, as a `Smoother` a key gives in that order."""
    got = got.toArrow().to_pandas().set_index("id")
    assert sorted(got.index) == sorted(rows["id"])
    for _, group in rows.groupby(by or np.zeros(len(rows)), dropna=False):
        for column in on:
            estimate = Smoother(**options).update_many(group[column], group[time])
            for field in ("value", *extras):
                name = f"{column}_{'smooth' if field == 'value' else field}"
                actual = got.loc[group["id"], name]
                actual = actual.dt.tz_convert(None) if hasattr(actual.dtype, "tz") else actual
                np.testing.assert_array_equal(actual.to_numpy(), getattr(estimate, field), name)


class Stream:
    """A query from Parquet files, a micro-batch each, to Parquet files."""

    def __init__(self, spark, folder):
        self.spark = spark
        self.source, self.sink, self.checkpoint = (folder / n for n in ("in", "out", "checkpoint"))
        self.source.mkdir(exist_ok=True)

    def add(self, *batches):
        for rows in batches:
            number = len(list(self.source.iterdir()))
            path = self.source / f"{number}.parquet"
            shuffled = rows.sample(frac=1, random_state=number)
            shuffled.to_parquet(path, index=False, coerce_timestamps="us")
            os.utime(path, (number, number))  # Spark takes the oldest file first

    def rows(self):
        schema = self.spark.read.parquet(str(self.source)).schema
        reader = self.spark.readStream.schema(schema).option("maxFilesPerTrigger", 1)
        return reader.parquet(str(self.source))

    def write(self, df):
        """Run until every file is done, and return all that has ever been written."""
        writer = df.writeStream.option("checkpointLocation", str(self.checkpoint))
        query = writer.trigger(availableNow=True).start(str(self.sink))
        try:
            assert query.awaitTermination(300)
        finally:
            query.stop()
        return self.written()

    def written(self):
        return self.spark.read.parquet(str(self.sink))

    def state(self):
        return self.spark.read.format("statestore").load(str(self.checkpoint))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    stream = Stream(start_session(folder / "warehouse"), folder)
    stream.write(smooth(stream.rows(), **json.loads(sys.argv[2])))

"""Time `streamks.spark.smooth` against a stateful operator that passes its rows through.

    python examples/benchmarks/spark_streaming.py [KEYS ...]

The two queries take turns at the same micro-batches, on local Spark with one task slot and RocksDB.
Figures are medians, with the first micro-batch left out. CPU time is that of Java and Python
together. Takes some minutes, and needs Java and the `spark` and `benchmarks` extras.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from pyspark.sql import SparkSession
from pyspark.sql import functions as sf

from streamks.spark import smooth

ROWS = 200_000  # in a micro-batch
SCHEMA = "sensor string, time timestamp, value double"
SETTINGS = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.memory": "4g",
    "spark.log.level": "ERROR",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.streaming.pollingDelay": "200ms",  # the query that waits should cost little
    "spark.sql.streaming.stateStore.providerClass": (
        "org.apache.spark.sql.execution.streaming.state.RocksDBStateStoreProvider"
    ),
    "spark.sql.streaming.stateStore.rocksdb.changelogCheckpointing.enabled": "true",
}


def make_batch(number: int, keys: int, readings: int) -> pd.DataFrame:
    """Each sensor reports every second or so, to two decimals."""
    rng = np.random.default_rng(number)
    seconds = np.repeat(np.arange(readings) + number * readings, keys)
    sensors = np.tile(np.arange(keys), readings)
    milliseconds = 1_700_000_000_000 + 1000 * seconds + rng.integers(0, 100, seconds.size)
    return pd.DataFrame(
        {
            "sensor": np.char.add("sensor-", sensors.astype(str)),
            "time": pd.to_datetime(milliseconds, unit="ms", utc=True),
            "value": np.round(rng.normal(20 + 5 * np.sin(seconds / 300 + sensors)), 2),
        }
    )


def smoothed(df):
    return smooth(df, by="sensor", time="time")


def passed_through(df):
    def count(key, chunks, state):
        total = state.get[0] if state.exists else 0
        for chunk in chunks:
            total += len(chunk)
            yield chunk
        state.update((total,))

    groups = df.groupBy("sensor")
    return groups.applyInPandasWithState(count, SCHEMA, "rows bigint", "append", "NoTimeout")


def cpu_seconds() -> float:
    children = psutil.Process().children(recursive=True)
    return sum(sum(child.cpu_times()[:4]) for child in children)


class Query:
    def __init__(self, spark: SparkSession, operator, folder: Path) -> None:
        self.source, self.checkpoint = folder / "in", str(folder / "checkpoint")
        self.source.mkdir(parents=True)
        rows = operator(spark.readStream.schema(SCHEMA).parquet(str(self.source)))
        writer = rows.writeStream.format("noop").option("checkpointLocation", self.checkpoint)
        self.running = writer.start()
        self.costs = []  # wall and CPU seconds

    def feed(self, rows: pd.DataFrame) -> None:
        partial = self.source / ".partial"  # Spark passes over hidden files
        rows.to_parquet(partial, coerce_timestamps="us")
        before = cpu_seconds()
        partial.rename(self.source / f"{len(self.costs)}.parquet")
        done = []
        while len(done) <= len(self.costs):
            self.running.processAllAvailable()  # may return before it has seen the file
            done = [batch for batch in self.running.recentProgress if batch.numInputRows]
        wall = done[-1].durationMs["triggerExecution"] / 1000
        self.costs.append((wall, cpu_seconds() - before))

    def finish(self) -> np.ndarray:
        self.running.stop()
        return np.median(self.costs[1:], axis=0)


def compare(spark: SparkSession, folder: Path, keys: int) -> None:
    readings = max(ROWS // keys, 1)
    batches = 10 if keys < 1000 else 4  # short ones need more repeats
    queries = [Query(spark, op, folder / op.__name__) for op in (smoothed, passed_through)]
    for number in range(batches):
        rows = make_batch(number, keys, readings)
        for query in queries:
            query.feed(rows)
    (wall, cpu), (peer_wall, peer_cpu) = (query.finish() for query in queries)
    states = spark.read.format("statestore").load(queries[0].checkpoint)
    size = states.select(sf.avg(sf.length("value.groupState.state"))).first()[0]
    print(
        f"| {keys:,} | {len(rows) / wall:,.0f} | {len(rows) / cpu:,.0f} "
        f"| {len(rows) / peer_cpu:,.0f} | {wall / peer_wall:.2f} | {cpu / peer_cpu:.2f} "
        f"| {size:,.0f} after {batches * readings:,} readings |"
    )


def main(sizes: list[int]) -> None:
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYTHONWARNINGS="ignore")
    spark = SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()
    print(
        "| keys | rows a second | rows per CPU second | pass-through's | time over pass-through's "
        "| CPU time over pass-through's | state bytes a key |"
    )
    print("| ---: " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for keys in sizes:
            compare(spark, Path(folder, str(keys)), keys)
    spark.stop()


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [100, 10_000])

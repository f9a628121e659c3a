"""The streams that the archives of saved state were made from. Add cases; never change one."""

from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta

import numpy as np

from streamks.spark import smooth

SIGMA = 0.3
SPIKE = 30.0
JUMP = 1000.0  # so large that it takes three readings to confirm
BATCH = 400  # Spark's rows in a micro-batch, shared between two sensors

SIGNALS = {
    "slow": lambda i: 20 + 0.01 * i + np.sin(i / 300),
    "tone": lambda i: 20 + np.sin(i / 2),
}
CLOCKS = {
    "none": lambda i: None,
    "float": lambda i: 0.5 * i + 0.1 * (i % 3),
    "nanoseconds": lambda i: 1_700_000_000_123_456_789 + 10**9 * i,
    "timedelta": lambda i: timedelta(seconds=i),
    "naive": lambda i: datetime(2024, 3, 12) + timedelta(seconds=i),
    "aware": lambda i: datetime(2024, 3, 12, tzinfo=UTC) + timedelta(seconds=i),
    "date": lambda i: date(2020, 1, 1) + timedelta(days=i),
    "datetime64": lambda i: np.datetime64("2024-03-12") + np.timedelta64(i, "s"),
}


@dataclass(frozen=True)
class Case:
    """A smoother's options and past. `ending` is added to its last readings."""

    options: dict = field(default_factory=dict)
    length: int = 200
    clock: str = "none"
    signal: str = "slow"
    ending: tuple = ()
    digits: int = 2

    def truth(self, places):
        return SIGNALS[self.signal](np.asarray(places))

    def readings(self, places, seed):
        # RandomState, because numpy promises that its numbers will never change.
        noise = np.random.RandomState(seed).normal(0, SIGMA, len(places))
        return np.round(self.truth(places) + noise, self.digits)

    def time(self, place):
        return CLOCKS[self.clock](int(place))

    def past(self, seed=0):
        readings = self.readings(range(self.length), seed)
        readings[self.length - len(self.ending) :] += self.ending
        return [(float(y), self.time(i)) for i, y in enumerate(readings)]

    def rows(self):
        pairs = zip(self.past(0), self.past(1), strict=True)
        return [self.row(a, b, t) for (a, t), (b, _) in pairs]

    def row(self, a, b, t):
        return {"a": a, ("b", 1): b, "site": "north"} | ({} if t is None else {"t": t})

    def arguments(self):
        """Those of `KernelSmoother`."""
        time = None if self.clock == "none" else "t"
        on = time and ["a", ("b", 1)]
        return {"on": on, "time": time, "extras": ["slope", "stderr"], **self.options}


SELECTORS = {name: {"selector": name} for name in ("blend", "plugin", "asr", "rice")}

# Saved with a history that the readings to come should profit from.
SETTLED = {
    **{name: Case(options) for name, options in SELECTORS.items()},
    **{
        f"{name}-{variant}": Case(options | more, 300, "float")
        for name, options in SELECTORS.items()
        for variant, more in {
            "lag": {"lag": 4, "window": 128, "reselect_every": 7},
            "limits": {"min_halfwidth": 15, "max_halfwidth": 40, "window": 200},
        }.items()
    },
    **{f"time-{clock}": Case(clock=clock, length=150) for clock in CLOCKS if clock != "none"},
    "long": Case(length=4500),
    "tone": Case(signal="tone", length=600),
    "tone-lag": Case({"lag": 2}, 600, signal="tone"),
    "rounded": Case(digits=0, length=300),
    "fixed": Case({"halfwidth": 40, "window": 100, "lag": 2}),
    "fixed-grown": Case({"halfwidth": timedelta(seconds=90)}, 300, "naive"),
    "floor": Case({"min_halfwidth": 50}),
    "floor-lag": Case({"min_halfwidth": 50, "lag": 3}),
    "floor-grown": Case({"selector": "plugin", "min_halfwidth": 600}, 1300),
    "ceiling": Case({"max_halfwidth": 40}),
    "gap": Case({"max_gap": 30}),
    "no-gap": Case({"max_gap": np.inf, "max_halfwidth": np.inf}),
    "keep": Case({"outliers": "keep"}),
    "spike-held": Case(ending=(SPIKE,)),
    "spike-held-reject": Case({"outliers": "reject", "selector": "asr"}, ending=(SPIKE,)),
    "spike-held-lag": Case({"lag": 3}, ending=(-SPIKE,)),
    "missing": Case(ending=(np.nan,) * 3),
}

# Saved one reading short of confirming a jump.
JUMPING = {
    f"jump-held-{name}": Case(options | {"outliers": "reject"}, ending=(JUMP,) * 2)
    for name, options in (SELECTORS | {"fixed": {"halfwidth": 20}}).items()
}

# Saved with little or nothing to go on.
UNSETTLED = {
    **{f"{name}-empty": Case(options, 0) for name, options in SELECTORS.items()},
    **{f"{name}-young": Case(options | {"lag": 5}, 3) for name, options in SELECTORS.items()},
    "stale": Case({"max_gap": 5}, 60, ending=(np.nan,) * 8),
    "after-gap": Case({"max_gap": 5}, 60, ending=(np.nan,) * 8 + (0, 0)),
}

CASES = SETTLED | JUMPING | UNSETTLED

# What format 2 added: a class and its arguments, saved after `PAST` readings of "slow".
PAST = 400
LATER = {
    "sensor": ("Smoother", {"bounds": (0, 90), "missing_values": [-127], "silence": "hold"}),
    "wrap": ("Smoother", {"wrap": 7, "lag": 2}),
    "correlated": ("Smoother", {"correlated": True}),
    "independent": ("Smoother", {"correlated": False, "selector": "plugin", "window": 64}),
    "array": ("ArraySmoother", {"window": 64}),
    "drop-missing": ("KernelSmoother", {"drop_missing": True, "extras": ["surprise"]}),
    "detector": ("SurpriseDetector", {"on": "a"}),
}


def filtered(places):
    """Readings with correlated noise, the same whichever places are asked for."""
    noise = np.convolve(np.random.RandomState(0).normal(0, SIGMA, 2 * PAST), [0.6, 0.6, 0.5])
    return np.round(SIGNALS["slow"](np.asarray(places)) + noise[places], 3).tolist()


def feed(model, y):
    """Give any of those models a reading, and return the numbers that it then reports."""
    if hasattr(model, "score_one"):
        score = model.score_one({"a": y})
        model.learn_one({"a": y})
        return [score]
    if hasattr(model, "transform_one"):
        model.learn_one({"a": y, "b": None})
        return list(model.transform_one({"a": y, "b": None}).values())
    return np.ravel(
        model.update([y, -y] if type(model).__name__ == "ArraySmoother" else y)
    ).tolist()


TRANSFORMERS = [
    *SELECTORS,
    *("blend-lag", "rice-limits", "fixed-grown", "gap", "keep", "spike-held"),
    *("time-aware", "time-nanoseconds"),
]
FLEETS = [*SELECTORS, "floor-lag", "fixed"]  # the cases whose options the command and Spark take
CHECKPOINTED = "blend"


def flags(options):
    pairs = [(f"--{name.replace('_', '-')}", str(value)) for name, value in options.items()]
    return ["--by", "room", *(word for pair in pairs for word in pair)]


def log(case, places, seed):
    """A CSV of two rooms, 10 degrees apart. Its dates say only at the start that days are first."""
    lines = ["when,room,temp"]
    rooms = case.readings(places, seed), case.readings(places, seed + 1) + 10
    for i, hall, attic in zip(places, *rooms, strict=True):
        when = f"{datetime(2024, 3, 31, 23, 59) + timedelta(seconds=i):%d/%m/%Y %H:%M:%S}"
        lines += [f"{when},hall,{hall:.2f}", f"{when},attic,{attic:.2f}"]
    return "\n".join(lines) + "\n"


def fleet_readings(case):
    """Two micro-batches, in which two sensors take turns."""
    return case.readings(np.arange(2 * BATCH) // 2, 0)


def run_query(spark, case, checkpoint):
    """Run the next micro-batch of two sensors, from a source that leaves no path behind."""
    from pyspark.sql import functions as sf

    source = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", BATCH).load()
    readings = sf.from_json(sf.lit(str(fleet_readings(case).tolist())), "array<double>")
    rows = source.select(
        (sf.col("value") % 2).cast("string").alias("sensor"),
        sf.timestamp_seconds(sf.floor(sf.col("value") / 2)).alias("time"),
        readings[sf.col("value")].alias("y"),
    )
    written = []
    writer = smooth(rows, by="sensor", time="time", **case.options).writeStream
    writer = writer.foreachBatch(lambda batch, _: written.append(batch.toArrow().to_pandas()))
    query = writer.option("checkpointLocation", str(checkpoint)).trigger(once=True).start()
    try:
        assert query.awaitTermination(300)
    finally:
        query.stop()
    return written[0].sort_values(["sensor", "time"])

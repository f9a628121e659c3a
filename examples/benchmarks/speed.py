"""Time and memory of the default smoother, as ratios to other filters in the same run.

    python examples/benchmarks/speed.py [--readings N] [--rounds N]

The contenders take turns. Each figure is the median over the rounds, of CPU time or of its ratio.
The gains from threads go by the clock, so they need an idle machine.
"""

import argparse
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
from OneEuroFilter import OneEuroFilter
from peers import constant_velocity, online_lowess
from river import preprocessing, stats
from whittaker_eilers import WhittakerSmoother

import streamks
from streamks import ArraySmoother, KernelSmoother, Smoother, SurpriseDetector, smooth

DEFAULT_WINDOW = 4096


def signal(n):
    rng = np.random.default_rng(0)
    t = np.arange(1.0, n + 1)
    return np.sin(t / 300) + 0.01 * np.cumsum(rng.normal(size=n)) + 0.2 * rng.normal(size=n), t


def calls(function, first, second):
    """Seconds per call of `function` on each pair."""
    start = time.thread_time()
    for a, b in zip(first, second, strict=True):
        function(a, b)
    return (time.thread_time() - start) / len(first)


def rows(first, second, xs):
    start = time.thread_time()
    for x in xs:
        first(x)
        second(x)
    return (time.thread_time() - start) / len(xs)


def batch(function, y, t):
    start = time.thread_time()
    function(y, t)
    return (time.thread_time() - start) / len(y)


def channels(n, shape):
    """About `n` readings in all, of the same signal under different noise."""
    y, t = signal(max(n // np.prod(shape), DEFAULT_WINDOW))
    noise = np.random.default_rng(1).normal(0, 0.1, (*shape, len(y)))
    return np.ascontiguousarray(np.moveaxis(y + noise, -1, 0)), t


def elements(n, shape):
    """Seconds per element of `ArraySmoother.update`, and of `update_many` on each in turn."""
    y, t = channels(n, shape)
    columns = y.reshape(len(y), -1).T
    return {
        f"ArraySmoother {shape}": calls(ArraySmoother().update, list(y), t.tolist()) / y[0].size,
        f"update_many {shape}": np.mean(
            [batch(Smoother().update_many, each, t) for each in columns]
        ),
    }


def whittaker(y, t):
    return WhittakerSmoother(1e3, 2, len(y)).smooth_optimal(y, break_serial_correlation=False)


def contenders(n):
    """One round: seconds per reading for each."""
    y, t = signal(n)
    ys, ts, xs = y.tolist(), t.tolist(), [{"y": reading} for reading in y.tolist()]
    scaler, learner, predictor = preprocessing.StandardScaler(), KernelSmoother(), KernelSmoother()
    detector = SurpriseDetector()
    mean, kalman = stats.EWMean(0.1), constant_velocity(1e-4)
    return {
        "OneEuroFilter": calls(OneEuroFilter(1, 0.01, 0.1), ys, ts),
        "update": calls(Smoother().update, ys, ts),
        "update_many": batch(Smoother().update_many, y, t),
        "StandardScaler": rows(scaler.learn_one, scaler.transform_one, xs),
        "learn_one, transform_one": rows(learner.learn_one, learner.transform_one, xs),
        "transform_one, learn_one": rows(predictor.transform_one, predictor.learn_one, xs),
        "score_one, learn_one": rows(detector.score_one, detector.learn_one, xs),
        **elements(n, (33, 3)),
        **elements(n, (3,)),
        "Whittaker, cross-validated": batch(whittaker, ys, ts),
        "smooth": batch(smooth, y, t),
        "10 times the window": batch(Smoother(window=10 * DEFAULT_WINDOW).update_many, y, t),
        "10 times the stream": batch(Smoother().update_many, *signal(10 * n)),
        "halfwidth=50": calls(Smoother(halfwidth=50).update, ys, ts),
        "selector=plugin": calls(Smoother(selector="plugin").update, ys, ts),
        "selector=asr": calls(Smoother(selector="asr").update, ys, ts),
        "selector=rice": calls(Smoother(selector="rice").update, ys, ts),
        "lag=16": calls(Smoother(lag=16).update, ys, ts),
        "river EWMean": rows(mean.update, lambda _: mean.get(), ys),
        "filterpy Kalman": rows(lambda _: kalman.predict(), kalman.update, ys[: n // 10]),
        "fastlowess, 100 readings": calls(online_lowess(100).add_point, ts, ys),
    }


def tail(n, runs=3):
    """The 99.9th percentile of `update` over its median, less the cost of reading the clock.

    Each step counts with its least time in several runs, which leaves out the system's pauses.
    """
    clock, spent, idle = time.perf_counter_ns, [], []
    for _ in range(runs):
        smoother = Smoother()
        for reading, t in zip(*(column.tolist() for column in signal(n)), strict=True):
            first, second = clock(), clock()
            smoother.update(reading, t)
            spent.append(clock() - second)
            idle.append(second - first)
    least = np.reshape(spent, (runs, n)).min(axis=0)
    median, worst = np.percentile(least, [50, 99.9]) - np.median(idle)
    return worst / median


def memory(count=50):
    y, t = signal(2 * DEFAULT_WINDOW)
    Smoother().update_many(y, t)
    tracemalloc.start()
    smoothers = [Smoother() for _ in range(count)]
    for smoother in smoothers:
        smoother.update_many(y, t)
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return size / count


def peak_of_smooth(n=1_000_000):
    y, t = signal(n)
    tracemalloc.start()
    smooth(y, t)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def spread(n):
    """For each batch call on eight channels, the time for them one by one over its own."""
    y, t = channels(16 * n, (8,))
    frame, spent = pd.DataFrame(y).assign(t=t), {}
    for name, call in {
        "one by one": lambda: [Smoother().update_many(column, t) for column in y.T],
        "ArraySmoother.update_many": lambda: ArraySmoother().update_many(y, t),
        "learn_transform_many": lambda: KernelSmoother(time="t").learn_transform_many(frame),
    }.items():
        start = time.perf_counter()
        call()
        spent[name] = time.perf_counter() - start
    alone = spent.pop("one by one")
    return {name: alone / seconds for name, seconds in spent.items()}


def threaded(n):
    """The time for two streams on two threads, over the time for them in turn."""
    y, t = signal(5 * n)
    times = []
    for threads in (2, 1):
        with ThreadPoolExecutor(threads) as pool:
            start = time.perf_counter()
            list(pool.map(lambda smoother: smoother.update_many(y, t), [Smoother(), Smoother()]))
            times.append(time.perf_counter() - start)
    return times[0] / times[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--readings", type=int, default=50_000)
    parser.add_argument("--rounds", type=int, default=15)
    args = parser.parse_args()

    rounds = [contenders(args.readings) for _ in range(args.rounds)]
    spent = {name: np.array([times[name] for times in rounds]) for name in rounds[0]}
    print(f"compiled: {streamks.COMPILED}\n")
    for name, seconds in spent.items():
        peer = "OneEuroFilter"
        if "_one" in name:
            peer = "StandardScaler"
        elif name.startswith("10 times"):
            peer = "update_many"
        elif name.endswith(")"):
            peer = name.replace("ArraySmoother", "update_many")
        elif name == "smooth":
            peer = "Whittaker, cross-validated"
        ratio = np.median(seconds / spent[peer])
        print(f"{name:26} {np.median(seconds) * 1e9:7.0f} ns  {ratio:6.2f} of {peer}")
    slowest = np.median([tail(args.readings) for _ in range(args.rounds)])
    print(f"\n99.9th percentile of update over its median: {slowest:.1f}")
    parallel = np.median([threaded(args.readings) for _ in range(args.rounds)])
    print(f"two threads over one: {parallel:.2f}")
    gains = pd.DataFrame([spread(args.readings) for _ in range(args.rounds)]).median()
    for name, gain in gains.items():
        print(f"{name}, gain from threads: {gain:.2f}")
    print(f"memory per channel: {memory() / 1024:.1f} KB")
    print(f"peak memory of smooth for a million readings: {peak_of_smooth() / 2**20:.0f} MB")


if __name__ == "__main__":
    main()

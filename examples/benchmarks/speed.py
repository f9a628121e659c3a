"""Time and memory of the default smoother, as ratios to other filters in the same run.

    python examples/benchmarks/speed.py [--readings N] [--rounds N]

The contenders take turns. Each figure is the median over the rounds, of CPU time or of its ratio.
"""

import argparse
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from OneEuroFilter import OneEuroFilter
from peers import constant_velocity, online_lowess
from river import preprocessing, stats

import streamks
from streamks import KernelSmoother, Smoother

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


def contenders(n):
    """One round: seconds per reading for each."""
    y, t = signal(n)
    ys, ts, xs = y.tolist(), t.tolist(), [{"y": reading} for reading in y.tolist()]
    scaler, learner, predictor = preprocessing.StandardScaler(), KernelSmoother(), KernelSmoother()
    mean, kalman = stats.EWMean(0.1), constant_velocity(1e-4)
    return {
        "OneEuroFilter": calls(OneEuroFilter(1, 0.01, 0.1), ys, ts),
        "update": calls(Smoother().update, ys, ts),
        "update_many": batch(Smoother().update_many, y, t),
        "StandardScaler": rows(scaler.learn_one, scaler.transform_one, xs),
        "learn_one, transform_one": rows(learner.learn_one, learner.transform_one, xs),
        "transform_one, learn_one": rows(predictor.transform_one, predictor.learn_one, xs),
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


def tail(n):
    """The 99.9th percentile of `update` over its median, less the cost of reading the clock."""
    smoother, clock, spent, idle = Smoother(), time.perf_counter_ns, [], []
    for reading, t in zip(*(column.tolist() for column in signal(n)), strict=True):
        first, second = clock(), clock()
        smoother.update(reading, t)
        spent.append(clock() - second)
        idle.append(second - first)
    median, worst = np.percentile(spent, [50, 99.9]) - np.median(idle)
    return worst / median


def memory(channels=50):
    y, t = signal(2 * DEFAULT_WINDOW)
    Smoother().update_many(y, t)
    tracemalloc.start()
    smoothers = [Smoother() for _ in range(channels)]
    for smoother in smoothers:
        smoother.update_many(y, t)
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return size / channels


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
        ratio = np.median(seconds / spent[peer])
        print(f"{name:26} {np.median(seconds) * 1e9:7.0f} ns  {ratio:6.2f} of {peer}")
    slowest = np.median([tail(args.readings) for _ in range(args.rounds)])
    print(f"\n99.9th percentile of update over its median: {slowest:.1f}")
    parallel = np.median([threaded(args.readings) for _ in range(args.rounds)])
    print(f"two threads over one: {parallel:.2f}")
    print(f"memory per channel: {memory() / 1024:.1f} KB")


if __name__ == "__main__":
    main()

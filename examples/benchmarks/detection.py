"""`SurpriseDetector` beside river's own detectors, on spikes in a moving signal.

    python examples/benchmarks/detection.py [--seed N]

One reading in a hundred is moved by 5 to 10 times the noise, which mostly leaves it within the
signal's range. Each reading is scored and then learned. The figure is the average precision: 1 if
every spike outranks every other reading, and 0.01 by chance. Each of river's detectors gets the
best of its settings for each signal, in hindsight.
"""

import argparse

import numpy as np
from river import anomaly, base, preprocessing, stats, time_series
from signals import N, truths

from streamks import SurpriseDetector

NOISE = 0.05  # in standard deviations of the signal
WARM_UP = 300  # readings that are not marked


def detectors():
    """Each kind, at each of its settings."""
    forecasters = [time_series.HoltWinters(alpha, 0.1) for alpha in (0.1, 0.3, 0.6)]
    forecasters += [time_series.HoltWinters(alpha) for alpha in (0.1, 0.3, 0.6)]
    return {
        "SurpriseDetector": [SurpriseDetector()],
        # A large n_std keeps its score from reaching the ceiling, where spikes would tie.
        "PredictiveAnomalyDetection": [
            anomaly.PredictiveAnomalyDetection(model, n_std=1000, warmup_period=5)
            for model in forecasters
        ],
        "StandardAbsoluteDeviation": [
            anomaly.StandardAbsoluteDeviation(stats.EWMean(fading)) for fading in (0.1, 0.3, 0.6)
        ],
        "GaussianScorer": [anomaly.GaussianScorer(size, 5) for size in (8, 16, 32, 128)],
        "HalfSpaceTrees": [
            preprocessing.MinMaxScaler() | anomaly.HalfSpaceTrees(window_size=size, seed=0)
            for size in (25, 250)
        ],
    }


def scores(detector, y):
    found = np.zeros(len(y))
    for i, reading in enumerate(y.tolist()):
        as_target = isinstance(detector, base.SupervisedAnomalyDetector)
        row = (None, reading) if as_target else ({"y": reading},)
        if i >= 5:  # a forecaster cannot start sooner
            found[i] = detector.score_one(*row)
        detector.learn_one(*row)
    return found


def average_precision(score, spiked):
    ranked = spiked[WARM_UP:][np.argsort(-score[WARM_UP:], kind="stable")]
    return np.mean(np.arange(1, ranked.sum() + 1) / (np.flatnonzero(ranked) + 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    rng = np.random.default_rng(parser.parse_args().seed)

    print(f"| signal | {' | '.join(detectors())} |\n| --- |{' ---: |' * len(detectors())}")
    table = []
    for name, truth in truths(rng).items():
        if len(truth) != N:
            continue
        spiked = rng.random(N) < 0.01
        spikes = spiked * rng.choice([-1, 1], N) * rng.uniform(5, 10, N)
        y = truth / truth.std() + NOISE * (rng.normal(size=N) + spikes)
        table.append(
            [
                max(average_precision(scores(detector, y), spiked) for detector in settings)
                for settings in detectors().values()
            ]
        )
        print(f"| {name} |", *(f"{each:.2f} |" for each in table[-1]), flush=True)
    print("| **mean** |", *(f"{each:.2f} |" for each in np.mean(table, axis=0)))


if __name__ == "__main__":
    main()

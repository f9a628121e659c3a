"""Seeded noise and a measure of error, for the tests of `smooth`."""

import numpy as np


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def rms(error):
    return np.sqrt(np.mean(np.square(error)))


def coverage(estimate, truth, stderr):
    return np.mean(np.abs(estimate - truth) <= 1.96 * stderr)


def typical(measure):
    """The median of what `measure` makes of each of five seeds, so that no one draw decides."""
    return np.median([measure(seed) for seed in range(5)], axis=0)

"""Noise that a sensor has filtered or held, and signals that must not be taken for it."""

import numpy as np
import pytest
from scipy.signal import cheby1, lfilter

from streamks import Smoother

N = 5000
STEP = np.arange(N)
SLOW = 6 * np.sin(STEP / 300) + 3 * np.sin(STEP / 110 + 1)
FILTERS = {
    "rc": ([1], [1, -0.75]),
    "boxcar": (np.ones(6), [1]),
    "steep": cheby1(2, 0.2, 0.25),
    "alternating": ([1], [1, 0.6]),
}


def noise(kind, seed):
    x = lfilter(*FILTERS[kind], np.random.default_rng(seed).normal(size=N))
    return x / x.std()


def rms(error, start=500):
    return np.sqrt(np.mean(error[start:] ** 2))


def best_line(y, truth):
    """Holt's level and trend, tuned against the truth."""
    gains = [(a, a * a / (2 - a)) for a in np.geomspace(0.005, 0.9, 40)]
    return min(rms(lfilter([a, b - a], [1, a + b - 2, 1 - a], y) - truth) for a, b in gains)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", FILTERS)
def test_filtered_noise_is_measured_removed_and_covered(kind, seed):
    y = SLOW + noise(kind, seed)
    out = Smoother().update_many(y)
    assert np.median(out.noise[1000:]) == pytest.approx(1, abs=0.25)
    assert rms(out.value - SLOW) < 1.4 * best_line(y, SLOW)
    assert np.mean((np.abs(out.value - SLOW) < 1.96 * out.stderr)[500:]) > 0.85


@pytest.mark.parametrize("kind", FILTERS)
def test_a_lag_helps_under_filtered_noise_too(kind):
    y = SLOW + noise(kind, 0)
    lagged = Smoother(lag=16).update_many(y).value - np.roll(SLOW, 16)
    assert rms(lagged) < 0.9 * rms(Smoother().update_many(y).value - SLOW)


@pytest.mark.parametrize("hold", [1.7, 3, 5.5])
def test_a_held_reading_counts_once(rng, hold):
    fresh = STEP % hold < 1
    y = (SLOW + rng.normal(size=N))[np.maximum.accumulate(STEP * fresh)]
    out = Smoother().update_many(y)
    alone = Smoother().update_many(y[fresh], STEP[fresh])
    settled = STEP[fresh] > 1500
    assert rms((out.value - SLOW)[fresh][settled], 0) < 1.15 * rms(
        (alone.value - SLOW[fresh])[settled], 0
    )
    assert np.median(out.noise) == pytest.approx(1, abs=0.15)
    assert np.mean(out.status == "ok") > 0.99


@pytest.mark.parametrize("hold", [16, 20, 40])
def test_exact_steps_at_regular_times_are_a_signal(rng, hold):
    y = np.repeat(rng.normal(size=150), hold)
    assert np.median(np.abs(Smoother().update_many(y).value - y)) < 1e-6


def test_the_option_says_what_wobble_is_where_nothing_else_moves():
    y = noise("steep", 0)
    left = {c: Smoother(correlated=c).update_many(y).value[500:].std() for c in (True, False)}
    assert left[True] < 0.3
    assert left[False] > 0.75


def test_it_can_be_turned_off():
    out = Smoother(correlated=False).update_many(SLOW + noise("rc", 0))
    a4 = 1 - 4 * 0.75 / 3 + 0.75**2 / 3  # the most of it that could be independent noise
    assert np.median(out.noise) ** 2 < 1.15 * a4


CLEAN = {
    "cycle on a season": lambda rng: np.sin(STEP / 4) + 3 * np.sin(STEP / 600),
    "two cycles": lambda rng: np.sin(STEP / 3.1) + 0.4 * np.sin(STEP / 1.9) + SLOW / 3,
    "swell": lambda rng: lfilter(*cheby1(3, 0.2, 0.08), 4 * rng.normal(size=N)),
    "beats on a drift": lambda rng: 3 * np.exp(-(((STEP % 75 - 30) / 3) ** 2)) + SLOW / 3,
    "relay": lambda rng: lfilter([0.4], [1, -0.6], 2.0 * (STEP % 55 < 12)),
    "walk": lambda rng: 0.03 * np.cumsum(rng.normal(size=N)),
}


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_signal_is_not_flattened(rng, name):
    truth = CLEAN[name](rng)
    assert rms(Smoother().update_many(truth + 0.02 * rng.normal(size=N)).value - truth) < 0.035

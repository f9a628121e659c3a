"""Noise that is skewed, counted or full of strays, over many seeds."""

import numpy as np
import pytest
from scipy.signal import lfilter

from streamks import Smoother

SEEDS = range(20)


def run(y, t=None, **options):
    return Smoother(**options).update_many(y, t)


def rms(error):
    return np.sqrt(np.mean(error**2))


@pytest.mark.parametrize("seed", SEEDS)
def test_short_fades_in_a_radio_signal_are_never_followed(seed):
    rng = np.random.default_rng(seed)
    y = -55 + 2 * rng.normal(size=3000)
    for start in np.flatnonzero(rng.random(3000) < 0.04):
        y[start : start + rng.integers(1, 3)] -= rng.uniform(12, 25)
    assert run(np.round(y)).value[300:].min() > -65


@pytest.mark.parametrize("seed", SEEDS)
def test_counts_are_averaged_and_a_real_rise_is_followed(seed):
    y = 60.0 * np.random.default_rng(seed).poisson(np.repeat([1 / 3, 5, 1 / 3], [1800, 300, 900]))
    value, minute = run(y).value, lfilter(np.ones(60) / 60, 1, y)
    assert value[np.r_[300:1800, 2160:3000]].max() < 60
    low = np.r_[300:1800, 2400:3000]  # it stays wary for some minutes after the fall
    assert rms(value[low] - 20) < rms(minute[low] - 20)
    assert value[1800:1811].max() > 150


@pytest.mark.parametrize("seed", SEEDS)
def test_skewed_noise_does_not_move_a_steady_level(seed):
    y = 3.2 - np.random.default_rng(seed).gamma(3, 0.8 / 3, 6000)
    assert np.abs(run(y).value[500:] - 2.4).max() < 0.3


@pytest.mark.parametrize("seed", SEEDS[:8])
@pytest.mark.parametrize(("share", "size"), [(0.1, 20), (0.2, 50), (0.3, 100)])
def test_dense_strays_are_told_from_the_noise_from_the_start(seed, share, size):
    rng = np.random.default_rng(seed)
    truth = 10 * np.sin(np.arange(2000) / 100)
    strays = (rng.random(2000) < share) * rng.uniform(0.3, 1.5, 2000) * size
    out = run(truth + rng.normal(size=2000) + strays)
    assert rms((out.value - truth)[300:]) < 0.6
    assert np.median(out.noise) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_strays_that_repeat_are_not_a_rounding_step(seed):
    rng = np.random.default_rng(seed)
    truth = 2 + np.arange(2000) / 1000
    y = np.where(rng.random(2000) < 0.2, 0.0, truth + 0.01 * rng.normal(size=2000))
    assert np.abs(run(y).value - truth)[300:].max() < 0.05


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_a_false_jump_costs_its_own_readings_and_no_history(seed):
    y = np.random.default_rng(seed).normal(size=1100)
    burst = y.copy()
    burst[1000:1004] += 30
    out = run(burst)
    assert out.value[1003] > 25
    assert np.abs(out.value - run(y).value)[1004:].max() < 0.3


@pytest.mark.parametrize("seed", SEEDS[:5])
@pytest.mark.parametrize("width", [1.5, 3, 6])
def test_a_clean_train_of_pulses_is_kept(seed, width):
    rng = np.random.default_rng(seed)
    i = np.arange(4000)
    truth = sum(np.exp(-(((i - at) / width) ** 2)) for at in np.cumsum(rng.uniform(50, 90, 70)))
    assert rms((run(truth + 0.005 * rng.normal(size=4000)).value - truth)[300:]) < 0.01


@pytest.mark.parametrize("seed", SEEDS[:5])
@pytest.mark.parametrize("colour", [0, 0.7])
def test_the_surprise_is_about_standard_normal(seed, colour):
    rng = np.random.default_rng(seed)
    y = 8 * np.sin(np.arange(4000) / 150) + lfilter([1], [1, -colour], rng.normal(size=4000))
    y[[3000, 3500]] += [25, np.nan]
    surprise = run(y).surprise
    assert surprise[3000] > 12
    assert np.isnan(surprise[3500])
    assert abs(surprise[300:3000].mean()) < 0.15
    assert surprise[300:3000].std() == pytest.approx(1, abs=0.13)


@pytest.mark.parametrize("seed", SEEDS[:5])
def test_a_step_stops_being_a_surprise_once_it_is_followed(seed):
    y = np.repeat([0, 30], 400) + np.random.default_rng(seed).normal(size=800)
    surprise = run(y).surprise
    assert surprise[400] > 20
    assert np.abs(surprise[402:410]).max() < 4

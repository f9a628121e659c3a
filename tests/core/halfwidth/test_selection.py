"""Noise, the selectors and their limits, against closed forms."""

import numpy as np
import pytest

from streamks import Smoother
from streamks._core.halfwidth import goodness_of_fit

SELECTORS = ["blend", "plugin", "asr", "rice"]


def parabola(rng, curvature, n=3000):
    truth = curvature * (np.arange(n) - n / 2) ** 2 / 2
    return truth + rng.normal(size=n), truth


def test_noise_is_a4(rng):
    y = rng.uniform(size=20)  # light tails, so nothing is clipped
    y[:6] = [0, 1, 0, 1, 0, 1]
    a4 = 2 / 3 * np.mean((y[1:-1] - (y[2:] + y[:-2]) / 2) ** 2)
    assert Smoother(outliers="keep").update_many(y).noise[-1] == pytest.approx(np.sqrt(a4))


def test_noise_ignores_trend_uneven_times_and_spikes(rng):
    t = np.cumsum(rng.uniform(0.1, 1.9, 3000))
    y = 50 * t + 2 * rng.normal(size=3000)
    y[100::100] += 1e4
    assert np.mean(Smoother().update_many(y, t).noise[500:]) == pytest.approx(2, rel=0.06)


@pytest.mark.parametrize("factor", [10, 0.1])
def test_noise_follows_a_change_of_level(rng, factor):
    y = rng.normal(size=900) * np.repeat([1, factor], [600, 300])
    out = Smoother().update_many(y)
    assert out.noise[-1] == pytest.approx(factor, rel=0.3)
    assert np.mean(out.status[650:] == "outlier") < 0.02


def test_fitted_asr_recovers_the_optimum_of_an_exact_curve():
    h = np.arange(3.0, 60)
    variance, b = 2.0, 3e-7
    curve = variance * (1 - 0.9 / h) + b * h**4
    assert goodness_of_fit.select(h, curve, False, False) == pytest.approx(
        (variance * 0.6 / (4 * b)) ** 0.2
    )
    assert goodness_of_fit.select(h, curve, True, False) == h[np.argmin(curve / (1 - 1.5 / h))]


@pytest.mark.parametrize("selector", ["plugin", "asr", "rice"])
@pytest.mark.parametrize("curvature", [0.002, 0.02])
def test_each_selector_finds_the_halfwidth_of_eq_11(rng, selector, curvature):
    out = Smoother(selector=selector).update_many(parabola(rng, curvature)[0])
    optimum = (15 / curvature**2) ** 0.2
    assert np.median(out.halfwidth[1000:]) == pytest.approx(optimum, rel=0.25)


@pytest.mark.parametrize("selector", SELECTORS)
def test_slope_curvature_and_error_bars_are_right(rng, selector):
    y, truth = parabola(rng, 0.004)
    out = Smoother(selector=selector).update_many(y, 10.0 * np.arange(len(y)))
    assert np.median(out.curvature[500:]) == pytest.approx(0.004 / 100, rel=0.25)
    assert np.median(np.abs(out.slope - np.gradient(truth, 10))[500:]) < 0.01
    assert 0.88 < np.mean((np.abs(out.value - truth) < 1.96 * out.stderr)[500:]) < 0.995


def test_the_halfwidth_is_reselected_on_schedule_over_a_trailing_window(rng):
    i = np.arange(2000)
    y = np.where(i < 800, 5 * np.sin(i / 8), 0) + rng.normal(size=2000)
    smoother = Smoother(selector="asr", window=400, reselect_every=50, outliers="keep")
    halfwidth = smoother.update_many(y).halfwidth
    changes = np.flatnonzero(np.diff(halfwidth[100:]))
    assert len(changes) > 10
    assert set(np.diff(changes) % 50) == {0}
    assert halfwidth[790] < 10
    assert halfwidth[-1] > 50


@pytest.mark.parametrize("selector", SELECTORS)
@pytest.mark.parametrize("lag", [0, 4])
def test_limits_hold(rng, selector, lag):
    i = np.arange(900)
    y = np.where(i < 450, 9 * np.sin(i / 5), 0) + rng.normal(size=900)
    smoother = Smoother(selector=selector, min_halfwidth=20, max_halfwidth=24, lag=lag, window=128)
    halfwidth = smoother.update_many(y).halfwidth
    assert 20 <= halfwidth.min() < halfwidth.max() <= 24


def test_a_floor_smooths_correlated_noise_beyond_the_ladders_reach(rng):
    noise = np.convolve(rng.normal(size=9000), np.ones(10), "same")
    free = Smoother().update_many(noise).value[6000:]
    floored = Smoother(min_halfwidth=3000, outliers="keep").update_many(noise).value[6000:]
    assert free.std() > 0.8 * noise.std()
    assert floored.std() < 0.15 * noise.std()


def test_a_floor_removes_hum_and_keeps_the_band_honest(rng):
    i = np.arange(4000)
    truth = 3 * np.sin(i / 500)
    out = Smoother(min_halfwidth=100).update_many(
        truth + np.sin(i / 3) + 0.05 * rng.normal(size=4000)
    )
    error = (out.value - truth)[500:]
    assert error.std() < 0.2
    assert np.mean(np.abs(error) < 1.96 * out.stderr[500:]) > 0.9


def test_a_floor_smooths_a_sample_and_hold(rng):
    y = np.repeat(rng.normal(size=400), 10)
    assert Smoother(min_halfwidth=100).update_many(y).value[500:].std() < 0.45


def test_a_ceiling_forgets_older_readings(rng):
    y = rng.normal(size=1500)
    assert Smoother(max_halfwidth=3).update_many(y).value[300:].std() > 0.35
    assert Smoother().update_many(y).value[300:].std() < 0.2


@pytest.mark.parametrize("selector", SELECTORS)
def test_a_lag_buys_accuracy(rng, selector):
    truth = np.cumsum(np.cumsum(rng.normal(size=1500))) / 100
    y = truth + rng.normal(size=1500)
    live = Smoother(selector=selector, window=256).update_many(y)
    lagged = Smoother(selector=selector, window=256, lag=20).update_many(y)
    assert np.array_equal(lagged.time[20:], np.arange(1480))
    assert np.std((lagged.value[20:] - truth[:-20])[300:]) < 0.7 * np.std(
        (live.value - truth)[300:]
    )


def test_a_tone_is_tracked_better_than_any_local_line_could(rng):
    truth = np.sin(np.arange(4000) / 15)
    out = Smoother().update_many(truth + 0.2 * rng.normal(size=4000))
    eq_12_at_the_edge = 4 * 1.65 * (0.1 * np.sqrt(0.5) / 15**2) ** 0.4 * (0.6 * 0.2**2) ** 0.8
    assert np.mean((out.value - truth)[1000:] ** 2) < 0.4 * eq_12_at_the_edge

"""The selectors, against closed forms."""

import numpy as np
import pytest

from streamks import Smoother
from streamks._core.halfwidth import goodness_of_fit

SELECTORS = ["blend", "plugin", "asr", "rice"]


def parabola(rng, curvature, n=3000):
    truth = curvature * (np.arange(n) - n / 2) ** 2 / 2
    return truth + rng.normal(size=n), truth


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
    # A selector's band allows for the mean bias at its halfwidth, and a parabola's never lets up.
    assert 0.85 < np.mean((np.abs(out.value - truth) < 1.96 * out.stderr)[500:]) < 0.995


@pytest.mark.parametrize("selector", ["plugin", "asr"])
def test_the_halfwidth_is_reselected_on_schedule_over_a_trailing_window(rng, selector):
    i = np.arange(2600)
    y = np.where(i < 800, 5 * np.sin(i / 8), 0) + rng.normal(size=2600)
    smoother = Smoother(selector=selector, window=400, reselect_every=50, outliers="keep")
    halfwidth = smoother.update_many(y).halfwidth
    changes = np.flatnonzero(np.diff(halfwidth[100:]))
    assert len(changes) > 10
    assert set(np.diff(changes) % 50) == {0}
    assert halfwidth[790] < 10
    assert halfwidth[-1] > 50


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

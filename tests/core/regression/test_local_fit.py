"""The incremental fit against least squares done the long way, and against the kernels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamks import Smoother, kernels


def brute_force(t, y, at, h):
    """A2 at time `at`, with the weight that makes it A3 for a record that ends at t[-1]."""
    u = (t - at) / h
    room = u[-1]
    if room >= 1:
        weight = 1 - u**2
    else:
        z, place = room - 1, room - 1 - u
        tilted = (1 - z**2) + (z + np.sqrt(1 - 3 * z**2 + 3 * z**4)) * place
        weight = np.where(place < 1, tilted if room > 0 else 1 - place, 0)
    used = weight > 0
    slope, value = np.polyfit(u[used], y[used], 1, w=np.sqrt(weight[used]))
    return value, slope / h


def fixed(h, **options):
    return Smoother(halfwidth=h, outliers="keep", max_gap=np.inf, **options)


def weights(n, **options):
    """The weight that the newest estimate gives each of n even readings."""
    return np.array([fixed(**options).update_many(impulse).value[-1] for impulse in np.eye(n)])


@pytest.mark.parametrize("start", [0.0, 1.7e9])
@pytest.mark.parametrize("lag", [0, 1, 9, 40])
def test_equals_weighted_least_squares_on_uneven_times(rng, start, lag):
    t = start + np.cumsum(rng.exponential(size=700))
    y = 1000 + np.sin(t / 20) + rng.normal(size=700)
    out = fixed(15.0, lag=lag).update_many(y, t)
    for i in range(50, 700):
        value, slope = brute_force(t[: i + 1], y[: i + 1], t[i - lag], 15.0)
        assert out.time[i] == t[i - lag]
        assert out.value[i] == pytest.approx(value, abs=1e-9, rel=0)
        assert out.slope[i] == pytest.approx(slope, abs=1e-9, rel=0)


def test_keeps_every_digit_of_epoch_nanoseconds(rng):
    elapsed = np.cumsum(rng.integers(1, 200, 400))
    y = rng.normal(size=400)
    out = fixed(2000).update_many(y, 1_700_000_000_000_000_000 + elapsed)
    assert out.value[-1] == pytest.approx(brute_force(elapsed, y, elapsed[-1], 2000)[0], abs=1e-9)


def test_does_not_rot_in_a_million_readings(rng):
    t = 1.7e9 + np.cumsum(rng.uniform(0.2, 1.8, 1_000_000))
    y = np.cumsum(rng.normal(size=len(t)))
    out = fixed(100.0).update_many(y, t)
    for end in range(len(t) - 1000, len(t), 37):
        value, _ = brute_force(t[end - 500 : end + 1], y[end - 500 : end + 1], t[end], 100.0)
        assert out.value[end] == pytest.approx(value, abs=1e-9, rel=0)


@given(
    steps=st.lists(st.floats(0.01, 3), min_size=8, max_size=120),
    h=st.floats(5, 80),
    seed=st.integers(0, 99),
)
def test_equals_weighted_least_squares_for_any_spacing(steps, h, seed):
    t = np.cumsum(steps)
    y = np.random.default_rng(seed).normal(size=len(t))
    value = fixed(h).update_many(y, t).value[-1]
    assert value == pytest.approx(brute_force(t, y, t[-1], h)[0], abs=1e-9)


def test_a_fixed_halfwidth_is_met_however_many_readings_it_takes(rng):
    y, t = rng.normal(size=9000), np.arange(9000.0)
    out = fixed(4000).update_many(y)
    assert out.halfwidth[-1] == 4000
    assert out.value[-1] == pytest.approx(brute_force(t, y, t[-1], 4000)[0], abs=1e-9)


def test_a_window_caps_the_halfwidth_and_says_so(rng):
    y, t = rng.normal(size=500), np.arange(500.0)
    out = fixed(4000, window=101).update_many(y)
    assert out.halfwidth[-1] == 50
    assert out.value[-1] == pytest.approx(brute_force(t, y, t[-1], 50)[0], abs=1e-9)


@pytest.mark.parametrize("z", [1.0, 0.75, 0.25, 0.0])
def test_the_weights_converge_to_a3(z):
    errors = []
    for h in (12, 48):
        found = h * weights(2 * h, h=h, lag=round((1 - z) * h))
        place = np.arange(1 - h, h + 1) / h
        errors.append(np.abs(found - kernels.boundary(place, z)).max())
    assert errors[1] < 0.4 * errors[0]
    assert errors[1] < 0.1


def test_the_error_falls_as_the_four_fifths_power_of_the_spacing(rng):
    """A parabola, at the halfwidth of Eq. 11, where the edge's ESE is 4 times Eq. 12."""
    spacings, errors = np.array([1 / 3, 1 / 9, 1 / 27]), []
    curvature = 0.01
    for spacing in spacings:
        h = (15 * spacing / curvature**2) ** 0.2
        t = np.arange(0, 600 * h, spacing)
        truth = curvature * t**2 / 2
        out = fixed(h).update_many(truth + rng.normal(size=len(t)), t)
        errors.append(np.mean((out.value - truth)[t > 2 * h] ** 2))
    assert np.polyfit(np.log(spacings), np.log(errors), 1)[0] == pytest.approx(0.8, abs=0.07)
    eq_12 = 1.65 * (curvature / 10) ** 0.4 * (0.6 * spacings[-1]) ** 0.8
    assert errors[-1] == pytest.approx(4 * eq_12, rel=0.15)


def test_the_error_bar_of_a_fixed_halfwidth_includes_its_bias(rng):
    t = np.arange(3000.0)
    truth = 0.005 * t**2
    out = fixed(40).update_many(truth + rng.normal(size=len(t)))
    rmse = np.sqrt(np.mean((out.value - truth)[100:] ** 2))
    assert rmse > 3  # the noise alone would give 0.25
    assert np.mean(out.stderr[100:]) == pytest.approx(rmse, rel=0.1)
    assert np.mean(out.curvature[100:]) == pytest.approx(0.01, rel=0.02)

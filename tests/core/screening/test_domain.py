"""`bounds`, `wrap` and `missing_values`."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamks import Smoother


def run(y, t=None, **options):
    return Smoother(**options).update_many(y, t)


def turn(angle):
    return (angle + 180) % 360 - 180


def test_bounds_clip_the_estimate_and_not_the_readings(rng, options):
    y = np.r_[np.linspace(5, 0, 100), np.zeros(900)] + 0.5 * rng.normal(size=1000)
    free = run(y, **options).value
    assert free.min() < 0
    assert np.array_equal(run(y, bounds=(0, None), **options).value, np.maximum(free, 0))


def test_a_forecast_stops_at_a_bound():
    smoother = Smoother(bounds=(None, 100))
    smoother.update_many(np.arange(90.0))
    assert smoother.forecast(95).value == pytest.approx(95)
    assert smoother.forecast(120)[1:3] == (100, 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_direction_that_veers_about_north(seed):
    truth = 20 * np.sin(np.arange(3000) / 100)
    y = (truth + 12 * np.random.default_rng(seed).normal(size=3000)) % 360
    value = run(y, wrap=360).value
    assert 0 <= value.min() <= value.max() < 360
    assert np.sqrt(np.mean(turn(value - truth)[100:] ** 2)) < 4


@pytest.mark.parametrize("speed", [0.3, -25, 100])
def test_a_wrap_equals_smoothing_the_unwrapped_angle(rng, speed):
    angle = speed * np.arange(1000) + 3 * rng.normal(size=1000)
    wrapped, plain = run(turn(angle), wrap=(-180, 180)), run(angle)
    assert np.abs(turn(wrapped.value - plain.value)).max() < 1e-3
    np.testing.assert_allclose(wrapped.slope, plain.slope, atol=1e-3)
    np.testing.assert_allclose(wrapped.stderr, plain.stderr, atol=1e-3)


def test_a_jump_of_half_a_turn_is_followed(rng):
    truth = np.repeat([90, 270], 200)
    assert (
        np.abs(turn(run((truth + 3 * rng.normal(size=400)) % 360, wrap=360).value - truth))[
            204:
        ].max()
        < 8
    )


@given(st.lists(st.floats(-1e100, 1e100), min_size=1, max_size=30))
def test_a_wrapped_value_is_always_in_range(y):
    value = run(y, wrap=(-np.pi, np.pi)).value
    assert ((-np.pi <= value) & (value < np.pi)).all()


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_code_is_a_missing_reading(rng, dtype):
    y = (20 + rng.normal(size=300)).astype(dtype)
    coded, blank = y.copy(), y.copy()
    coded[[0, 50]], coded[100:120] = 85, -999.9
    blank[coded != y] = np.nan
    np.testing.assert_equal(list(run(coded, missing_values=[85, -999.9])), list(run(blank)))


@pytest.mark.parametrize(
    "options", [{"wrap": 3}, {"bounds": (0, 2), "missing_values": -1, "silence": "hold"}]
)
def test_they_are_saved(awkward, options):
    y, t = awkward
    smoother = Smoother(**options)
    smoother.update_many(y[:201], t[:201])
    resumed = pickle.loads(pickle.dumps(smoother))
    assert repr(resumed) == repr(smoother)
    np.testing.assert_equal(*(list(s.update_many(y[201:], t[201:])) for s in (resumed, smoother)))


@pytest.mark.parametrize(
    "options",
    [
        *({"bounds": bad} for bad in (5, (1, 1), (2, 1), (0, "9"), (np.nan, 1), (0, 1, 2), "01")),
        *({"wrap": bad} for bad in (0, -360, np.inf, True, (0, None), (5, 5), "360")),
        *({"missing_values": bad} for bad in ("-127", [None], [True], range(10**9))),
        {"silence": "keep"},
        {"correlated": "yes"},
        {"correlated": 1},
        {"bounds": (0, 1), "wrap": 1},
    ],
    ids=str,
)
def test_a_bad_value_is_named(options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))}"):
        Smoother(**options)

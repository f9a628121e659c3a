"""`ArraySmoother`: each element is its own `Smoother`."""

import json
import pickle
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from streamks import ArraySmoother, Smoother
from streamks._estimate import FIELDS
from streamks._live import threads


@pytest.fixture(params=[{}, {"halfwidth": 9, "lag": 2, "max_gap": 30}], ids=["default", "lagged"])
def options(request):
    return request.param


@pytest.fixture
def frames(awkward):
    """Elements whose steps, spikes and holes come at different times. One has a long hole."""
    y, t = awkward
    y = np.stack([np.roll(y, 37 * i) for i in range(4)], axis=1).reshape(-1, 2, 2)
    y[20:120, 1, 0] = np.nan
    return y, t


def fields(estimate, place=...):
    return {name: np.asarray(getattr(estimate, name))[place] for name in FIELDS}


def assert_each_is_its_own(got, y, t, **options):
    for place in np.ndindex(y.shape[1:]):
        alone = Smoother(**options).update_many(y[:, *place], t)
        np.testing.assert_equal(fields(got, (..., *place)), fields(alone))


def test_each_element_equals_its_own_smoother(frames, options):
    y, t = frames
    many = ArraySmoother(**options).update_many(y, t)
    assert_each_is_its_own(many, y, t, **options)
    smoother = ArraySmoother(**options)
    for i in range(len(y)):
        np.testing.assert_array_equal(smoother.update(y[i], t[i]), many.value[i], strict=True)
        if i % 10 == 0:
            np.testing.assert_equal(fields(smoother.estimate), fields(many, i))


@given(y=arrays.arrays(float, arrays.array_shapes(min_dims=1, max_dims=4, max_side=4)))
def test_any_shape_and_any_numbers(y):
    options = {"wrap": 360, "missing_values": 0}
    many, smoother = ArraySmoother(**options).update_many(y), ArraySmoother(**options)
    assert_each_is_its_own(many, y, None, **options)
    np.testing.assert_equal([smoother.update(frame) for frame in y], many.value)


@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        lambda a: a.astype(">f8"),
        lambda a: a.astype(np.float32),
        lambda a: a.tolist(),
        lambda a: np.where(np.isnan(a), None, a).tolist(),
        lambda a: np.ma.array(np.nan_to_num(a), mask=np.isnan(a)),
        lambda a: pd.DataFrame(a).astype("Int64"),
    ],
)
def test_any_kind_of_array(rng, convert):
    y = np.where(rng.random((20, 2, 3)) < 0.1, np.nan, rng.integers(0, 9, (20, 2, 3)))
    expected, smoother = ArraySmoother().update_many(y).value, ArraySmoother()
    np.testing.assert_equal([smoother.update(convert(frame)) for frame in y], expected)
    np.testing.assert_equal(ArraySmoother().update_many(map(convert, y)).value, expected)


def test_the_result_is_not_the_input_nor_the_last_result():
    smoother, y = ArraySmoother(halfwidth=9, outliers="keep"), np.zeros(2)
    results = [smoother.update(y), smoother.update(y), smoother.update(y)]
    y[:] = 5
    assert (smoother.update(y) < 5).all()
    assert (y == 5).all()
    assert not np.any(results)


@given(cut=st.integers(0, 8))
def test_none_is_a_missing_array_even_before_the_first(cut):
    frames = [None, None, [1, 2], [2, 2], None, [4, 3], None, [5, 1]]
    y = np.array([frame or [np.nan] * 2 for frame in frames])
    smoother, whole = ArraySmoother(lag=1), ArraySmoother(lag=1)
    assert_each_is_its_own(whole.update_many(frames), y, None, lag=1)
    smoother.update_many(frames[:cut])
    smoother = pickle.loads(pickle.dumps(smoother))
    for frame in frames[cut:]:
        smoother.update(frame)
    assert smoother.to_dict() == whole.to_dict()


def test_a_forecast_with_dates(rng):
    t = pd.date_range("2024-01-01", periods=100, freq="s", tz="Asia/Tokyo")
    y = rng.normal(size=(100, 2))
    y[5:, 1] = np.nan
    smoother, later = ArraySmoother(), datetime(2023, 12, 31, 15, 1, 42, tzinfo=UTC)
    smoother.update_many(y, t)
    ahead = smoother.forecast(later)
    assert ahead.status.tolist() == ["ok", "stale"]
    assert ahead.time.tolist() == [later.replace(tzinfo=None)] * 2
    for i in range(2):
        alone = Smoother()
        alone.update_many(y[:, i], t)
        expected = alone.forecast(later)._replace(time=ahead.time[i])
        np.testing.assert_equal(fields(ahead, i), fields(expected))


def test_it_resumes_bit_for_bit(frames, options):
    y, t = frames
    smoother, parts = ArraySmoother(**options), []
    for part in np.split(np.arange(len(y)), [0, 1, 91, 201, 481]):
        parts.append(smoother.update_many(y[part], t[part]).value)
        smoother = ArraySmoother.from_dict(
            json.loads(json.dumps(smoother.to_dict(), allow_nan=False))
        )
    np.testing.assert_equal(np.concatenate(parts), ArraySmoother(**options).update_many(y, t).value)
    assert repr(smoother) == "Array" + repr(Smoother(**options))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.update(np.ones((3, 2)), 1), r"shape \(3, 2\), but .* \(2, 3\)"),
        (lambda s: s.update(1.0, 1), r"shape \(\), but"),
        (lambda s: s.update_many(np.ones((2, 3)), [1, 2]), r"shape \(3,\), but"),
        (lambda s: s.update_many([np.ones((2, 3)), [1]], [1, 2]), r"y\[1\] has the shape \(1,\)"),
        (lambda s: s.update([[1, 2, 3], [1, 2]], 1), "differ in shape"),
        (lambda s: s.update([[1, 2, 3], [1, "off", 3]], 1), r"y\[1, 1\] .*'off'"),
        (lambda s: s.update(np.ones((2, 3))), "t is missing"),
        (lambda s: s.update_many(np.ones((4, 2, 3)), [1]), "1 times for 4 readings"),
        (lambda s: s.forecast(-1), "earlier"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(call, message):
    smoother = ArraySmoother()
    smoother.update(np.ones((2, 3)), 0)
    before = smoother.to_dict()
    with pytest.raises((TypeError, ValueError), match=message):
        call(smoother)
    assert smoother.to_dict() == before


@pytest.mark.parametrize(
    ("y", "t", "message"),
    [([1, 2], "noon", "noon"), ([], 0, "from 1 to"), (np.ones((1080, 1920)), 0, "100,000 elem")],
)
def test_a_bad_first_reading_fixes_neither_shape_nor_time(y, t, message):
    smoother = ArraySmoother()
    with pytest.raises((TypeError, ValueError), match=message):
        smoother.update(y, t)
    assert smoother.to_dict() == ArraySmoother().to_dict()


def test_a_batch_long_enough_for_threads(rng, monkeypatch):
    monkeypatch.setattr(threads, "_cores", lambda: 2)
    monkeypatch.setattr(threads, "LEAST_SHARE", 1)
    y = rng.normal(size=(threads.SHORTEST_JOB, 3))
    assert_each_is_its_own(ArraySmoother().update_many(y), y, None)

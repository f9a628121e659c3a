"""`Smoother`'s interface: batches, times, forecasts, options and bad input."""

import math
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from river.base import Base

from streamks import KernelSmoother, Smoother

READINGS = st.one_of(st.floats(), st.floats(-3, 3), st.sampled_from([0.0, 1.0]))
STEPS = st.one_of(st.just(1.0), st.floats(-5, 100), st.sampled_from([0.0, 1e-9, 1e12]))


def test_update_many_is_a_loop_of_update(awkward, options):
    y, t = awkward
    smoother, rows = Smoother(**options), []
    for reading, time in zip(y, t, strict=True):
        assert smoother.update(reading, time) == smoother.estimate.value
        rows.append(smoother.estimate)
    np.testing.assert_equal(
        list(Smoother(**options).update_many(y, t)), list(map(np.array, zip(*rows, strict=True)))
    )


@given(cuts=st.lists(st.integers(0, 300), max_size=6))
def test_chunks_of_any_size_give_the_same(cuts):
    y = np.random.default_rng(1).standard_t(2, 300)
    smoother = Smoother()
    chunks = [smoother.update_many(chunk).value for chunk in np.split(y, sorted(cuts))]
    assert np.array_equal(np.concatenate(chunks), Smoother().update_many(y).value)


@pytest.mark.parametrize("options", [{}, {"selector": "plugin"}, {"halfwidth": 3}, {"lag": 2}])
@given(stream=st.lists(st.tuples(READINGS, STEPS), min_size=1, max_size=90))
def test_any_stream_gives_an_estimate_for_every_usable_reading(options, stream):
    y, steps = np.array(stream).T
    out = Smoother(**options).update_many(y, np.cumsum(steps))
    used = np.isin(out.status, ["ok", "outlier"])
    assert np.array_equal(
        used | (out.status == "late"), (np.abs(y) <= 1e100) | (out.status == "late")
    )
    assert np.isfinite(out.value[used]).all()
    assert (out.stderr[used] >= 0).all()


def test_memory_does_not_grow_with_the_stream(rng, options):
    model = KernelSmoother(**options)
    sizes = []
    for _ in range(2):
        model.learn_transform_many(pd.DataFrame({"y": rng.normal(size=3000)}))
        sizes.append(Base._raw_memory_usage.fget(model))
    assert 2000 < sizes[0] == pytest.approx(sizes[1], rel=0.05)


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2024-03-31", periods=9, freq="1700123456789ns"),
        pd.date_range("2024-03-31", periods=9, freq="30min", tz="Europe/Paris"),
        pd.Series(pd.date_range("2024-03-31", periods=9, freq="30min", tz="Europe/Paris")),
        pl.Series(np.arange(9).astype("datetime64[ms]")).dt.replace_time_zone("Europe/Paris"),
        np.arange("2024-01", "2024-10", dtype="datetime64[M]"),
        [date(9999, 1, day) for day in range(1, 10)],
        [timedelta(seconds=1.5 * i) for i in range(9)],
        2**62 + 3 * np.arange(9),
        np.arange(9, dtype=np.float32) / 7,
        np.arange(9, dtype=np.uint8),
        range(9),
    ],
)
def test_every_kind_of_time_reads_the_same_one_at_a_time(rng, times):
    y, smoother = rng.normal(size=9), Smoother()
    looped = [smoother.update(reading, t) for reading, t in zip(y, times, strict=True)]
    batch = Smoother()
    assert batch.update_many(y, times).value.tolist() == looped
    assert batch.to_dict() == smoother.to_dict()


def test_dates_are_in_seconds_and_come_back_as_dates():
    start = datetime(2024, 1, 1, tzinfo=timezone(timedelta(hours=2)))
    smoother = Smoother(halfwidth=timedelta(minutes=5), max_gap=np.timedelta64(1, "h"))
    out = smoother.update_many(range(30), [start + timedelta(minutes=i) for i in range(30)])
    assert smoother.estimate.slope == pytest.approx(1 / 60)
    assert smoother.estimate.halfwidth == 300
    assert smoother.estimate.time == start + timedelta(minutes=29)
    assert out.time[0] == np.datetime64("2023-12-31T22:00")
    assert smoother.forecast(start + timedelta(minutes=88)).value == pytest.approx(88)
    assert smoother.forecast(start + timedelta(minutes=90)).status == "stale"


def test_forecast_carries_the_line_on_and_changes_nothing():
    smoother = Smoother()
    assert smoother.forecast(0).status == smoother.estimate.status == "missing"
    smoother.update_many(2.0 * np.arange(100) + np.sin(np.arange(100) ** 2))
    before, now = smoother.to_dict(), smoother.estimate
    ahead = smoother.forecast(109)
    assert smoother.forecast(99) == now
    assert ahead.value == pytest.approx(now.value + 10 * now.slope)
    assert ahead.stderr > now.stderr
    assert math.isnan(smoother.forecast(1000).value)
    with pytest.raises(ValueError, match="earlier"):
        smoother.forecast(98)
    assert smoother.to_dict() == before


def test_numbers_and_blanks_of_every_type_are_read():
    y = [1, np.float32(1), Decimal(1), True, np.array(1.0), None, pd.NA, np.ma.masked, 10**400]
    out = Smoother().update_many(y)
    assert set(out.value) == {1}
    assert out.status.tolist() == ["ok"] * 5 + ["missing"] * 4
    for column in (np.ma.array([1, 7], mask=[0, 1]), pd.array([1, None]), pl.Series([1, None])):
        assert Smoother().update_many(column).status.tolist() == ["ok", "missing"]


@pytest.mark.parametrize(
    ("y", "t", "message"),
    [
        ("1.5", datetime(2024, 1, 2), "y.* must be a real number.*'1.5'"),
        (1j, datetime(2024, 1, 2), "y.* must be a real number.*1j"),
        ([1], datetime(2024, 1, 2), r"y.* must be a real number.*\[1\]"),
        (1, datetime(2024, 1, 2, tzinfo=UTC), "2024, 1, 2.*no time zone"),
        (1, 5.0, "5.0.*cannot mix"),
        (1, "2024-01-02", "must be a number or a date; got '2024-01-02'"),
        (1, None, "missing"),
        (1, pd.NaT, "missing"),
        (1, math.nan, "finite"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(y, t, message):
    smoother = Smoother()
    smoother.update(1, datetime(2024, 1, 1))
    before = smoother.to_dict()
    with pytest.raises((TypeError, ValueError), match=message):
        smoother.update(y, t)
    with pytest.raises((TypeError, ValueError), match=message):
        smoother.update_many([2, y], [datetime(2024, 1, 1, 1), t])
    assert smoother.to_dict() == before


@pytest.mark.parametrize(
    ("y", "t", "message"),
    [
        ([1, 2], [1], "1 times for 2 readings"),
        (np.ones((2, 2)), None, "one-dimensional"),
        (3.0, None, "sequence"),
        ([1, 2], np.array([1, np.inf]), r"t\[1\] must be a finite"),
        ([1, 2], pd.Series(pd.to_datetime(["2024", None], utc=True)), r"t\[1\] is missing"),
    ],
)
def test_bad_batches_are_named(y, t, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Smoother().update_many(y, t)


@pytest.mark.parametrize("kind", [Smoother, KernelSmoother])
@pytest.mark.parametrize(
    "options",
    [
        {"selector": "best"},
        {"halfwidth": 0},
        {"halfwidth": "5"},
        {"halfwidth": math.inf},
        {"halfwidth": 1e-300},
        {"halfwidth": 5, "max_halfwidth": 4},
        {"min_halfwidth": math.nan},
        {"min_halfwidth": 5, "max_halfwidth": 4},
        {"max_halfwidth": timedelta(-1)},
        {"window": 3},
        {"window": 10**12},
        {"window": 100.5},
        {"reselect_every": 0},
        {"lag": -1},
        {"lag": True},
        {"outliers": None},
        {"max_gap": -1},
    ],
    ids=str,
)
def test_a_bad_option_fails_at_construction_by_name(kind, options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))} "):
        kind(**options)


def test_repr_shows_the_options_that_were_set():
    assert repr(Smoother(lag=2, outliers="keep")) == "Smoother(lag=2, outliers='keep')"

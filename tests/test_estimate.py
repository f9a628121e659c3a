"""`Estimate`: a tuple of eight, with more fields beside it, and the time to a level."""

import copy
import math
import pickle
import sys
from decimal import Decimal

import numpy as np
import pytest

from streamks import ArraySmoother, Estimate, Smoother, smooth


def test_the_fields_beside_the_tuple_survive_copies():
    estimate = Estimate(*range(8), slope_stderr=8, surprise=9)
    assert estimate == tuple(range(8))
    for same in (
        pickle.loads(pickle.dumps(estimate)),
        copy.deepcopy(estimate),
        estimate._replace(),
    ):
        assert (same, same.slope_stderr, same.surprise) == (estimate, 8, 9)
    changed = estimate._replace(value=-1, surprise=0)
    assert (changed.value, changed.slope_stderr, changed.surprise) == (-1, 8, 0)


def test_they_are_nan_where_not_given():
    assert math.isnan(Estimate(*range(8)).surprise)
    assert math.isnan(Estimate._make(range(8)).slope_stderr)


@pytest.mark.parametrize("backend", ["pandas", "polars"])
def test_arrays_become_a_frame(backend):
    dates = np.arange(4).astype("datetime64[s]")
    estimate = Smoother().update_many([1.0, np.nan, 2.0, 4.0], dates)
    frame = estimate.to_frame(backend)
    assert type(frame).__module__.startswith(backend)
    assert list(frame.columns) == [*estimate._fields, "slope_stderr", "surprise"]
    for name in frame.columns:
        np.testing.assert_array_equal(frame[name].to_numpy(), getattr(estimate, name))


def test_a_frame_has_a_row_for_each_element():
    frame = ArraySmoother().update_many([[1, 10], [2, 20], [3, 30]]).to_frame()
    assert frame["value"][frame["axis1"] == 1].tolist() == pytest.approx([10, 20, 30])
    assert frame["axis0"].tolist() == frame["time"].tolist() == [0, 0, 1, 1, 2, 2]
    assert Smoother().estimate.to_frame()["status"].tolist() == ["missing"]


def trend(value, slope, slope_stderr=math.nan, *, stderr=1.0, halfwidth=10.0):
    return Estimate(0.0, value, slope, 0.0, stderr, halfwidth, 1.0, "ok", slope_stderr)


TIMES = [  # value, slope, slope_stderr, level, and the time to it
    (70.0, 0.5, 0.1, 80, 20.0),
    (70.0, -0.5, 0.1, 0, 140.0),
    (70.0, -0.5, 0.1, 80, math.inf),
    (70.0, 1.97, 1.0, 80, 10 / 1.97),
    (70.0, 1.96, 1.0, 80, math.inf),
    (70.0, 0.0, 0.0, 80, math.inf),
    (70.0, 0.5, math.inf, 80, math.inf),
    (70.0, 0.5, 0.1, math.inf, math.inf),
    (80.0, 0.0, 0.0, 80, 0.0),
    (80.0, -0.5, 9.0, 80, 0.0),
    (-1e100, 1e-300, 0.0, 1e100, math.inf),
    (0.0, 1e-200, 1e-201, 1e-200, 1.0),
    (70.0, 0.4, math.nan, 80, 25.0),  # the margin is then 1.96 * 2 * stderr / halfwidth
    (70.0, 0.39, math.nan, 80, math.inf),
    (math.nan, math.nan, math.nan, 80, math.nan),
]


@pytest.mark.filterwarnings("error")
def test_the_time_to_a_level_is_distance_over_a_proven_slope():
    for *fields, level, expected in TIMES:
        time = trend(*fields).time_to(level)
        assert type(time) is float
        np.testing.assert_equal(time, expected, str(fields))
    *fields, levels, expected = np.array(TIMES).T
    np.testing.assert_array_equal(trend(*fields).time_to(levels), expected)
    assert trend(1.0, 1.0, stderr=0.0, halfwidth=0.0).time_to(2) == math.inf
    assert math.isnan(Smoother().estimate.time_to(0))


def test_levels_broadcast():
    assert trend(70.0, 0.5, 0.1).time_to([60, Decimal(71), 10**400]).tolist() == [np.inf, 2, np.inf]
    tanks = ArraySmoother().update_many(100 - np.outer(np.arange(40), [1, 2]))
    assert tanks.time_to([0, 10]).shape == (40, 2)
    assert tanks.time_to(np.array([0, 10], np.uint8))[-1] == pytest.approx([61, 6])
    assert tanks.time_to(0)[-1] == pytest.approx([61, 11])


@pytest.mark.parametrize("run", [lambda y, t: Smoother().update_many(y, t), smooth])
def test_the_time_is_in_seconds_for_dates(run):
    minutes = np.arange(60)
    times = run(20 + 0.5 * minutes, minutes.astype("datetime64[m]")).time_to(80)
    assert times[20:] == pytest.approx(60 * (120 - minutes[20:]))


@pytest.mark.parametrize(
    ("level", "error", "words"),
    [
        *((bad, TypeError, "real number") for bad in ("80", None, True, 1j, [1, "2"], [1, [2]])),
        (np.timedelta64(1, "s"), TypeError, "real number"),
        (math.nan, ValueError, "NaN"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
        ([1, 2, 3], ValueError, r"shape \(3,\).*\(2,\)"),
    ],
)
def test_a_bad_level_is_named(level, error, words):
    with pytest.raises(error, match=f"^level .*{words}"):
        Smoother().update_many([1.0, 2.0]).time_to(level)


@pytest.mark.parametrize("seed", range(5))
def test_steady_noise_is_going_nowhere(seed):
    estimate = Smoother().update_many(np.random.default_rng(seed).normal(size=2000))
    assert np.isinf(estimate.time_to([[-10], [10]])).all(axis=0).mean() > 0.9


@pytest.mark.parametrize("seed", range(5))
def test_a_slow_noisy_fall_is_timed_within_30_percent(seed):
    left = 2500.0 - np.arange(2000)
    times = Smoother().update_many(np.random.default_rng(seed).normal(left, 5)).time_to(0)
    assert np.mean(np.abs(times / left - 1)[500:] < 0.3) > 0.9


def test_a_frame_of_a_library_that_is_missing_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(ModuleNotFoundError, match="pip install polars"):
        Smoother().estimate.to_frame("polars")

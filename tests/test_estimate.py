"""`Estimate`: a tuple of eight, with more fields beside it."""

import copy
import math
import pickle

import numpy as np
import pytest

from streamks import ArraySmoother, Estimate, Smoother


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

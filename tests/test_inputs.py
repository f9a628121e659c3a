"""Masks, numbers of every width and durations, wherever a reading, a time or an option goes."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from streamks import ArraySmoother, KernelSmoother, Smoother, smooth

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("huge", [1.7e308, -1.1e100, 10**400], ids=["1e308", "1e100", "1e400"])
@pytest.mark.parametrize("options", [{}, {"wrap": 360}], ids=str)
def test_a_number_too_large_to_be_a_reading_is_missing(huge, options):
    for run in Smoother(**options).update_many, lambda y: smooth(y, **options):
        out = run([0, 1, 2, 3, huge, 5, 6])
        assert out.status[4] == "missing"
        assert out.value == pytest.approx(range(7), abs=1e-6)


@pytest.mark.parametrize("dtype", ["int64", "uint64"])
def test_an_arrow_column_of_large_integers_works_as_in_pandas(dtype):
    pa = pytest.importorskip("pyarrow")
    y = [2**60 + 1, None, 2**60 + 2**20 + 1, 2**61 + 3]
    table = pa.table({"y": pa.array(y, dtype)})
    expected = KernelSmoother().learn_transform_many(pd.DataFrame({"y": pd.array(y, "Int64")}))
    assert KernelSmoother().learn_transform_many(table)["y"].to_pylist() == list(expected["y"])


@pytest.mark.parametrize("dtype", [float, int, "datetime64[s]", "timedelta64[s]", object])
def test_a_masked_time_is_missing_as_in_a_loop(dtype):
    t = np.ma.array(np.arange(3).astype(dtype), mask=[0, 1, 0])
    with pytest.raises(ValueError, match="t is missing"):
        Smoother().update(1, t[1])
    for model in Smoother(), ArraySmoother():
        with pytest.raises(ValueError, match=r"t\[1\] is missing"):
            model.update_many([1, 2, 3], t)
        assert model.to_dict() == type(model)().to_dict()
    with pytest.raises(ValueError, match=r"t\[1\] is missing"):
        smooth([1, 2, 3], t)
    assert smooth([1, 3], t[::2]).status.tolist() == ["ok", "ok"]


@pytest.mark.parametrize("dtype", [float, int, object])
def test_masked_arrays_keep_their_masks_inside_lists(rng, dtype):
    y = np.ma.array(rng.integers(0, 9, (12, 2, 3)).astype(dtype), mask=rng.random((12, 2, 3)) < 0.3)
    expected = ArraySmoother().update_many(y.astype(float).filled(np.nan))
    for depth in lambda frame: frame, list, lambda frame: tuple(map(list, frame)):
        frames, looped = list(map(depth, y)), ArraySmoother()
        np.testing.assert_equal([looped.update(frame) for frame in frames], expected.value)
        np.testing.assert_equal(list(ArraySmoother().update_many(frames)), list(expected))


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.int8])
def test_narrow_numbers_give_no_warning(kind):
    options = {"bounds": (kind(0), None), "missing_values": np.array([-128, 85], kind)}
    smoother = Smoother(**options, halfwidth=kind(3))
    assert repr(smoother) == repr(
        Smoother(bounds=(0, None), missing_values=[-128, 85], halfwidth=3)
    )
    assert Smoother(wrap=kind(100)).update(kind(101), kind(1)) == 1
    out = smooth(np.array([-2, 85, -2], kind), np.array([0, 1, 2], kind), **options)
    assert (out.value.tolist(), out.status[1]) == ([0, 0, 0], "missing")


@pytest.mark.parametrize("name", ["halfwidth", "min_halfwidth", "max_halfwidth", "max_gap"])
@pytest.mark.parametrize(
    "value",
    [10**400, -(10**400), *(np.timedelta64(1, unit) for unit in ("M", "Y", "as"))],
    ids=["huge", "negative", "month", "year", "attosecond"],
)
def test_a_duration_that_is_no_float_is_refused_by_name(name, value):
    if name.startswith("max") and isinstance(value, int) and value > 0:
        assert repr(Smoother(**{name: value})) == repr(Smoother(**{name: np.inf}))
    else:
        with pytest.raises(ValueError, match=f"^{name} "):
            Smoother(**{name: value})
    with pytest.raises(ValueError, match=r"^t "):
        Smoother().update(1, value)


def test_a_timedelta_is_its_seconds_among_numbers():
    mixed = Smoother().update_many([3, 1, 4], [0.5, timedelta(seconds=2), np.timedelta64(1, "m")])
    np.testing.assert_equal(list(mixed), list(Smoother().update_many([3, 1, 4], [0.5, 2, 60])))

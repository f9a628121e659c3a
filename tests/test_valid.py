"""`valid`: a reading outside it is a missing reading."""

import numpy as np
import pytest

from streamks import ArraySmoother, KernelSmoother, Smoother, smooth


def live(y, **options):
    return Smoother(**options).update_many(y)


@pytest.fixture(params=[live, smooth])
def run(request):
    return request.param


@pytest.mark.parametrize("valid", [(-1, 2), (None, 1), (0, None)])
def test_it_is_as_if_they_had_been_nan(run, rng, valid):
    y = rng.normal(size=300)
    outside = (y < (-9 if valid[0] is None else valid[0])) | (y > (valid[1] or 9))
    got, wanted = run(y, valid=valid), run(np.where(outside, np.nan, y))
    for field, same in zip(got, wanted, strict=True):
        np.testing.assert_array_equal(field, same)


def test_a_hydrometer_that_tips_over(run, rng):
    truth = 1.05 - 0.04 * np.linspace(0, 1, 3000)
    y = truth.round(3)
    for start in np.cumsum(rng.integers(400, 560, 5)):
        y[start : start + rng.integers(5, 7)] = 1.843
    out = run(y, valid=(0.9, 1.2))
    assert np.abs(out.value - truth).max() < 0.002
    assert np.array_equal(out.status == "missing", y > 1.2)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_the_ends_are_valid_however_they_were_stored(run, kind):
    y = np.array([0.9, 0.9, 0.89, 1.2, 1.21], kind)
    assert list(run(y, valid=(0.9, 1.2)).status == "missing") == [0, 0, 1, 0, 1]


def test_it_is_judged_before_an_angle_is_turned(run):
    assert list(run([350, 355, 999, 5], valid=(0, 360), wrap=360).status)[2] == "missing"


def test_it_is_saved_and_cloned():
    model = KernelSmoother(valid=(0, 10), extras="status")
    for twin in model.clone(), KernelSmoother.from_dict(model.to_dict()):
        assert twin.transform_one({"y": 11})["y_status"] == "missing"
    array = ArraySmoother.from_dict(ArraySmoother(valid=(0, 10)).to_dict())
    np.testing.assert_array_equal(array.update([5, 11]), [5, np.nan])


@pytest.mark.parametrize("valid", [5, (1,), (2, 1), ("a", 1), (0, np.nan)])
def test_a_bad_range_is_named(valid):
    with pytest.raises((TypeError, ValueError), match="valid must"):
        Smoother(valid=valid)

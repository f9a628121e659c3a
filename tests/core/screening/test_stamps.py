"""Readings that share a coarse time stamp."""

import numpy as np
import pytest

from streamks import Smoother

I = np.arange(2000)  # noqa: E741


def error(y, t, truth, **options):
    return np.sqrt(np.mean((Smoother(**options).update_many(y, t).value - truth)[300:] ** 2))


@pytest.mark.parametrize("lag", [0, 7])
def test_whole_seconds_do_as_well_as_no_times(rng, lag):
    truth = np.sin(2 * np.pi * I / 200)
    draws, then = truth + 0.05 * rng.normal(size=(3, len(I))), np.roll(truth, lag)
    stamped, plain = (sum(error(y, t, then, lag=lag) for y in draws) for t in (I // 10, None))
    assert stamped < 1.3 * plain


@pytest.mark.parametrize("lag", [0, 7])
def test_the_time_reported_is_the_stamp(rng, lag):
    out = Smoother(lag=lag).update_many(I + rng.normal(size=len(I)), I // 10)
    assert np.array_equal(out.time[lag:], I[: len(I) - lag] // 10)
    assert np.median(out.slope) == pytest.approx(10, rel=0.02)


def test_readings_that_are_truly_simultaneous_stay_so(rng):
    truth = 3.0 * (I // 4)
    assert error(truth + 0.3 * rng.normal(size=len(I)), I // 4, truth) < 0.3  # the noise

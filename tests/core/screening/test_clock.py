"""When late readings become a new clock."""

import numpy as np
import pytest

from streamks import Smoother


def after_zeros(y, t):
    smoother = Smoother()
    smoother.update_many(np.zeros(100), np.arange(100))
    return smoother.update_many(y, t)


@pytest.mark.parametrize("t", [[50, 51, 52, 53], [50, 50, 50, 50], [95, 96, 97, 98]])
def test_three_are_left_out_and_the_fourth_starts_again(t):
    out = after_zeros([5, 6, 7, 8], t)
    assert out.status.tolist() == ["late", "late", "late", "ok"]
    assert (out.value.tolist(), out.slope[-1]) == ([0, 0, 0, 8], 0)


@pytest.mark.parametrize("t", [[53, 52, 51, 50, 49], [50, 51, 52, 100, 53]])
def test_they_must_be_in_order_and_in_a_row(t):
    out = after_zeros([5, 5, 5, 0, 5], t)
    assert (out.status[-1], out.value[-1]) == ("late", 0)


def test_the_old_clock_is_taken_up_at_once_after_one_wild_stamp():
    out = after_zeros([5, 8], [1e6, 100])
    assert (out.status.tolist(), out.value.tolist()) == (["ok", "ok"], [5, 8])

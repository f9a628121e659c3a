"""Angles that keep turning, through missing readings."""

import numpy as np
import pytest

from streamks import smooth

INDEX = np.arange(400)
LOSSES = {
    "12 in a row": lambda rng: (INDEX >= 200) & (INDEX < 212),
    "35 in a row": lambda rng: (INDEX >= 200) & (INDEX < 235),  # at 10° a reading, a whole turn
    "one in ten": lambda rng: (rng.random(400) < 0.1) & (INDEX % 399 > 0),
}


@pytest.mark.parametrize("lose", LOSSES.values(), ids=LOSSES)
@pytest.mark.parametrize("rate", [10, -40, 120])
def test_a_wheel_turns_the_way_it_was_turning(rate, lose):
    for seed in range(3):
        rng = np.random.default_rng(seed)
        y, lost = (rate * INDEX + 3 * rng.normal(size=400)) % 360, lose(rng)
        for out in (
            smooth(np.where(lost, np.nan, y), wrap=360),
            smooth(y[~lost], INDEX[~lost], wrap=360),
        ):
            assert np.abs((out.value - rate * out.time + 180) % 360 - 180).max() < 12
            assert np.abs(out.slope - rate).max() < 0.5 * abs(rate)


@pytest.mark.parametrize("t", [INDEX // 5, INDEX // 4 + INDEX % 4 * 0.001], ids=["ties", "bursts"])
@pytest.mark.parametrize("rate", [0, 40])
def test_coarse_stamps_neither_hide_a_spin_nor_make_one(rng, rate, t):
    y = rate * INDEX + 12 * rng.normal(size=400)
    turned = smooth(y % 360, t, wrap=360).value - smooth(y, t).value
    assert np.abs((turned + 180) % 360 - 180).max() < 1e-3


def test_a_quick_swing_is_no_spin(rng):
    truth = 150 * np.sin(INDEX / 5)
    value = smooth((truth + 3 * rng.normal(size=400)) % 360, wrap=360).value
    assert np.abs((value - truth + 180) % 360 - 180).max() < 15

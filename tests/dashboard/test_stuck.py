"""The mark on a sensor whose readings have frozen."""

import numpy as np
import pytest
from dashboard import sensors
from dashboard.trials import delay, marks

from streamks import Smoother
from streamks._dashboard.board import Board
from streamks._dashboard.timebase import Timebase

SEEDS = range(10)


@pytest.mark.parametrize("sensor", sensors.SOUND + sensors.NOISY)
def test_a_sound_sensor_is_not_stuck(sensor):
    assert not any(marks(sensor(np.random.default_rng(seed))).any() for seed in SEEDS)


@pytest.mark.parametrize("sensor", sensors.NOISY)
def test_a_frozen_sensor_is_soon_marked(sensor):
    assert np.median([delay(sensor(np.random.default_rng(seed))) for seed in SEEDS]) <= 100


def test_a_constant_or_a_stopped_ramp_has_no_noise_to_lose():
    assert not marks(np.full(5000, 3.7)).any()
    assert not marks(np.minimum(np.arange(5000) * 1.37, 321.4)).any()


def test_the_mark_goes_with_the_next_change_and_a_later_freeze_is_marked_too(rng):
    y = rng.normal(size=12_000)
    y[100:300] = y[11_000:11_200] = 0.123
    assert np.flatnonzero(marks(y)).tolist() == [*range(129, 300), *range(11_029, 11_200)]


def test_a_habit_of_resting_is_learned(rng):
    y = np.where(np.arange(5000) % 1000 < 500, rng.normal(size=5000), 0.123)
    assert np.flatnonzero(marks(y)).max() == 999


@pytest.mark.parametrize(
    ("options", "repeats"),
    [
        ({}, 89),
        ({"counter": True}, 0),
        ({"silence": "hold"}, 0),
        ({"bounds": (None, 7.3)}, 0),
        ({"bounds": (-9, 9)}, 89),
    ],
)
def test_the_options_say_which_repeats_are_natural(rng, options, repeats):
    y = np.append(rng.normal(size=200), np.full(100, 7.3))
    y[205::10] = np.nan
    channel = Board("").channel(None, "y", Timebase("rows"), [], options)
    channel.add(None, y, Smoother(**options).update_many(y))
    assert channel.stuck_for == repeats

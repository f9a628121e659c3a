"""A live stream runs far longer than any that the gate was trained on."""

import numpy as np
import pytest

from streamks import Smoother


@pytest.mark.parametrize(("scale", "lag"), [(50, 0), (3000, 8)])
def test_an_old_stream_is_smoothed_as_well_as_a_young_one(rng, scale, lag):
    """The same noise comes round again, so only the age differs."""
    lap = round(2 * np.pi * 3000)
    truth = 5 * np.sin(np.arange(lap) * 2 * np.pi * round(3000 / scale) / lap)
    out = Smoother(lag=lag).update_many(np.tile(truth + rng.normal(size=lap), 20))
    errors = (out.value.reshape(20, lap) - np.roll(truth, lag)).std(1)
    noises = out.noise.reshape(20, lap).mean(1)
    assert errors[-1] == pytest.approx(errors[1], rel=0.05)
    assert noises[-1] == pytest.approx(noises[1], rel=0.01)

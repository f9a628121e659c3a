"""The noise level, against A4 and against the noise put in."""

import numpy as np
import pytest

from streamks import Smoother


def test_noise_is_a4(rng):
    y = rng.uniform(size=20)  # light tails, so nothing is clipped
    y[:6] = [0, 1, 0, 1, 0, 1]
    a4 = 2 / 3 * np.mean((y[1:-1] - (y[2:] + y[:-2]) / 2) ** 2)
    assert Smoother(outliers="keep").update_many(y).noise[-1] == pytest.approx(np.sqrt(a4))


def test_noise_ignores_trend_uneven_times_and_spikes(rng):
    t = np.cumsum(rng.uniform(0.1, 1.9, 3000))
    y = 50 * t + 2 * rng.normal(size=3000)
    y[100::100] += 1e4
    assert np.mean(Smoother().update_many(y, t).noise[500:]) == pytest.approx(2, rel=0.06)


@pytest.mark.parametrize("factor", [10, 0.1])
def test_noise_follows_a_change_of_level(rng, factor):
    y = rng.normal(size=900) * np.repeat([1, factor], [600, 300])
    out = Smoother().update_many(y)
    assert out.noise[-1] == pytest.approx(factor, rel=0.3)
    assert np.mean(out.status[650:] == "outlier") < 0.02

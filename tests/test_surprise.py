"""What the docs say of the spread of `surprise`."""

import numpy as np
import pytest
from scipy.signal import lfilter

from streamks import Smoother, smooth

INDEX = np.arange(2000)
each_selector = pytest.mark.parametrize("selector", ["blend", "plugin", "asr", "rice"])


def spread(y, selector):
    return Smoother(selector=selector).update_many(y).surprise[500:].std()


@each_selector
def test_it_is_standard_normal_on_a_slow_signal_with_independent_noise(rng, selector):
    y = 10 * np.sin(INDEX / 300) + rng.normal(size=2000)
    assert spread(y, selector) == pytest.approx(1, abs=0.1)


@each_selector
def test_so_it_is_on_correlated_noise_and_on_a_quick_signal(rng, selector):
    correlated = lfilter([1], [1, -0.7], rng.normal(size=2000))
    assert spread(correlated, selector) == pytest.approx(1, abs=0.15)
    quick = 20 * np.sin(INDEX / 15) + rng.normal(size=2000)
    assert spread(quick, selector) == pytest.approx(1, abs=0.15)


@each_selector
def test_in_smooth_a_held_copy_has_the_surprise_of_its_reading(rng, selector):
    y = (20 * np.sin(INDEX / 30) + rng.normal(size=2000))[INDEX // 4 * 4]
    surprise = smooth(y, selector=selector).surprise
    np.testing.assert_equal(surprise, surprise[INDEX // 4 * 4])
    assert surprise.std() == pytest.approx(1, abs=0.2)

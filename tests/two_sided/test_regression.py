"""The two-sided fits against brute-force least squares and the paper's kernels."""

import numpy as np
import pytest

from streamks import kernels, smooth
from streamks._two_sided.fit import local_fit
from streamks._two_sided.record import Record


def polynomial(t, y, at, h, degree):
    """A2 solved directly: the coefficients in powers of (t - at)/h."""
    centre = np.clip(at, t[0] + h, t[-1] - h)
    z, u = (at - centre) / h, (t - centre) / h
    inside = np.abs(u) <= 1
    u, y = u[inside], y[inside]
    if z == 0:
        weight = 1 - u**2
    elif abs(z) > 1 - 1e-12:
        weight = 1 + z * u
    else:
        u_left, z_left = -np.sign(z) * u, -abs(z)
        weight = 1 - z_left**2 + (z_left + np.sqrt(1 - 3 * z_left**2 + 3 * z_left**4)) * u_left
    return np.polynomial.polynomial.polyfit(u - z, y, degree, w=np.sqrt(np.abs(weight)))


@pytest.mark.parametrize("origin", [0.0, 1.7e9])
@pytest.mark.parametrize("h", [12.3, 170.3])
def test_fixed_halfwidth_is_weighted_least_squares(origin, h):
    rng = np.random.default_rng(0)
    t = np.sort(rng.integers(0, 16000, 1500)) / 16  # uneven, with repeats
    y = np.sin(t / 40) + rng.normal(size=len(t))
    out = smooth(y, origin + t, halfwidth=h, outliers="keep")
    for i in range(0, len(t), 7):
        expected = [polynomial(t, y, t[i], h, q + 1)[q] for q in range(3)]
        found = [out.value[i], out.slope[i] * h, out.curvature[i] * h**2 / 2]
        assert found == pytest.approx(expected, abs=1e-7)  # a cubic's sums keep 8 or 9 digits


def test_no_digits_are_lost_along_a_long_record():
    rng = np.random.default_rng(1)
    t = np.cumsum(rng.uniform(0.5, 1.5, 60_000))
    y = 1e-2 * t + rng.normal(size=len(t))
    y[100] = 1e12
    value = smooth(y, t, halfwidth=20.0, outliers="keep").value
    for i in 300, 8191, 8192, 59_000, 59_990:
        assert value[i] == pytest.approx(polynomial(t, y, t[i], 20.0, 1)[0], abs=1e-9)


@pytest.mark.parametrize("h", [2.1, 5.0, 14.4])
def test_convolution_agrees_with_running_sums(h):
    rng = np.random.default_rng(2)
    t = np.delete(np.arange(600.0), [100, 101, 350])
    weight = np.where(np.isin(t, [200, 420]), 2.0, 1.0)
    record = Record(t, rng.normal(size=len(t)), weight, np.ones_like(t), np.isin(t, [0, 500]))
    quick, general = local_fit(record, h), local_fit(record, np.full_like(t, h))
    np.testing.assert_allclose(quick, general, atol=1e-7)


@pytest.mark.parametrize("at", [0, 100, 300, 499, 1000, 1850, 2000])
def test_weights_converge_to_a3(at):
    h, length = 500, 2001
    centre = np.clip(at, h, length - 1 - h)
    readings = centre + np.array([-450, -200, 0, 130, 480])
    weights = [
        smooth(np.eye(1, length, j)[0], halfwidth=h, outliers="keep").value[at] for j in readings
    ]
    expected = kernels.boundary((readings - centre) / h, (at - centre) / h)
    assert h * np.array(weights) == pytest.approx(expected, abs=0.02)


def test_derivative_weights_converge_to_a1():
    out = smooth(np.eye(1, 2001, 1000)[0], halfwidth=300, outliers="keep")
    y = (1000 - np.arange(400, 1600)) / 300
    assert out.slope[400:1600] * 300**2 == pytest.approx(kernels.interior(y, 1), abs=0.01)
    assert out.curvature[400:1600] * 300**3 == pytest.approx(kernels.interior(y, 2), abs=0.01)

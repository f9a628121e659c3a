"""The kernels against their moment conditions and constants, by adaptive quadrature."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from streamks import kernels

POSITIONS = [-1.0, -0.6, -0.2, 0.0, 0.7, 1.0]


def moment(z, q, power):
    return quad(lambda y: kernels.boundary(y, z, q) * (y - z) ** power, -1, 1)[0]


def variance_constant(z, q):
    return quad(lambda y: kernels.boundary(y, z, q) ** 2, -1, 1)[0]


@pytest.mark.parametrize("q", [0, 1, 2])
@pytest.mark.parametrize("z", POSITIONS)
def test_moment_conditions(z, q):
    expected = [math.factorial(q) * (power == q) for power in range(q + 2)]
    assert [moment(z, q, power) for power in range(q + 2)] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("z", POSITIONS)
def test_bias_and_variance_constants(z):
    assert moment(z, 0, 2) / 2 == pytest.approx((1 - 3 * z**2) / 10)
    assert variance_constant(z, 0) == pytest.approx(0.6 + 0.9 * z**2 + 0.9 * z**4)


@pytest.mark.parametrize(("q", "interior", "edge"), [(1, 15 / 7, 240 / 7), (2, 35, 1260)])
def test_variance_constants_of_the_derivatives(q, interior, edge):
    assert variance_constant(0, q) == pytest.approx(interior)
    assert variance_constant(-1, q) == pytest.approx(edge)


def test_closed_forms():
    y = np.linspace(-1, 1, 41)
    assert kernels.interior(y) == pytest.approx(0.75 * (1 - y**2))
    assert kernels.interior(y, 2) == pytest.approx(105 / 16 * (-1 + 6 * y**2 - 5 * y**4))
    assert kernels.boundary(y, -1) == pytest.approx(1.5 * y * (y - 1))


def test_zero_outside_the_support_and_broadcast():
    weights = kernels.boundary([-np.inf, -1.001, 1.001, 1e300], [[-1], [0.5]], q=2)
    assert weights.tolist() == [[0.0] * 4] * 2
    assert np.isnan(kernels.interior(np.nan))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((0, 0, 3), ValueError, "q must be 0, 1 or 2"),
        ((0, 0, 1.0), ValueError, "q must be 0, 1 or 2"),
        ((0, -1.5), ValueError, "z must be from -1 to 1"),
        ((0, np.nan), ValueError, "z must be from -1 to 1"),
        (("0.5", 0), TypeError, "y must be real numbers"),
        ((0, 1j), TypeError, "z must be real numbers"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        kernels.boundary(*arguments)

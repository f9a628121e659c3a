"""The filters that people tune by hand, each over a grid of settings.

Every function gives one output for each setting, and expects steps of about 1 and a signal of about
that size. The first three run all their settings at once, and are tested against their packages.
"""

import itertools

import numpy as np
from fastlowess import OnlineLowess
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter
from scipy.ndimage import median_filter
from scipy.signal import fftconvolve, lfilter, savgol_coeffs

FADING_FACTORS = np.geomspace(0.0003, 1, 45)
DENSITIES = np.geomspace(1e-16, 1e4, 61)
ONE_EURO_SETTINGS = list(  # the least cutoff, beta, and the cutoff of the speed
    itertools.product(
        np.geomspace(3e-5, 1, 12), [0, *np.geomspace(0.003, 100, 12)], [0.005, 0.02, 0.08, 0.5]
    )
)


def ewma(t, y):
    """river's EWMean."""
    for factor in FADING_FACTORS:
        yield y[0] + lfilter([factor], [1, factor - 1], y - y[0])


def constant_velocity(density):
    """filterpy's Kalman filter for unit noise and unit steps."""
    kalman = KalmanFilter(dim_x=2, dim_z=1)
    kalman.F, kalman.H = np.array([[1.0, 1], [0, 1]]), np.array([[1.0, 0]])
    kalman.Q = Q_continuous_white_noise(2, 1.0, density)
    kalman.P *= 1e6
    return kalman


def kalman(t, y):
    """`constant_velocity`, on steps of any length."""
    out = np.empty((len(y), len(DENSITIES)))
    x, v = np.zeros((2, len(DENSITIES)))
    xx, xv, vv = np.outer([1e6, 0, 1e6], np.ones(len(DENSITIES)))  # their covariances
    for i, step in enumerate(np.diff(t, prepend=t[0]).tolist()):
        added = step * DENSITIES
        x += step * v
        xx += step * (2 * xv + step * (vv + added / 3))
        xv += step * (vv + added / 2)
        share = 1 / (1 + xx)
        vv += added - xv * xv * share
        xx *= share
        xv *= share
        surprise = y[i] - x
        x += xx * surprise
        v += xv * surprise
        out[i] = x
    return out.T


def one_euro(t, y):
    """OneEuroFilter, which keeps its last step where time does not move."""
    least, beta, speed_cutoff = 2 * np.pi * np.transpose(ONE_EURO_SETTINGS)
    out = np.empty((len(y), len(least)), np.float32)
    x, speed, step = np.full(len(least), y[0]), 0.0, 1.0
    for i, elapsed in enumerate(np.diff(t, prepend=t[0]).tolist()):
        step, change = elapsed or step, y[i] - x
        pull = step * speed_cutoff
        speed = (speed + speed_cutoff * change) / (1 + pull)
        pull = step * (least + beta * np.abs(speed))
        x += change * pull / (1 + pull)
        out[i] = x
    return out.T


def savitzky_golay(t, y):
    for length in np.unique(np.geomspace(4, 6000, 32).astype(int)):
        padded = np.r_[np.full(length - 1, y[:10].mean()), y]
        for degree in (1, 2):
            yield fftconvolve(padded, savgol_coeffs(length, degree, pos=length - 1), "valid")


def online_lowess(length, boundary="noboundary"):
    return OnlineLowess(fraction=1.0, window_capacity=length, boundary_policy=boundary)


def lowess(t, y):
    lengths = np.geomspace(4, 1000, 13).astype(int).tolist()
    for settings in itertools.product(lengths, ["noboundary", "extend"]):
        results = map(online_lowess(*settings).add_point, t.tolist(), y.tolist())
        yield np.array([raw if r is None else r.y for r, raw in zip(results, y, strict=True)])


def trailing_median(y, length):
    return median_filter(y, length, origin=length // 2, mode="nearest")


def rolling_median(t, y):
    for length in np.unique(np.geomspace(3, 300, 14).astype(int) | 1):
        yield trailing_median(y, length)


def hampel(y, length=11):
    """Replace readings far from the trailing median: offered to every peer where spikes may be."""
    median = trailing_median(y, length)
    distance = np.abs(y - median)
    spread = 1.4826 * trailing_median(distance, length)
    return np.where(distance > 4 * spread, median, y)


PEERS = {
    "EWMA": ewma,
    "Kalman": kalman,
    "1€": one_euro,
    "Savitzky-Golay": savitzky_golay,
    "LOWESS": lowess,
    "median": rolling_median,
}

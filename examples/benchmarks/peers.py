"""The filters that people tune by hand, from their own packages, each over a grid of settings.

Every function yields one output for each setting.
"""

import itertools

import numpy as np
from fastlowess import OnlineLowess
from filterpy.common import Q_continuous_white_noise
from filterpy.kalman import KalmanFilter
from OneEuroFilter import OneEuroFilter
from river import stats
from scipy.ndimage import median_filter
from scipy.signal import fftconvolve, savgol_coeffs


def ewma(t, y):
    for fading_factor in np.geomspace(0.001, 0.95, 25):
        mean, out = stats.EWMean(fading_factor), []
        for reading in y.tolist():
            mean.update(reading)
            out.append(mean.get())
        yield np.array(out)


def constant_velocity(density):
    """filterpy's Kalman filter for unit noise and unit steps."""
    kalman = KalmanFilter(dim_x=2, dim_z=1)
    kalman.F, kalman.H = np.array([[1.0, 1], [0, 1]]), np.array([[1.0, 0]])
    kalman.Q = Q_continuous_white_noise(2, 1.0, density)
    kalman.P *= 1e6
    return kalman


def kalman(t, y):
    for density in np.geomspace(1e-13, 1, 18):
        model, out = constant_velocity(density), []
        for step, reading in zip(np.diff(t, prepend=t[0]), y, strict=True):
            for _ in range(round(step)):
                model.predict()
            model.update(reading)
            out.append(model.x[0, 0])
        yield np.array(out)


def one_euro(t, y):
    pairs = list(zip(y.tolist(), (t + 1).tolist(), strict=True))  # it ignores a time of 0
    grid = np.geomspace(1e-4, 0.2, 9), [0, *np.geomspace(0.005, 5, 8)], [0.005, 0.02, 0.08]
    for settings in itertools.product(*grid):
        yield np.array(list(itertools.starmap(OneEuroFilter(1, *settings), pairs)))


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


def hampel(y, length=11):
    """Replace readings far from the trailing median: offered to every peer on spiky streams."""
    median = median_filter(y, length, origin=length // 2, mode="nearest")
    distance = np.abs(y - median)
    spread = 1.4826 * median_filter(distance, length, origin=length // 2, mode="nearest")
    return np.where(distance > 4 * spread, median, y)


PEERS = {
    "EWMA": ewma,
    "Kalman": kalman,
    "1€": one_euro,
    "Savitzky-Golay": savitzky_golay,
    "LOWESS": lowess,
}

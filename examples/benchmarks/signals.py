"""Noisy streams whose true signal is known. No constant was tuned on these families."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import lfilter, sawtooth

N = 4000
NOISE_LEVELS = (0.1, 0.3)  # in standard deviations of the signal


class Stream(NamedTuple):
    name: str
    t: np.ndarray
    y: np.ndarray
    truth: np.ndarray
    spiky: bool = False


def levels(rng, n, count):
    return rng.normal(size=count)[np.searchsorted(np.sort(rng.integers(0, n, count - 1)), range(n))]


def tank(rng):
    """A level that drains at a varying rate and is pumped up between two float switches."""
    level, pumping, out = 0.5, False, []
    for demand in 0.002 * np.exp(0.4 * levels(rng, N, 30)):
        pumping = level < 0.2 or (pumping and level < 0.9)
        level += 0.015 * pumping - demand
        out.append(level)
    return np.array(out)


def batteries(rng):
    """Discharge curves, with a knee at the end and a fresh cell after it."""
    used = np.concatenate([np.linspace(0, 1, n) for n in rng.integers(700, 1100, 6)])[:N]
    return 0.3 * np.exp(-20 * used) - 0.4 * used - 0.6 * np.exp(25 * (used - 1))


def heartbeat(rng):
    phase = np.cumsum(np.exp(0.1 * levels(rng, N, 20)) / 260) % 1
    waves = [(0.15, 0.2, 0.03), (-0.15, 0.37, 0.01), (1, 0.4, 0.012), (0.3, 0.7, 0.05)]
    return sum(size * np.exp(-0.5 * ((phase - at) / width) ** 2) for size, at, width in waves)


def solar(rng):
    cloud = 1 / (1 + np.exp(-1 - lfilter([0.25], [1, -0.99], rng.normal(size=N))))
    return np.clip(np.sin(2 * np.pi * np.arange(N) / 720), 0, None) * cloud


def orbit(field, start, duration):
    times = np.linspace(0, duration, N)
    return solve_ivp(lambda _, s: field(*s), (0, duration), start, t_eval=times, rtol=1e-8).y[0]


def fractal(rng, hurst):
    frequency = np.arange(1, 2 * N)
    spectrum = rng.normal(size=(2 * N - 1, 2)) @ [1, 1j] * frequency ** (-hurst - 0.5)
    return np.fft.irfft(np.r_[0, spectrum])[:N]


def truths(rng):
    i = np.arange(N)
    slow = np.linspace(0, 1, 10 * N)
    return {
        "frequent jumps": levels(rng, N, 100),
        "rare jumps": np.repeat(rng.permutation(4), N // 4) + 0.1 * np.sin(i / 500),
        "sawtooth": sawtooth(i / rng.uniform(50, 90)),
        "tank": tank(rng),
        "batteries": batteries(rng),
        "heartbeat": heartbeat(rng),
        "solar": solar(rng),
        "beats": np.sin(i / 20) + 0.7 * np.sin(i / rng.uniform(22, 25)),
        "relaxation": orbit(lambda x, v: (v, 3 * (1 - x * x) * v - x), rng.normal(size=2), 90),
        "lorenz": orbit(
            lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 * z / 3),
            10 + rng.normal(size=3),
            25,
        ),
        "fractal": fractal(rng, 0.75),
        "oversampled": np.sin(5 * slow + rng.uniform(0, 6)) + 2 * slow**2,
        "short, warming": 1 - np.exp(-np.arange(150) / rng.uniform(30, 60)),
        "short, stepping": np.repeat(rng.permutation(3), 70) + np.linspace(0, 1, 210),
    }


def streams(seed):
    """Each signal at two levels of Gaussian noise, then four of them with faults."""
    rng = np.random.default_rng(seed)
    signals = {name: (g - g.mean()) / g.std() for name, g in truths(rng).items()}
    found = [
        Stream(f"{name}/{sd}", np.arange(len(g), dtype=float), g + sd * rng.normal(size=len(g)), g)
        for name, g in signals.items()
        for sd in NOISE_LEVELS
    ]
    for name in ("tank", "solar", "fractal", "relaxation"):
        g, t = signals[name], np.arange(N, dtype=float)
        y = g + 0.2 * rng.normal(size=N)
        bursts = np.zeros(N)
        for start in rng.integers(0, N - 4, 25):
            size = rng.choice([-1, 1]) * rng.uniform(2, 8)
            length = rng.integers(1, 5)
            bursts[start : start + length] = size * rng.uniform(0.7, 1.3, length)
        kept = rng.random(N) < 0.5
        found += [
            Stream(f"{name}/spike bursts", t, y + bursts, g, spiky=True),
            Stream(f"{name}/half lost", t[kept], y[kept], g[kept]),
        ]
    return found

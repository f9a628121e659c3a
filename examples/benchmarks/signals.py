"""Noisy streams whose true signal is known. The gate was not trained on these."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import bessel, lfilter, sawtooth

N = 4000
NOISE_LEVELS = (0.1, 0.3)  # in standard deviations of the signal
CORRELATED_LEVEL = 0.2
CLEAN_LEVEL = 0.003


class Stream(NamedTuple):
    name: str
    t: np.ndarray
    y: np.ndarray
    truth: np.ndarray
    group: str = "independent noise"
    spiky: bool = False

    @property
    def warm_up(self):
        return min(len(self.y) // 10, 200)

    def scored(self):
        """The readings that count: those after the warm-up whose truth is known."""
        return (np.arange(len(self.y)) >= self.warm_up) & ~np.isnan(self.truth)

    def rmse(self, output):
        return float(np.sqrt(np.mean((output - self.truth)[self.scored()] ** 2)))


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


def standard(g):
    return (g - g.mean()) / g.std()


def with_independent_noise(rng, signals):
    """Each signal at two levels of Gaussian noise, then four of them with faults."""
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


def with_correlated_noise(rng, signals):
    """Sensors that filter their output, whose errors alternate, or that are polled too often."""
    t = np.arange(N, dtype=float)
    for name in ("tank", "batteries", "solar", "rare jumps"):
        g, white = signals[name], rng.normal(size=(5, N))
        noises = {
            "RC-filtered": lfilter([1], [1, -rng.uniform(0.6, 0.8)], white[0]),
            "Bessel-filtered": lfilter(*bessel(4, rng.uniform(0.15, 0.35)), white[1]),
            "alternating": lfilter([1], [1, rng.uniform(0.6, 0.9)], white[2]),
        }
        readings = {kind: g + CORRELATED_LEVEL * standard(noise) for kind, noise in noises.items()}
        fresh = {"held": t % 5 == 0, "held unevenly": rng.random(N) < 0.4}
        for (kind, is_fresh), noise in zip(fresh.items(), white[3:], strict=True):
            latest = np.maximum.accumulate(np.arange(N) * is_fresh)
            readings[kind] = (g + CORRELATED_LEVEL * noise)[latest]
        for kind, y in readings.items():
            yield Stream(f"{name}/{kind}", t, y, g, "correlated noise")


def pulse_trains(rng):
    """Quick signals with next to no noise, which must not be mistaken for it."""
    t = np.arange(N, dtype=float)
    beat = np.cumsum(np.exp(0.15 * levels(rng, N, 40)))  # time, at a rate that wanders
    arrivals = (rng.random(N) < 0.02) * rng.uniform(0.3, 1, N)
    trains = {
        "valve": lfilter([0.6], [1, -0.4], beat % 37 < 9),
        "pulse-width": lfilter([0.8], [1, -0.2], t % 24 < 12 + 9 * np.sin(t / 170)),
        "detector": lfilter([1], np.poly([0.75, 0.4]), arrivals),
        "piston": np.clip(np.sin(beat / 4.5), 0, None) ** 3,
        "footsteps": lfilter([1], [1, -1.3, 0.72], np.diff(beat // 55, prepend=0)),
        "drips": np.convolve(arrivals[::-1], np.hanning(11), "same"),
    }
    for name, train in trains.items():
        g = standard(train)
        yield Stream(name, t, g + CLEAN_LEVEL * rng.normal(size=N), g, "clean pulse trains")


def streams(seed):
    rng = np.random.default_rng(seed)
    signals = {name: standard(g) for name, g in truths(rng).items()}
    return [
        *with_independent_noise(rng, signals),
        *with_correlated_noise(rng, signals),
        *pulse_trains(rng),
    ]

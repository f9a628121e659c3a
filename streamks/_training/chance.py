"""The random ingredients that simulated signals and faults share."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

Floats: TypeAlias = NDArray[np.float64]
Places: TypeAlias = NDArray[np.intp]


class Chance(np.random.Generator):
    def __init__(self, seed: int) -> None:
        super().__init__(np.random.PCG64(seed))

    def happens(self, p: float) -> bool:
        return self.random() < p

    def between(self, low: float, high: float) -> float:
        """Log-uniform."""
        return float(low * (high / low) ** self.random())

    def wander(self, n: int, tau: float, order: int = 1) -> Floats:
        lead = int(min(5 * tau * order, 3000))
        return unit(lagged(self.normal(size=n + lead), tau, order)[lead:])

    def spells(self, n: int, length: float) -> Places:
        """The number of the spell that each reading is in."""
        shape = (1, 3, 30, 1e4)[self.choice(4, p=(0.35, 0.3, 0.25, 0.1))]
        lengths = 2 + self.gamma(shape, length / shape, int(2 * n / length) + 8)
        return np.searchsorted(np.cumsum(lengths), np.arange(n) + self.uniform(0, length))

    def turns(self, n: int, period: float) -> Floats:
        """The phase of a cycle whose period drifts."""
        drift = self.between(0.003, 0.6) * self.wander(n, period * self.between(1, 40))
        return np.cumsum(np.exp(drift) / period) + self.random()


def filtered(b: Floats | list[float], a: Floats | list[float], x: Floats) -> Floats:
    return np.asarray(lfilter(b, a, x), np.float64)


def lagged(x: Floats, tau: float, order: int = 1) -> Floats:
    pole = float(np.exp(-1 / tau))
    for _ in range(order):
        x = filtered([1 - pole], [1, -pole], x)
    return x


def ringing(x: Floats, period: float, cycles: float) -> Floats:
    radius = np.exp(-1 / (period * cycles))
    return filtered([1], [1, -2 * radius * np.cos(2 * np.pi / period), radius**2], x)


def unit(x: Floats) -> Floats:
    return (x - float(x.mean())) / (float(x.std()) + 1e-12)

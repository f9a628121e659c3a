"""Simulated sensors for the stuck mark and the time to a limit, each drawn from `rng`."""

import numpy as np
from scipy.signal import lfilter

COUNT = 5000
TIME = np.arange(COUNT)


def between(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high)))


def wander(rng, memory):
    """Correlated noise with a deviation of 1."""
    keep = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=COUNT))


def held(readings, lengths):
    return np.repeat(readings, lengths)[:COUNT]


def rounded_at_rest(rng):
    drift = between(rng, 0.05, 3) * wander(rng, 3000)
    return np.round(rng.normal(rng.uniform(20, 21) + drift, between(rng, 0.02, 2)))


def rounded_after_moving(rng):
    moving = np.minimum(TIME, rng.integers(200, 3000)) / between(rng, 3, 200)
    path = between(rng, 3, 1000) * np.sin(moving) + rng.uniform(2000, 2001)
    return np.round(rng.normal(path, between(rng, 0.02, 1)))


def rounded_twice(rng):
    """As when sixteenths of a degree Celsius are sent as tenths of a degree Fahrenheit."""
    return np.round(rounded_at_rest(rng) / 16 * 1.8 + 32, 1)


def polled_too_often(rng):
    period = between(rng, 1.5, 100)
    return rng.normal(20, 1, COUNT)[(TIME / period).astype(int)]


def updated_at_random(rng):
    return held(rng.normal(20, 1, COUNT), rng.geometric(1 / between(rng, 1.5, 100), COUNT))


def clipped(rng, top=100):
    """Such as humidity at 100%, with no `bounds` to say so."""
    cycle = top - 10 + 20 * np.sin(TIME / between(rng, 30, 500))
    return np.minimum(rng.normal(cycle, between(rng, 0.3, 3)).round(1), top)


def switched_off(rng):
    running = np.sin(TIME / between(rng, 30, 500)) >= 0
    return running * rng.normal(1500, 30, COUNT).round()


def rare_events(rng):
    return rng.poisson(between(rng, 0.002, 3) * np.exp(wander(rng, 500))).astype(float)


def white(rng):
    return rng.normal(20, 1, COUNT)


def correlated(rng):
    return 20 + wander(rng, between(rng, 1, 100))


def drifting(rng):
    return rng.normal(TIME / 5, 1)


def noise_of_one_step(rng):
    return rng.normal(rng.uniform(20, 21), 1, COUNT).round()


def noise_of_three_steps(rng):
    return rng.normal(20, 3, COUNT).round()


def held_for_ten(rng):
    return held(white(rng), 10)


SOUND = [
    rounded_at_rest,
    rounded_after_moving,
    rounded_twice,
    polled_too_often,
    updated_at_random,
    clipped,
    switched_off,
    rare_events,
]
NOISY = [white, correlated, drifting, noise_of_three_steps, noise_of_one_step, held_for_ten]


def noise(rng):
    return rng.normal(size=COUNT)


# The rest give readings that should be measured against a limit of 0, from below.
LEFT = COUNT - TIME
TRENDS = {
    "noise of 5 times the rise in a reading": lambda rng: noise(rng) - LEFT / 5,
    "noise of 50 times": lambda rng: noise(rng) - LEFT / 50,
    "noise of 500 times": lambda rng: noise(rng) - LEFT / 500,
    "correlated noise of 20 times": lambda rng: wander(rng, 3) - LEFT / 20,
    "rounded, with a step in 30 readings": lambda rng: np.round(noise(rng) / 10 - LEFT / 30),
    "noise of 20 times, and 1% of spikes": lambda rng: (
        noise(rng) - LEFT / 20 + 30 * (rng.random(COUNT) < 0.01)
    ),
}
STEADY = {
    "white noise": lambda rng: noise(rng) - 4,
    "correlated noise": lambda rng: wander(rng, between(rng, 1, 30)) - 5,
}
PERIOD = 500
_SINE = np.sin(2 * np.pi * TIME / PERIOD)
CYCLES = {
    "a sine": lambda rng: noise(rng) + 20 * _SINE - 30,
    "a sine of varying height": lambda rng: noise(rng) + (30 + 4 * wander(rng, 500)) * _SINE - 50,
    "a sawtooth": lambda rng: noise(rng) + TIME % PERIOD / 10 - 60,
    "a sine after a long rise": lambda rng: (
        noise(rng) + 20 * _SINE - 30 - np.maximum(250 - TIME, 0)
    ),
}

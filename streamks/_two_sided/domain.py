"""What a sensor's readings can be: its codes for no reading, its bounds, or its wrap."""

from __future__ import annotations

import numpy as np

from streamks._inputs.options import Options
from streamks._two_sided.arrays import Floats, running_mean

NEARBY = 15  # readings whose mean direction a stray one cannot turn
SPINNING = 0.25  # in radians a reading: at this rate the mean direction of so many fades
STEADY = 0.7  # the length of the mean turn, where the turns agree


def without_codes(y: Floats, options: Options) -> Floats:
    if not options.missing_values:
        return y
    codes = np.array(options.missing_values)
    with np.errstate(over="ignore"):
        # A code such as -999.9 is another number once it has been stored in single precision.
        return np.where(np.isin(y, [codes, codes.astype(np.float32)]), np.nan, y)


def unwrapped(y: Floats, options: Options) -> Floats:
    """Angles in order of time, each turned to lie by the mean direction of its neighbours.

    Turning each towards the one before would slip a whole turn at a stray reading.
    """
    present = np.isfinite(y)
    if options.wrap is None or np.count_nonzero(present) < 2:
        return y
    period = options.wrap[1] - options.wrap[0]
    angles = y[present] % period
    phase = angles * (2 * np.pi / period)
    turn, agreement = _mean_direction(np.diff(phase, prepend=2 * phase[0] - phase[1]))
    spins = (np.abs(turn) > SPINNING) & (agreement > STEADY)
    guide = np.unwrap(np.where(spins, phase, _mean_direction(phase)[0]))
    y = y.copy()
    y[present] = angles + period * np.rint((guide - phase) / (2 * np.pi))
    return y


def confine(value: Floats, slope: Floats, curvature: Floats, options: Options) -> None:
    """Bring the estimate within the bounds or the wrap, in place."""
    if options.wrap is not None:
        low, high = options.wrap
        value[:] = low + (value - low) % (high - low)
        value[value >= high] = low  # rounding can reach the end
    elif options.bounds is not None:
        least, most = options.bounds
        inside = np.clip(value, -np.inf if least is None else least, most)
        beyond = np.abs(value - inside) > 0
        value[:], slope[beyond], curvature[beyond] = inside, 0.0, 0.0


def _mean_direction(phase: Floats) -> tuple[Floats, Floats]:
    """The direction and the length of the mean of the unit vectors nearby."""
    east, north = running_mean(np.cos(phase), NEARBY), running_mean(np.sin(phase), NEARBY)
    return np.arctan2(north, east), np.hypot(east, north)

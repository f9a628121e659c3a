"""Denoise a simulated oven, one reading at a time, through a spike, a step and a dropout."""

import math
import random

from streamks import Smoother


def oven(seed=0):
    """Yield the time, the true temperature and what the sensor says."""
    rng = random.Random(seed)
    for second in range(0, 1200, 2):
        truth = 180 - 160 * math.exp(-second / 200) - (25 if second >= 800 else 0)
        reading = truth + rng.gauss(0, 2)
        if second == 400:
            reading = 999
        elif 600 <= second < 620:
            reading = None
        yield second, truth, reading


smoother = Smoother()
raw_errors, smooth_errors = [], []
for second, truth, reading in oven():
    value = smoother.update(reading, second)
    now = smoother.estimate
    if now.status != "ok" or second % 200 == 2:
        band, trend = 1.96 * now.stderr, 60 * now.slope
        print(f"{second:5} s  {value:6.1f} ± {band:3.1f} °C  {trend:+6.1f} °C/min  {now.status}")
    if now.status == "ok":
        raw_errors.append(abs(reading - truth))
        smooth_errors.append(abs(value - truth))

print(f"in a minute: {smoother.forecast(second + 60).value:.1f} °C")
print(f"mean error, raw: {sum(raw_errors) / len(raw_errors):.2f}")
print(f"mean error, smoothed: {sum(smooth_errors) / len(smooth_errors):.2f}")

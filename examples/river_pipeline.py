"""A river model that predicts a simulated pump's power from two noisy sensors.

Noise in the features both adds to a model's error and biases its weights towards zero, so the
same model does better behind a `KernelSmoother`.
"""

import math
import random

from river import compose, evaluate, linear_model, metrics, preprocessing

from streamks import KernelSmoother


def pump(seed=0):
    rng = random.Random(seed)
    pressure = 3.0
    for second in range(4000):
        flow = 50 + 10 * math.sin(second / 90) + 4 * math.sin(second / 37)
        if rng.random() < 0.004:
            pressure = rng.uniform(2, 4)
        x = {"time": second, "flow": rng.gauss(flow, 4), "pressure": rng.gauss(pressure, 0.4)}
        yield x, 0.3 * flow + 5 * pressure + rng.gauss(0, 0.2)


def regression():
    return (
        compose.Discard("time") | preprocessing.StandardScaler() | linear_model.LinearRegression()
    )


for name, model in [
    ("raw", regression()),
    ("smoothed", KernelSmoother(time="time", drop_missing=True) | regression()),
]:
    score = evaluate.progressive_val_score(pump(), model, metrics.MAE())
    print(f"mean error, {name}: {score.get():.2f}")

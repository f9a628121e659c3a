"""Draw the README's picture: streamks, untuned, beside the best EWMA for the same readings.

python examples/against_ewma.py FILE.png
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import lfilter

from streamks import Smoother

t = np.arange(1200)
truth = np.interp(t, [0, 250, 251, 480, 650, 1200], [0, 0, 5, 5, 1.5, 1.5])
truth += (t > 750) * 1.8 * np.sin((t - 750) / 14)
y = truth + np.random.default_rng(0).normal(0, 0.45, len(t))
y[[130, 400, 700]] += [5, -5, 4.5]

ours = Smoother().update_many(y)
ewmas = [lfilter([rate], [1, rate - 1], y) for rate in np.geomspace(0.01, 1, 60)]
ewma = min(ewmas, key=lambda line: np.mean(np.abs(line - truth)))

figure = Figure(figsize=(10, 4.2), layout="constrained")
top, bottom = figure.subplots(2, sharex=True, sharey=True)
for axes, name, line, colour in [
    (top, "streamks, no tuning", ours.value, "C0"),
    (bottom, "EWMA, tuned against the truth", ewma, "C1"),
]:
    error = np.mean(np.abs(line - truth))
    print(f"mean error, {name}: {error:.2f}")
    axes.plot(t, y, ".", color="0.7", markersize=2.5)
    axes.plot(t, line, color=colour, linewidth=1.4)
    axes.set_title(f"{name}: mean absolute error {error:.2f}", loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.margins(x=0.005)
top.fill_between(t, *(ours.value + z * ours.stderr for z in (-1.96, 1.96)), alpha=0.25, lw=0)
flagged = ours.status == "outlier"
top.plot(t[flagged], y[flagged], "x", color="C3", label="held back as an outlier")
top.legend(frameon=False, loc="upper right")
bottom.set_xlabel("reading (simulated)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "against-ewma.png", dpi=100)

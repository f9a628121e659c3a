"""Denoise a real recording, print a summary and save a plot."""

from __future__ import annotations

import argparse

_TITLE = "Water flow through a pipeline, hourly, in litres a second"
_CREDIT = "Data: river's WaterFlow, donated by Tecnojest s.r.l."
_PANELS = {"The whole recording": slice(None), "One week, close up": slice(480, 480 + 7 * 24)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", default="streamks-demo.png", metavar="FILE.png", help="default: %(default)s"
    )


def run(args: argparse.Namespace) -> int:
    import numpy as np
    from river.datasets import WaterFlow

    from .. import Estimate, Smoother
    from .._estimate import BAND
    from .plot import Plot

    recording = list(WaterFlow())  # type: ignore[no-untyped-call]
    time = np.array([int(x["Time"].timestamp()) for x, _ in recording], "datetime64[s]")
    flow = np.array([reading for _, reading in recording], float)
    estimate = Smoother().update_many(flow, time)

    low, usual, high = np.nanpercentile(estimate.halfwidth, [5, 50, 95]) / 3600
    latest = f"{estimate.value[-1]:.2f} +/- {BAND * estimate.stderr[-1]:.2f} l/s"
    print(f"{_TITLE}\n{_CREDIT}\n")
    print(f"  readings   {len(flow):,}, each smoothed from the past alone, with no tuning")
    print(f"  noise      {np.nanmedian(estimate.noise):.2f} l/s")
    print(f"  halfwidth  {usual:.1f} h, and mostly between {low:.1f} and {high:.1f} h")
    print(f"  outliers   {np.count_nonzero(estimate.status == 'outlier')} flagged")
    print(f"  latest     {latest}, trend {3600 * estimate.slope[-1]:+.2f} l/s an hour\n")
    try:
        plot = Plot(args.plot)
    except ImportError as error:
        print(f"No plot, because {error}")
    else:
        for name, part in _PANELS.items():
            plot.add(name, time[part], flow[part], Estimate(*(field[part] for field in estimate)))
        plot.save(f"{_TITLE}. {_CREDIT}")
        print(f"Saved {args.plot}")
    print("Now try your own data: streamks smooth FILE.csv")
    return 0

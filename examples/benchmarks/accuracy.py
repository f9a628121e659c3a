"""streamks, untuned, against other filters, each tuned against the truth for each stream.

    python examples/benchmarks/accuracy.py [FOLDER] [--seed N] [--plot FILE.png] [--only TEXT]

A figure is streamks' RMSE over the peer's, so below 1 wins. With a FOLDER, it scores your own
sensors in place of the simulated ones: a CSV file for each, with the columns t (numbers or dates),
y (its readings) and truth (a better instrument's, in the same unit; empty where there is none).

A first run takes a few minutes. The peers' results are then kept in ~/.cache/streamks.
"""

import argparse
import sys
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from peers import PEERS
from recordings import recordings
from rivals import best_errors
from scipy.stats import gmean
from signals import Stream, streams

from streamks import Smoother

SELECTORS = ("blend", "plugin", "asr", "rice")


class Result(NamedTuple):
    """The RMSE of each selector and of each peer at its best, and the default's coverage."""

    stream: Stream
    ours: dict[str, float]
    theirs: dict[str, float]
    coverage: float

    def ratio(self, selector="blend", peer=None):
        return self.ours[selector] / (self.theirs[peer] if peer else min(self.theirs.values()))


def measure(stream):
    if not stream.scored().any() or stream.rmse(stream.y) == 0:
        sys.exit(f"{stream.name}: no reading after the first {stream.warm_up} differs from a truth")
    outs = {name: Smoother(selector=name).update_many(stream.y, stream.t) for name in SELECTORS}
    inside = np.abs(outs["blend"].value - stream.truth) <= 1.96 * outs["blend"].stderr
    ours = {name: stream.rmse(out.value) for name, out in outs.items()}
    return Result(stream, ours, best_errors(stream), inside[stream.scored()].mean())


def report(group, members):
    print(f"{group:30}", *(f"{name:>7}" for name in SELECTORS), " coverage  best peer")
    results = []
    for stream in members:
        results.append(result := measure(stream))
        ratios = (f"{result.ratio(name):7.2f}" for name in SELECTORS)
        best = min(result.theirs, key=result.theirs.get)
        print(f"  {stream.name:28}", *ratios, f"{result.coverage:9.2f} ", best, flush=True)

    print(f"\n{group}: geometric mean, median, worst, wins")
    for name in SELECTORS:
        summarise(f"{name} over the best peer", [result.ratio(name) for result in results])
    for name in PEERS:
        summarise(f"blend over {name}", [result.ratio(peer=name) for result in results])
    shares = [result.coverage for result in results]
    print(f"  coverage of the 95% band: mean {np.mean(shares):.3f}, worst {min(shares):.2f}\n")
    return results


def summarise(label, ratios):
    wins = sum(ratio < 1 for ratio in ratios)
    figures = (f"{summary(ratios):.2f} " for summary in (gmean, np.median, max))
    print(f"  {label:28}", *figures, f"{wins}/{len(ratios)}")


def plot(groups, path):
    heights = [len(results) + 1 for results in groups.values()]
    figure = Figure(figsize=(8, 0.19 * sum(heights) + 0.4 * len(groups) + 1), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for axes, (group, results) in zip(panels, groups.items(), strict=True):
        results = sorted(results, key=Result.ratio, reverse=True)
        for peer, marker in zip(PEERS, "osD^vP", strict=True):
            ratios = [result.ratio(peer=peer) for result in results]
            axes.plot(ratios, range(len(results)), marker, label=peer, markersize=4)
        names = [result.stream.name for result in results]
        axes.set_yticks(range(len(results)), names, parse_math=False)
        axes.set_ylim(-1, len(results))
        axes.set_title(group, loc="left", fontweight="bold")
        axes.axvline(1, color="black", linewidth=1)
        axes.grid(alpha=0.25)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:.2g}")
    axes.set(xlabel="RMSE of streamks over that of the tuned peer (left of 1: streamks wins)")
    legend = axes.get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=len(PEERS), frameon=False)
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", metavar="FOLDER", help="of t,y,truth CSV files")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", metavar="FILE.png")
    parser.add_argument("--only", default="", metavar="TEXT", help="in a stream's name or group")
    args = parser.parse_args()

    groups = {}
    for stream in recordings(args.folder) if args.folder else streams(args.seed):
        if args.only in stream.name or args.only in stream.group:
            groups.setdefault(stream.group, []).append(stream)
    if not groups:
        parser.error(f"no stream or group has {args.only!r} in its name")
    results = {group: report(group, members) for group, members in groups.items()}
    if args.plot:
        plot(results, args.plot)


if __name__ == "__main__":
    main()

"""streamks, untuned, against other filters, each tuned against the truth for each stream.

    python examples/benchmarks/accuracy.py [--seed N] [--plot FILE.png] [--only TEXT]

A figure is streamks' RMSE over the peer's, so below 1 wins. A full run takes a few minutes.
"""

import argparse

import numpy as np
from matplotlib.figure import Figure
from peers import PEERS, hampel
from scipy.stats import gmean
from signals import streams

from streamks import Smoother

SELECTORS = ("blend", "plugin", "asr", "rice")


def scored(stream):
    """The readings that count: all but a short warm-up."""
    return slice(min(len(stream.y) // 10, 200), None)


def rmse(output, stream):
    return np.sqrt(np.mean((output - stream.truth)[scored(stream)] ** 2))


def measure(stream):
    """The RMSE of each selector and of each peer at its best, and the default's coverage."""
    inputs = [stream.y, hampel(stream.y)] if stream.spiky else [stream.y]
    theirs = {
        name: min(rmse(output, stream) for y in inputs for output in peer(stream.t, y))
        for name, peer in PEERS.items()
    }
    outs = {name: Smoother(selector=name).update_many(stream.y, stream.t) for name in SELECTORS}
    inside = np.abs(outs["blend"].value - stream.truth) <= 1.96 * outs["blend"].stderr
    ours = {name: rmse(out.value, stream) for name, out in outs.items()}
    return ours, theirs, inside[scored(stream)].mean()


def plot(names, results, path):
    figure = Figure(figsize=(8, 0.22 * len(names) + 1.2), layout="constrained")
    axes = figure.subplots()
    order = np.argsort([-ours["blend"] / min(theirs.values()) for ours, theirs, _ in results])
    for peer, marker in zip(PEERS, "osD^v", strict=True):
        ratios = [results[i][0]["blend"] / results[i][1][peer] for i in order]
        axes.plot(ratios, [names[i] for i in order], marker, label=peer, markersize=4)
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xlabel="RMSE of streamks over that of the tuned peer (left of 1: streamks wins)")
    axes.margins(y=0.02)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside upper center", ncols=len(PEERS), frameon=False)
    figure.savefig(path, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--plot", metavar="FILE.png")
    parser.add_argument("--only", default="", metavar="TEXT", help="streams whose name has TEXT")
    args = parser.parse_args()

    chosen = [stream for stream in streams(args.seed) if args.only in stream.name]
    print(
        f"{'over the best peer':26}", *(f"{name:>7}" for name in SELECTORS), " coverage  best peer"
    )
    results = []
    for stream in chosen:
        ours, theirs, coverage = measure(stream)
        results.append((ours, theirs, coverage))
        best = min(theirs, key=theirs.get)
        ratios = (f"{error / theirs[best]:7.2f}" for error in ours.values())
        print(f"{stream.name:26}", *ratios, f"{coverage:9.2f} ", best, flush=True)

    print("\ngeometric mean, worst, wins")
    for name in SELECTORS:
        summarise(f"{name} over the best peer", [o[name] / min(t.values()) for o, t, _ in results])
    for name in PEERS:
        summarise(f"blend over {name}", [o["blend"] / t[name] for o, t, _ in results])
    coverages = [coverage for _, _, coverage in results]
    print(f"coverage of the 95% band: mean {np.mean(coverages):.3f}, worst {min(coverages):.2f}")
    if args.plot:
        plot([stream.name for stream in chosen], results, args.plot)


def summarise(label, ratios):
    wins = sum(ratio < 1 for ratio in ratios)
    print(f"{label:28} {gmean(ratios):.2f}  {max(ratios):.2f}  {wins}/{len(ratios)}")


if __name__ == "__main__":
    main()

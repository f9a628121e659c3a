"""Time `streamks smooth` against pandas' read, ewm and write, and measure its memory.

    python examples/benchmarks/command_line.py [ROWS ...]

Each figure is for a whole process, start-up included. The default sizes need 700 MB of
temporary disk space. Needs the `benchmarks` extra, on Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

STREAMKS = [sys.executable, "-m", "streamks"]
PANDAS = """
import sys, pandas as pd
frame = pd.read_csv(sys.argv[1], parse_dates=["time"])
frame["value_smooth"] = frame["value"].ewm(span=20).mean()
frame.to_csv(sys.argv[2], index=False)
"""
MAKE_INPUT = """
import sys, numpy as np
rng = np.random.default_rng(0)
with open(sys.argv[1], "w") as file:
    file.write("time,value\\n")
    for i in np.array_split(np.arange(int(sys.argv[2])), 100):
        stamps = (np.datetime64("2024-01-01T00:00:00") + i).astype(str)
        values = 20 + 5 * np.sin(i / 300) + rng.normal(size=i.size)
        file.writelines(f"{stamp},{value:.3f}\\n" for stamp, value in zip(stamps, values))
"""


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def measure(*command: object) -> Cost:
    """A child's peak memory is never less than its parent's, so this process stays small."""
    start = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)


def main(sizes: list[int]) -> None:
    subprocess.run([*STREAMKS, "--version"], check=True)
    print(f"--help: {min(measure(*STREAMKS, '--help').wall for _ in range(5)):.2f} s, best of 5\n")
    print("| rows | rows per CPU second | CPU time over pandas' | peak memory | pandas' memory |")
    print("| ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.csv"), Path(folder, "out.csv")
        for rows in sizes:
            measure(sys.executable, "-c", MAKE_INPUT, source, rows)
            ours = measure(*STREAMKS, "smooth", source, "--output", output)
            peer = measure(sys.executable, "-c", PANDAS, source, output)
            print(
                f"| {rows:,} | {rows / ours.cpu:,.0f} | {ours.cpu / peer.cpu:.2f} "
                f"| {ours.megabytes:.0f} MB | {peer.megabytes:.0f} MB |"
            )


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [1_000_000, 10_000_000])

"""Rebuild the gate's weights from simulated sensors alone."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from streamks import COMPILED
from streamks._core.gate import weights
from streamks._extras import require
from streamks._training.check import report


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m streamks._training", description=__doc__)
    add = parser.add_argument
    add("--updates", type=int, default=140_000, help="of the live network (%(default)s)")
    add("--lag-updates", type=int, default=20_000, help="of the lag's (%(default)s)")
    add("--resume", action="store_true", help="start from the present weights, and more gently")
    add("--seed", type=int, default=0)
    add("--check", type=int, default=1000, metavar="N", help="then score N fresh streams by kind")
    add("--out", type=Path, default=weights.FILE, help="by default, the package's own weights")
    given = parser.parse_args(arguments)
    try:
        require("training", "jax", "optax")
    except ImportError as error:
        sys.exit(str(error))
    if not COMPILED:
        sys.exit("training needs the compiled core; install streamks again with a C compiler")
    from streamks._training.train import train

    for name, updates in ("live", given.updates), ("lag", given.lag_updates):
        if updates > 0:
            train(
                name,
                updates,
                1e-3 if given.resume else 2e-3,
                given.seed,
                not given.resume,
                given.out,
            )
    print(*report(given.check, given.seed + 1), sep="\n")


if __name__ == "__main__":
    main()

"""A folder of your own recordings, each of a sensor beside a better instrument."""

import re
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
from signals import Stream

# The reader behind `streamks smooth`, so that a file is read here as it is there.
from streamks._files.memory import Hints, Memory
from streamks._files.reader import Reader
from streamks._files.report import InputError, Report, printable
from streamks._files.source import Source

FEWEST_READINGS = 50
HINTS = Hints(time="t", on=("y", "truth"), own_codes=(None,))


def recordings(folder):
    """A stream for each CSV file. Exits with a message at the first that cannot be scored."""
    if not Path(folder).is_dir():
        sys.exit(f"{folder} is not a folder; give one that holds t,y,truth CSV files")
    paths = sorted(Path(folder).glob("[!.]*.[cC][sS][vV]"))
    if not paths:
        sys.exit(f"there are no .csv files in {folder}")
    found = []
    for path in paths:
        try:
            found.append(Stream(printable(path.stem), *checked(*read(path)), "recorded", True))
        except (InputError, OSError) as error:
            cause = re.sub(r"^--\w+: ", "", str(error))  # the command's flags mean nothing here
            sys.exit(printable(f"{path}: {cause}. Each file needs the columns t, y and truth."))
    return found


def read(path):
    """The line numbers, times, readings and truths of the rows, with NaN for an empty cell."""

    def say(message):
        if not message.startswith("smoothing "):
            print(printable(f"{path}: {message}"), file=sys.stderr)

    parts = []
    with closing(Source(str(path))) as source:
        for part in Reader(source, HINTS, Memory(), Report(live=False, say=say)):
            parts = [*part.restart.earlier, part] if part.restart else [*parts, part]
    parts = [part for part in parts if part.values]
    if len({device for part in parts for device in part.devices}) > 1:
        raise InputError("it holds several sensors; give each a file of its own")
    if not parts or any(part.time is None for part in parts):
        raise InputError("it has no timed readings")
    columns = [(part.block.lines, part.time, *part.values.values(), part.keep) for part in parts]
    lines, t, y, truth, keep = map(np.concatenate, zip(*columns, strict=True))
    if t.dtype.kind == "M":
        t = (t - t[np.argmax(~np.isnat(t))]) / np.timedelta64(1, "s")
    return lines[keep], t[keep], y[keep], truth[keep]


def checked(lines, t, y, truth):
    """The rows with a time and a reading. Those with no truth are smoothed, but not scored."""
    present = np.isfinite(t) & np.isfinite(y)
    lines, t, y, truth = lines[present], t[present], y[present], truth[present]
    known = np.isfinite(truth)
    if known.sum() < FEWEST_READINGS:
        raise InputError(f"{known.sum()} rows are complete, and {FEWEST_READINGS} are needed")
    if (back := np.flatnonzero(np.diff(t) < 0)).size:
        raise InputError(f"line {lines[back[0] + 1]}: t goes back; sort the rows, oldest first")
    if t[0] == t[-1]:
        raise InputError("t never changes")
    return t - t[0], y, np.where(known, truth, np.nan)

"""A finished record of a total: the live rate, run forwards and backwards.

A4 cannot see the error of a meter's ticks, on which the two-sided fits rely. The gate can.
"""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import NDArray

from streamks._core import sizes, status
from streamks._counter.totals import Totals
from streamks._estimate import FIELDS
from streamks._inputs.options import Options
from streamks._live.channel import Channel
from streamks._two_sided.arrays import Floats
from streamks._two_sided.stages import NUMBERS, Rows

TICKS = 8  # the first few, which show how long a wait between two of them can be


def smooth_totals(t: Floats, y: Floats, options: Options) -> Rows:
    """The estimates at sorted times, of which at least one has a reading."""
    present = np.flatnonzero(np.isfinite(y))
    spacing = np.full(len(present), np.ptp(t) / len(t) or 1.0)
    keeps = options.outliers == "keep"
    strays, joined, *_ = Totals(keeps).of_record(t[present], y[present], spacing)
    if not keeps:
        strays[~strays] = _taken_back(y[present[~strays]], joined[~strays])
    accepted, totals = present[~strays], np.full_like(y, np.nan)
    totals[accepted] = y[accepted]
    ahead = _live(t, totals, options)

    # Backwards, a return from a long dip would pass for a burst, so the total is joined up first.
    rises, expected = np.diff(y[accepted]), ahead["slope"][accepted[1:]] * np.diff(t[accepted])
    is_real = joined[~strays][1:] & (rises >= 0)
    totals[accepted] = np.cumsum(np.r_[y[accepted[0]], np.where(is_real, rises, expected)])
    backwards = _live(-t[::-1], -totals[::-1], dataclasses.replace(options, outliers="keep"))
    earlier = np.minimum(np.arange(len(t), 0, -1), len(t) - 1)  # its rate is over the same interval
    back = {name: row[earlier] for name, row in backwards.items()}
    back["curvature"] *= -1
    if options.silence == "hold":
        back["slope_stderr"][np.isnan(y)] = np.nan

    out = _combined(ahead, back)
    latest = accepted[np.maximum(np.searchsorted(accepted, np.arange(len(t)), "right") - 1, 0)]
    silent = np.abs(t - t[latest])
    out["value"] = y[latest]
    out["stderr"] = np.hypot(
        np.nan_to_num(out["slope_stderr"]) * (spacing[0] + silent), out["slope"] * silent
    )
    with np.errstate(all="ignore"):
        miss = (y - y[latest]) / np.maximum(silent, spacing[0]) - out["slope"]
        out["surprise"][present[strays]] = np.nan_to_num(miss / out["noise"])[present[strays]]
    numbers, codes = np.stack([out[name] for name in NUMBERS]), out["status"].astype(np.int8)
    codes[accepted], codes[present[strays]] = status.OK, status.OUTLIER
    codes[: present[0]][back["status"][: present[0]] == status.STALE] = status.STALE
    numbers[:, codes == status.STALE] = np.nan
    return numbers, codes


def _taken_back(totals: Floats, joined: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The rises that passed for real, until the total went on from where it had been before."""
    found = np.zeros(len(totals), np.bool_)
    before, own, after = totals[:-2], totals[1:-1], totals[2:]
    found[1:-1] = joined[1:-1] & (own > after) & (after >= before) & (after > 0)
    return found


def _live(t: Floats, y: Floats, options: Options) -> dict[str, Floats]:
    """One pass. It has no say while it holds a total back, or awaits a first tick that is due."""
    table = np.empty((sizes.COLUMNS, len(t)))
    plain = dataclasses.replace(options, bounds=None, valid=None, missing_values=None)
    Channel(plain).fill(t, y, table)
    out = dict(zip(FIELDS, table, strict=True))
    out["slope_stderr"][out["status"] == status.OUTLIER] = np.nan
    ticks = np.flatnonzero(np.diff(out["value"]) > 0)[:TICKS] + 1
    if len(ticks) > 1 and ticks[0] <= 2 * np.diff(ticks).max():
        out["slope_stderr"][: ticks[0]] = np.nan
    return out


def _combined(ahead: dict[str, Floats], back: dict[str, Floats]) -> dict[str, Floats]:
    """Each in inverse proportion to its square error. They share a rise, so keep the lesser bar."""
    own, other = ahead["slope_stderr"], back["slope_stderr"]
    with np.errstate(all="ignore"):
        share = np.where(np.isnan(own), 1.0, np.nan_to_num(1 / (1 + (other / own) ** 2)))
    apart = np.sqrt(share * (1 - share)) * np.nan_to_num(ahead["slope"] - back["slope"])
    out = ahead | {"slope_stderr": np.maximum(np.fmin(own, other), np.abs(apart))}
    for name in "slope", "curvature", "halfwidth", "noise":
        out[name] = (1 - share) * np.nan_to_num(ahead[name]) + share * np.nan_to_num(back[name])
    return out

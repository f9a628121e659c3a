"""`smooth`: from the caller's readings to a record, and from the curve back to their order."""

from __future__ import annotations

from typing import Any

import numpy as np

from streamks._core import status
from streamks._estimate import Estimate
from streamks._options import Duration, Options, check_options
from streamks._times import Timeline
from streamks._two_sided import blend, paper
from streamks._two_sided.arrays import Flags, Floats, Indices
from streamks._two_sided.gaps import longest_silence
from streamks._two_sided.noise import noise_variance, square_residuals
from streamks._two_sided.record import Curve, Record
from streamks._two_sided.spikes import find_spikes
from streamks._values import to_readings

NUMBERS = 6  # the fields of an Estimate between its time and its status


def smooth(
    y: Any,
    t: Any = None,
    *,
    selector: str = "blend",
    halfwidth: Duration | None = None,
    min_halfwidth: Duration | None = None,
    max_halfwidth: Duration | None = None,
    outliers: str = "auto",
    max_gap: Duration | None = None,
) -> Estimate[Floats]:
    """Denoise a finished record, using the readings on both sides of each one.

    Halfwidths and gaps are in the units of the times: seconds for dates, where a `timedelta` will
    do too, and readings where there are no times.

    Parameters
    ----------
    y
        The readings. None, NaN and infinity are missing readings.
    t
        Their times, as numbers or dates. They may be uneven, repeated and in any order.
    selector
        How the halfwidth is chosen. "blend" weighs a ladder of fits at each time and keeps jumps
        sharp. "plugin" is the paper's three-stage method alone. "asr" (fitted ASR) and "rice"
        (Rice's criterion) choose one halfwidth for the whole record.
    halfwidth
        A fixed halfwidth, in place of a selected one.
    min_halfwidth, max_halfwidth
        Limits on the selection. Raise the first for a smoother line, or for correlated noise.
    outliers
        "auto" and "reject" leave out spikes of up to four readings. "keep" takes every reading.
    max_gap
        The silence that no fit may cross. By default about 50 times the usual spacing nearby.

    Returns
    -------
    An `Estimate` of arrays, in the order of `y`. An "outlier" or "missing" reading has an estimate
    from its neighbours; one inside a gap is "stale", and its estimate is NaN.

    Examples
    --------
    >>> estimate = smooth([0, 1, 2, None, 4, 5, 900, 7, 8, 9, 10, 11])
    >>> estimate.value[2:8].round(3).tolist()
    [2.0, 3.0, 4.0, 5.0, 6.0, 7.0]
    >>> estimate.status[2:8].tolist()
    ['ok', 'missing', 'ok', 'ok', 'outlier', 'ok']
    """
    options = check_options(
        selector=selector,
        halfwidth=halfwidth,
        min_halfwidth=min_halfwidth,
        max_halfwidth=max_halfwidth,
        outliers=outliers,
        max_gap=max_gap,
    )
    values = to_readings(y)
    timeline, times = Timeline().read_many(t, 0, len(values))
    numbers, codes = np.full((NUMBERS, len(values)), np.nan), np.full(len(values), status.STALE)
    if np.isfinite(values).any():
        order = np.argsort(times, kind="stable")
        since_first = times[order] - times[order[0]]
        numbers[:, order], codes[order] = _smooth_sorted(since_first, values[order], options)
    names = np.array(status.NAMES)[codes]
    return Estimate._make([timeline.write_many(times), *numbers, names])


def _smooth_sorted(t: Floats, y: Floats, options: Options) -> tuple[Floats, Indices]:
    present = np.isfinite(y)
    silence = longest_silence(t, options.max_gap)
    # A power of two changes no digit, and keeps squares in range however large the readings are.
    unit = np.ldexp(1.0, np.frexp(np.max(np.abs(y[present])))[1] - 1)
    readings, spikes = _clean(t[present], y[present] / unit, silence[present], options)
    record = readings.without_ties()
    if record.begins.all():
        none = np.zeros_like(record.t)
        curve = Curve(record.y, none, none, record.variance / record.weight, none)
    elif options.selector == "blend" and options.halfwidth is None:
        curve = blend.estimate(record, options)
    else:
        curve = paper.estimate(readings, options)
    numbers, stale = _read_out(record, curve, t, silence)
    numbers[[0, 1, 2, 3, 5]] *= unit

    codes = np.where(stale, status.STALE, np.where(present, status.OK, status.MISSING))
    codes[np.flatnonzero(present)[spikes]] = status.OUTLIER
    numbers[:, codes == status.STALE] = np.nan
    return numbers, codes


def _clean(t: Floats, y: Floats, silence: Floats, options: Options) -> tuple[Record, Flags]:
    """The readings without their spikes, in segments between gaps, and which were spikes."""
    begins = np.append(True, np.diff(t) > np.maximum(silence[:-1], silence[1:]))
    readings, squares = _with_noise(t, y, begins)
    if options.outliers == "keep":
        return readings, np.zeros_like(begins)
    spikes = find_spikes(readings, squares)
    if spikes.any():
        begins = np.diff(np.cumsum(begins)[~spikes], prepend=0) > 0
        readings, _ = _with_noise(t[~spikes], y[~spikes], begins)
    return readings, spikes


def _with_noise(t: Floats, y: Floats, begins: Flags) -> tuple[Record, Floats]:
    squares = square_residuals(t, y, begins)
    return Record(t, y, np.ones_like(y), noise_variance(y, squares), begins), squares


def _read_out(record: Record, curve: Curve, t: Floats, silence: Floats) -> tuple[Floats, Flags]:
    """The numbers of an Estimate at the times `t`, and which of those times are in a gap."""
    after = np.minimum(np.searchsorted(record.t, t), len(record.t) - 1)
    before = np.where(record.t[after] > t, np.maximum(after - 1, 0), after)
    since, until = t - record.t[before], record.t[after] - t
    nearest = np.where(since <= until, before, after)
    away = t - record.t[nearest]
    in_gap = record.begins[after] & (before < after)

    numbers = np.stack([np.interp(t, record.t, field) for field in (*curve, record.variance)])
    value, slope, curvature, square_error, halfwidth, _ = numbers
    # Beyond the end of a segment, carry its line on.
    beyond = np.flatnonzero(in_gap | (before == after) & (away != 0))
    numbers[:5, beyond] = [field[nearest[beyond]] for field in curve]
    value[beyond] += slope[beyond] * away[beyond]
    # Away from the readings, the errors in the slope and from the curvature tell.
    i = np.flatnonzero((away != 0) & (halfwidth > 0))
    square_error[i] *= 1 + (away[i] / halfwidth[i]) ** 2
    square_error[i] += (0.5 * curvature[i] * since[i] * until[i]) ** 2
    numbers[[3, 5]] = np.sqrt(numbers[[3, 5]])
    return numbers, in_gap | (np.abs(away) > silence)

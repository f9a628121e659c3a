"""`smooth`: from the caller's readings to a record, and from the curve back to their order."""

from __future__ import annotations

from typing import Any

import numpy as np

from streamks._core import status
from streamks._estimate import Estimate
from streamks._inputs.options import Duration, Options, check_options
from streamks._inputs.readings import to_readings
from streamks._inputs.times import Timeline
from streamks._two_sided import blend, paper
from streamks._two_sided.arrays import Floats, Indices, changes
from streamks._two_sided.gaps import longest_silence, read_out, segments
from streamks._two_sided.noise import noise_variance
from streamks._two_sided.record import Curve, Record
from streamks._two_sided.spikes import find_outliers

GUARD_PASSES = 2  # where spikes crowd together, the largest hide the rest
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
        "reject" leaves out spikes of up to five readings. "auto" does too, but keeps a pulse that
        rises and falls smoothly, or that is like the record's jumps. "keep" takes every reading.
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
    if np.isfinite(values).any():
        order = np.argsort(times, kind="stable")
        numbers, codes = _smooth_sorted(times[order] - times[order[0]], values[order], options)
        numbers[:, order], codes[order] = numbers.copy(), codes.copy()
    else:
        numbers, codes = np.full((NUMBERS, len(values)), np.nan), np.full(len(values), status.STALE)
    names = np.array(status.NAMES)[codes]
    return Estimate._make([timeline.write_many(times), *numbers, names])


def _smooth_sorted(t: Floats, y: Floats, options: Options) -> tuple[Floats, Indices]:
    present = np.flatnonzero(np.isfinite(y))
    clock = t[present] if t[present[-1]] > t[present[0]] else t
    silence = np.interp(t, clock, longest_silence(clock, options.max_gap))
    segment = segments(t[present], silence[present])
    codes = np.full(len(t), status.MISSING)
    codes[present] = status.OK

    readings, unit = _to_record(t[present], y[present], segment)
    for _ in range(GUARD_PASSES):
        spikes = find_outliers(readings, options.outliers)
        if not spikes.any():
            break
        codes[present[spikes]] = status.OUTLIER
        present, segment = present[~spikes], segment[~spikes]
        readings, unit = _to_record(t[present], y[present], segment)

    record = readings.without_ties()
    if record.begins.all():
        none = np.zeros_like(record.t)
        curve = Curve(record.y, none, none, record.variance / record.weight, none)
    elif options.selector == "blend" and options.halfwidth is None:
        curve = blend.estimate(record, options)
    else:
        curve = paper.estimate(readings, options)

    curve, stale = read_out(record, curve, t, silence)
    stale &= codes == status.MISSING
    codes[stale] = status.STALE
    stderr, noise = np.sqrt(curve.square_error), np.sqrt(np.interp(t, record.t, record.variance))
    scaled = [unit * field for field in (curve.value, curve.slope, curve.curvature, stderr)]
    numbers = np.stack([*scaled, curve.halfwidth, unit * noise])
    numbers[:, stale] = np.nan
    return numbers, codes


def _to_record(t: Floats, y: Floats, segment: Indices) -> tuple[Record, float]:
    """The readings, in a unit that keeps their squares in range and changes no digit."""
    unit = float(np.ldexp(0.5, np.frexp(np.max(np.abs(y)))[1]))
    y, begins = y / unit, changes(segment)
    return Record(t, y, np.ones_like(y), noise_variance(t, y, begins), begins), unit

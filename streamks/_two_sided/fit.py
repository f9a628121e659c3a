"""Local polynomial regression (A2) at every time of a record, in linear time.

The weights are polynomials in time, so each fit follows from differences of running sums. Sums
about one origin would lose every digit on a long record. Windows that lie close together therefore
share a tile, which has its own origin, its own unit of time and its own sums.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from streamks._two_sided.arrays import Floats, Indices, batches, changes, run_bounds
from streamks._two_sided.record import Record

TERMS = 4  # of a cubic
BATCH = 4096  # windows at a time, so that the sums stay in the processor's cache
SLACK = 1e-5  # in halfwidths: rounding must not decide whether a reading is in a window
SINGULAR = 1e-9  # a term with a smaller share of the weight is not determined by the readings
VARIANCE_PER_LEVERAGE = 0.8  # C/κ(0), in the interior and at the very end alike


class Fit(NamedTuple):
    """The q-th derivative comes from the polynomial of degree q + 1, which gives A1 and A3."""

    line: Floats
    slope: Floats
    curvature: Floats
    cubic: Floats
    line_leverage: Floats  # the weight that the estimate gives to one reading at its own time
    cubic_leverage: Floats


class Windows(NamedTuple):
    t: Floats
    centre: Floats
    halfwidth: Floats
    start: Indices
    stop: Indices
    segment: Indices


def local_fit(record: Record, halfwidth: float | Floats) -> Fit:
    """Fit a window about each time, with one halfwidth or a slowly varying one."""
    windows = _place(record, halfwidth)
    fit = np.empty((len(Fit._fields), len(record.t)))
    for batch in batches(len(record.t), max(BATCH, int(np.max(windows.stop - windows.start)))):
        fit[:, batch] = _fit(record, Windows._make(field[batch] for field in windows))
    return Fit(*fit)


def _place(record: Record, halfwidth: float | Floats) -> Windows:
    """Past the touch point a window keeps its length and stays against the segment's end."""
    t = record.t
    first, last = run_bounds(record.begins)
    early, late = t[first], t[last]
    whole = 0.5 * (late - early) * (1 + 1 / np.maximum(last - first, 1))
    h = np.where(last > first, np.minimum(halfwidth, whole), halfwidth)
    room = np.minimum(h, 0.5 * (late - early))
    centre = np.clip(t, early + room, late - room)
    start = np.maximum(np.searchsorted(t, centre - (1 + SLACK) * h), first)
    stop = np.minimum(np.searchsorted(t, centre + (1 + SLACK) * h, "right"), last + 1)
    return Windows(t, centre, h, start, stop, first)


def _fit(record: Record, windows: Windows) -> Fit:
    unit = np.ldexp(1.0, np.frexp(windows.halfwidth)[1])
    cell = np.floor(windows.centre / (2 * unit))
    opens = changes(cell) | changes(unit) | changes(windows.segment)
    heads, tile = np.flatnonzero(opens), np.cumsum(opens) - 1
    middles = (heads + np.append(heads[1:], len(tile))) // 2
    origin, level = windows.centre[middles], record.y[windows.start[middles]]

    # Lay the tiles' readings end to end, each tile after one spare column.
    start = np.minimum.reduceat(windows.start, heads)
    length = np.maximum.reduceat(windows.stop, heads) - start + 1
    spare = np.cumsum(length) - length
    owner = np.repeat(np.arange(len(heads)), length)
    reading = np.maximum(np.arange(len(owner)) + (start - spare - 1)[owner], start[owner])
    u = (record.t[reading] - origin[owner]) / unit[heads][owner]
    weight = record.weight[reading]
    weight[spare] = 0.0
    columns = (spare - start)[tile] + np.stack([windows.start, windows.stop])

    a, b, c = _weight(windows, origin[tile], unit)
    moments = []
    for term, count in (
        (weight, 2 * TERMS - 1),
        (weight * (record.y[reading] - level[owner]), TERMS),
    ):
        sums = _window_sums(term, u, count + 2, spare, columns)
        moments.append(a * sums[:-2] + b * sums[1:-1] + c * sums[2:])
    at = (windows.t - origin[tile]) / unit
    fit, own = _solve(moments[0], moments[1], at), a + at * (b + at * c)
    return Fit(
        fit.line + level[tile],
        fit.slope / unit,
        fit.curvature / unit / unit,
        fit.cubic + level[tile],
        fit.line_leverage * own,
        fit.cubic_leverage * own,
    )


def _window_sums(term: Floats, u: Floats, count: int, spare: Indices, columns: Indices) -> Floats:
    """The sums of term·uᵏ between each pair of columns, for k below `count`."""
    powers = np.empty((count, len(u)))
    powers[0] = term
    for k in range(1, count):
        np.multiply(powers[k - 1], u, out=powers[k])
    # The spare columns take each tile's total back out, so its rounding stays in the tile.
    powers[:, spare[1:]] = -np.add.reduceat(powers, spare, axis=1)[:, :-1]
    np.cumsum(powers, axis=1, out=powers)
    return powers.take(columns[1], axis=1) - powers.take(columns[0], axis=1)


def _weight(windows: Windows, origin: Floats, unit: Floats) -> tuple[Floats, Floats, Floats]:
    """The regression weight, as a + b·u + c·u².

    It is 1 - y² in the interior. Near an end it is 1 + tilt·y, under which a line gives A3.
    """
    z = (windows.t - windows.centre) / windows.halfwidth
    edge = np.flatnonzero(np.abs(z) > SLACK)
    tilt, bend, square = np.zeros_like(z), np.ones_like(z), z[edge] ** 2
    tilt[edge] = np.sign(z[edge]) * (3 * square - 1)
    tilt[edge] /= np.sqrt(1 - 3 * square + 3 * square**2) + np.sqrt(square)
    bend[edge] = 0.0
    y0, y1 = (origin - windows.centre) / windows.halfwidth, unit / windows.halfwidth
    return 1 + y0 * (tilt - bend * y0), y1 * (tilt - 2 * bend * y0), -bend * y1 * y1


def _solve(moments: Floats, projections: Floats, at: Floats) -> Fit:
    """Least squares in orthogonal polynomials, which gives every degree in one pass.

    The polynomials follow p' = (u - α)·p - β·p₋ (Chebyshev's algorithm), and so do their weighted
    sums against uᵏ and y·uᵏ. `jet` holds p and its first two derivatives at `at`.
    """
    least = SINGULAR * moments[0]
    jet, old_jet = np.zeros((2, 3, len(at)))
    jet[0] = 1.0
    old_moments, old_projections = np.zeros_like(moments), np.zeros_like(projections)
    old_inverse = old_mean = np.zeros_like(at)
    known = np.ones(len(at), dtype=bool)
    totals, leverages = [np.zeros_like(jet)], [np.zeros_like(at)]
    for degree in range(TERMS):
        norm = moments[0]
        known &= norm > least
        inverse = known / np.maximum(norm, least)
        totals.append(totals[-1] + projections[0] * inverse * jet)
        leverages.append(leverages[-1] + jet[0] * jet[0] * inverse)
        if degree == TERMS - 1:
            break
        mean = moments[1] * inverse
        alpha, beta = mean - old_mean, norm * old_inverse
        old_inverse, old_mean, left = inverse, mean, len(projections) - 1
        old_moments, moments = (
            moments,
            moments[2:] - alpha * moments[1:-1] - beta * old_moments[2 : len(moments)],
        )
        old_projections, projections = (
            projections,
            projections[1:] - alpha * projections[:-1] - beta * old_projections[:left],
        )
        old_jet, jet = jet, (at - alpha) * jet - beta * old_jet
        jet[1] += old_jet[0]
        jet[2] += 2 * old_jet[1]
    line, parabola, cubic = totals[2:]
    return Fit(line[0], parabola[1], cubic[2], cubic[0], leverages[2], leverages[4])

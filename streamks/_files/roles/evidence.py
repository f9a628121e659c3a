"""Signs, in the rows themselves, that a column tells series apart.

Rows are in `series` as already known, and in finer `groups` if the column is taken too.
"""

import numpy as np
from numpy.typing import NDArray

_CLASHING_SHARE = 0.25  # of rows; two series on one clock have half
_LEFT_SHARE = 0.1  # of clashes may remain, as loggers repeat the odd row
_BY_CHANCE = 5  # clashes that a shuffle must leave, for their absence to prove anything
_BRIEF_SHARE = 0.4  # of turns last a row or two, where a state would last longer
_FEWEST_TURNS = 4
_THINNER, _CROWDED_SHARE = 4, 0.9  # a measurement's rarest end, and its spread over an even one
_LEAST_RATIO, _RATIO_FOR_ONE = 2.0, 20.0  # of jumps to own steps; chance falls as 1/sqrt(turns)

Labels = NDArray[np.intp]
Floats = NDArray[np.float64]


def _clashes(groups: Labels, ranks: Labels) -> NDArray[np.bool_]:
    """The rows whose time is no later than one before it in their group."""
    order = np.argsort(groups, kind="stable")
    keys = groups[order] * (ranks.max() + 1) + ranks[order]
    clash = np.zeros(len(order), bool)
    clash[order[1:]] = keys[1:] <= np.maximum.accumulate(keys)[:-1]
    return clash


def untangles_time(series: Labels, groups: Labels, time: Floats) -> tuple[bool, bool]:
    """Whether time repeats or goes back, but not within `groups`; and whether beyond chance."""
    known = np.isfinite(time)
    series, groups, time = series[known], groups[known], time[known]
    if len(time) < 2:
        return False, False
    steps = np.diff(time[np.argsort(groups, kind="stable")])
    newest_first = np.sum(steps < 0) > 1 + 2 * np.sum(steps > 0)
    ranks = np.unique(-time if newest_first else time, return_inverse=True)[1]
    before, after = _clashes(series, ranks), _clashes(groups, ranks).sum()
    common = before.any() and before[before.argmax() :].mean() >= _CLASHING_SHARE
    if not common or after > _LEFT_SHARE * before.sum():
        return False, False
    by_chance = _clashes(np.random.default_rng(0).permutation(groups), ranks).sum()
    return True, bool(by_chance >= max(_BY_CHANCE, after / _LEFT_SHARE))


def takes_turns(series: Labels, groups: Labels, values: Floats, *, strict: bool) -> bool:
    """Whether the groups alternate, and a reading is far nearer its own last than the one above.

    A `strict` test is for a column of numbers, which the readings may merely be computed from.
    """
    rows = np.flatnonzero(np.isfinite(values))
    rows = rows[np.argsort(series[rows], kind="stable")]
    groups, values = groups[rows], values[rows]
    turns = 1 + np.flatnonzero(np.diff(groups))
    if len(turns) < _FEWEST_TURNS or np.mean(np.diff(turns) <= 2) < _BRIEF_SHARE:
        return False
    order = np.argsort(groups, kind="stable")
    own = np.full(len(rows), np.nan)
    own[order[1:]] = np.where(np.diff(groups[order]), np.nan, np.abs(np.diff(values[order])))
    turns = turns[np.isfinite(own[turns])]
    if len(turns) < _FEWEST_TURNS or np.all(np.isin(values, (0, 1))):
        return False
    ratio = max(_LEAST_RATIO * (2 if strict else 1), _RATIO_FOR_ONE / np.sqrt(len(turns)))
    jump, step = np.abs(values[turns] - values[turns - 1]).mean(), own[turns].mean()
    return bool(jump > ratio * step and (step > 0 or not strict))


def wanders(values: Floats) -> bool:
    """Whether whole numbers crowd about a middle and thin out from it, as identifiers do not."""
    values = values[np.isfinite(values)]
    levels, counts = np.unique(values, return_counts=True)
    dense = len(levels) > _FEWEST_TURNS and levels[0] > 1 and np.median(np.diff(levels)) <= 2
    thins = dense and _THINNER * min(counts[[0, -1]]) <= counts.max()
    return bool(thins and values.std() < _CROWDED_SHARE * levels.std())


def is_orderly(groups: Labels) -> bool:
    """Whether the groups come in rotation, or each in one stretch, as readings do not."""
    turns = np.flatnonzero(np.diff(groups))
    count = groups.max() + 1
    moves = np.unique(groups[turns] * count + groups[turns + 1], return_counts=True)[1]
    habitual = np.sort(moves)[-count:].sum() >= (1 - _LEFT_SHARE) * len(turns)
    return bool(habitual and 2 * count <= len(groups))

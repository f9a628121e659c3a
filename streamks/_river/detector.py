"""The river anomaly detector."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from river import base

from streamks._inputs.options import DEFAULTS, Options
from streamks._inputs.times import Timeline
from streamks._river.estimator import RowEstimator, copy_rows, load_rows, saved_fields
from streamks._river.rows import Rows

CALM = 3.0  # deviations; a row this near the learned course shows that the course still holds
LONGEST_WITHHELD = 8  # surprising rows in a row; more than any burst that the guard would sit out
MOST_COPIES = 3  # of one row, scored in turn: a caller, a filter and a pipeline may each make one


class SurpriseDetector(RowEstimator, base.AnomalyDetector):
    """Scores a row by how far its readings are from where their smoothers expected them.

    The score is the size of the largest `Estimate.surprise` in the row, in deviations, so 5 is a
    fair threshold on any sensor. It is 0 while there is nothing to go by. A row gets the same
    score just before and just after it is learned.

    A filter keeps surprising rows from its detector, which would then never learn that the level
    has changed. So after eight successive surprising rows that were scored and not learned, the
    next is scored as if they had been. If it is then learned, so are they.

    Parameters
    ----------
    on
        The field or fields to watch. By default every real number that is not a bool or the time.
    time
        The field that holds each row's time. By default readings are evenly spaced.
    options
        Those of `Smoother`.

    Examples
    --------
    >>> import math, random
    >>> noise = random.Random(0)
    >>> detector = SurpriseDetector(time="second")
    >>> for second in range(300):
    ...     x = {"second": second, "level": noise.gauss(20 * math.sin(second / 50), 0.1)}
    ...     x["level"] += 2 * (second == 250)
    ...     if detector.score_one(x) > 5:
    ...         print("spike at", second)
    ...     detector.learn_one(x)
    spike at 250
    """

    _KIND = "SurpriseDetector"
    _RESTORED = frozenset({"on", "time", "options", "_rows", "_withheld"})

    def __init__(
        self,
        on: Hashable | Iterable[Hashable] | None = None,
        time: Hashable | None = None,
        **options: Any,
    ) -> None:
        self._choose_fields(on, time)
        checked, self.options = self._check(options)
        self._rows = Rows(checked, self.on, time)
        self._withheld: _Withheld | None = None

    def learn_one(self, x: dict[Any, Any]) -> None:
        """Count the row `x`. Bad input raises and changes nothing."""
        withheld = self._withheld
        if withheld and withheld.ahead and withheld.latest == self._rows.unlearned(x):
            self._rows = withheld.ahead
        self._rows.learn(x)
        self._withheld = None

    def score_one(self, x: dict[Any, Any]) -> float:
        """The size of the largest surprise in `x`. What has been learned does not change."""
        score = self._rows.surprise(x)
        row = None if score < CALM else self._rows.unlearned(x)
        if row is None:
            self._withheld = None
            return score
        if self._withheld is None or row[0] < self._withheld.latest[0]:
            self._withheld = _Withheld(self._rows, row, x)
        self._withheld.follow(row, x)
        return self._withheld.ahead.surprise(x) if self._withheld.ahead else score

    def to_dict(self) -> dict[str, Any]:
        """All that has been learned, as strict JSON if the fields' names are text or integers."""
        return self._save()

    def _restore(
        self, state: dict[str, Any], options: Options, timeline: Timeline, data: bytes
    ) -> None:
        given = {name: v for name, v in options.as_dict().items() if v != DEFAULTS[name]}
        SurpriseDetector.__init__(self, *saved_fields(state), **given)
        load_rows(self._rows, timeline, state["fields"], data, state["format"])


_Row = tuple[float, dict[Hashable, Any]]  # as `Rows.unlearned` gives it


class _Withheld:
    """A run of surprising rows that were scored and not learned.

    Attributes
    ----------
    latest
        The last of them, which may yet be learned.
    ahead
        Once the run is too long, a copy of the learned channels that has taken in the rest.
    """

    def __init__(self, learned: Rows, row: _Row, x: dict[Any, Any]) -> None:
        self.latest = row
        self.ahead: Rows | None = None
        self._learned = learned
        self._waiting = [dict(x)]
        self._given, self._copies = x, 1

    def follow(self, row: _Row, x: dict[Any, Any]) -> None:
        if self._replaces_latest(row, x):
            self._waiting.pop()
        if self.ahead is None and len(self._waiting) == LONGEST_WITHHELD:
            self.ahead = copy_rows(self._learned)
        while self.ahead and self._waiting:
            self.ahead.learn(self._waiting.pop(0))
        self._waiting.append(dict(x))
        self.latest, self._given = row, x

    def _replaces_latest(self, row: _Row, x: dict[Any, Any]) -> bool:
        """With no time, only their number tells a stuck sensor's rows from copies of one row."""
        if self._learned.time is not None:
            return row[0] == self.latest[0]
        self._copies = self._copies + (x is not self._given) if row == self.latest else 1
        return row == self.latest and (x is self._given or self._copies <= MOST_COPIES)

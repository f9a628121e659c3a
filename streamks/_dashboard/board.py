"""All that is known of each channel now, whether or not a browser is open."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import Estimate
from .._core.status import NAMES
from .._estimate import BAND, FIELDS
from .._files.report import printable
from .._inputs.options import Options, check_options
from .figures import plus_or_minus
from .history import Floats, History, Points
from .limit import Alarm, Limit
from .silence import Silence
from .timebase import Timebase

KEPT_IN_ALL = 500_000  # points of 80 bytes, shared among the channels
MOST_KEPT, FEWEST_KEPT = 50_000, 200  # for one channel: quick to thin, and enough for a chart
KEPT_ALERTS = 50
LONGEST_NAME = 200  # characters shown


class Alert(NamedTuple):
    """An alarm being raised or cleared."""

    x: float
    channel: Channel
    limit: Limit
    raised: bool
    band: str

    def __str__(self) -> str:
        word, verb = ("ALERT", "is") if self.raised else ("CLEAR", "is no longer")
        when = self.channel.timebase.spell(self.x)
        return f"{when} {word} {self.channel.name} {verb} {self.limit}: {self.band}"


class Channel:
    """One column of one device.

    Attributes
    ----------
    number
        How many channels came before it.
    period
        That of its wrap, or infinity.
    latest
        The estimate for the latest row.
    counts
        The number of rows with each status.
    """

    def __init__(
        self,
        board: Board,
        device: str | None,
        column: str,
        timebase: Timebase,
        limits: list[Limit],
        options: Options,
    ) -> None:
        self.device, self.column, self.timebase = device, column, timebase
        self.name = " ".join(printable(part[:LONGEST_NAME]) for part in (device, column) if part)
        own = [limit._replace(column=column) for limit in limits if limit.column in (None, column)]
        self.alarms = list(map(Alarm, dict.fromkeys(own)))
        self.number = len(board)
        self.period = options.wrap[1] - options.wrap[0] if options.wrap else math.inf
        self.history = History()
        self.latest: Estimate[float] = Estimate._make([*[math.nan] * 7, "missing"])
        self.counts = dict.fromkeys(NAMES, 0)
        self._board = board
        self._holds = options.silence == "hold"
        self._silence = Silence(time.monotonic())
        self._last_heard: Floats = np.empty(0)

    @property
    def silent_for(self) -> float:
        return time.monotonic() - self._silence.heard

    @property
    def status(self) -> str:
        """That of the latest row, unless the sensor has been silent for too long."""
        patience = math.inf if self._holds else self._silence.patience
        if self.timebase.in_seconds and self.timebase.max_gap:
            patience = self.timebase.max_gap / self._board.speed
        return "stale" if self.silent_for > patience else str(self.latest.status)

    @property
    def trend(self) -> str:
        """Rising or falling only if the slope's 95% band leaves out zero. Empty with no slope."""
        latest = self.latest
        if not math.isfinite(latest.slope):
            return ""
        if math.isnan(latest.slope_stderr):  # then it must move the value out of its band
            moves = abs(latest.slope) * latest.halfwidth > BAND * latest.stderr
        else:
            moves = abs(latest.slope) > BAND * latest.slope_stderr
        return ("rising" if latest.slope > 0 else "falling") if moves else "steady"

    @property
    def breached(self) -> list[Limit]:
        return [alarm.limit for alarm in self.alarms if alarm.raised]

    def add(
        self,
        times: NDArray[Any] | None,
        readings: Floats,
        estimate: Estimate[Floats],
        *,
        backlog: bool = False,
    ) -> list[Alert]:
        """Take in smoothed rows, and return the alerts that they raise or clear."""
        now, statuses = time.monotonic(), estimate.status.tolist()
        place = np.arange(len(readings), dtype=float) + sum(self.counts.values())
        if times is None:
            x, at = place + 1, np.maximum(place - self.timebase.lag, 0) + 1
        else:
            x, at = self.timebase.to_axis(times), self.timebase.to_axis(estimate.time)
        outlier = estimate.status == "outlier"
        present = outlier | (estimate.status == "ok")
        points = Points(
            place=place,
            arrived=np.full(len(place), now),
            time=x,
            reading=np.where(present, readings, np.nan),
            outlier=outlier,
            at=at,
            value=estimate.value,
            margin=BAND * estimate.stderr,
            slope=estimate.slope,
            halfwidth=estimate.halfwidth,
        )
        table = np.array(points)
        if "late" in statuses:
            table = table[:, estimate.status != "late"]
        self.history.append(table, self._board.kept_each)
        if present.any():
            self._silence.hear(now, self._expected_wait(x[present]), backlog=backlog)
        self.latest = Estimate(*(getattr(estimate, name)[-1] for name in FIELDS))
        for status in set(statuses):
            self.counts[status] += statuses.count(status)
        return self._sound_alarms(points, estimate) if self.alarms else []

    def _expected_wait(self, heard: Floats) -> float | None:
        """The seconds until the next reading, going by the last few time stamps."""
        if not self.timebase.in_seconds:
            return None
        self._last_heard = recent = np.concatenate([self._last_heard, heard[-8:]])[-8:]
        steps = sorted(step for step in (recent[1:] - recent[:-1]).tolist() if step > 0)
        return steps[len(steps) // 2] / 1e3 / self._board.speed if steps else None

    def _sound_alarms(self, points: Points, estimate: Estimate[Floats]) -> list[Alert]:
        fields = points.at, points.reading, points.value, points.margin, estimate.noise
        rows = np.array(fields).T[estimate.status == "ok"].tolist()
        return [
            Alert(at, self, alarm.limit, alarm.raised, " +/- ".join(plus_or_minus(*band)))
            for at, reading, *band in rows
            for alarm in self.alarms
            if alarm.flips(reading, *band)
        ]


class Board:
    """The channels and alerts. Both tuples are replaced whole, so a reader needs no lock.

    Attributes
    ----------
    channels
        In order of device, with pump9 before pump10, and then as the columns came.
    alerts
        The latest, oldest first.
    speed
        That of a replay, in multiples of real time.
    ended
        Whether the input is over.
    """

    def __init__(self, title: str) -> None:
        self.title = printable(title)
        self.channels: tuple[Channel, ...] = ()
        self.alerts: tuple[Alert, ...] = ()
        self.speed = 1.0
        self.ended = False
        self._by_key: dict[tuple[str | None, str], Channel] = {}

    def __len__(self) -> int:
        return len(self._by_key)

    @property
    def kept_each(self) -> int:
        return max(FEWEST_KEPT, min(MOST_KEPT, KEPT_IN_ALL // len(self)))

    def channel(
        self,
        device: str | None,
        column: str,
        timebase: Timebase,
        limits: list[Limit],
        options: Mapping[str, Any] | None = None,
    ) -> Channel:
        """Find a channel, or make it. A new one is not shown until `publish`."""
        if (device, column) not in self._by_key:
            checked = check_options(**options or {})
            self._by_key[device, column] = Channel(self, device, column, timebase, limits, checked)
        return self._by_key[device, column]

    def clear(self) -> None:
        """Forget the channels, whose rows have turned out to be of other series or times."""
        self._by_key, self.channels = {}, ()

    def publish(self, alerts: list[Alert]) -> list[Alert]:
        """Show any new channels and `alerts`, and return the latter in order of time."""
        if len(self.channels) < len(self._by_key):
            self.channels = tuple(sorted(self._by_key.values(), key=_natural_order))
        alerts = sorted(alerts, key=lambda alert: alert.x)
        self.alerts = (*self.alerts, *alerts)[-KEPT_ALERTS:]
        return alerts


def _natural_order(channel: Channel) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), (channel.device or "").casefold())

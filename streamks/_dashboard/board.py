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
from .._estimate import BAND, FIELDS, slope_margin
from .._files.report import printable
from .._inputs.options import Options, check_options, ends
from .figures import plus_or_minus
from .history import Floats, History, Points
from .limit import SIDES, Alarm, Limit
from .outlook import Heading, Outlook
from .silence import LEAST_SECONDS, Silence
from .stuck import Repeats
from .timebase import Timebase, Unit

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
    counted_per
        For a counter, the unit of its rate; or else None.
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
        self.counted_per: Unit | None = timebase.counter_unit(0, None) if options.counter else None
        self._board = board
        self._holds = options.silence == "hold"
        self._silence = Silence(time.monotonic())
        self._repeats = None if self._holds or options.counter else Repeats(options.bounds)
        limits = [alarm.limit for alarm in self.alarms]
        self._outlook = Outlook(limits, timebase, ends(options.bounds))
        self._last_heard: Floats = np.empty(0)

    @property
    def silent_for(self) -> float:
        return self._board.now - self._silence.heard

    @property
    def status(self) -> str:
        """That of the latest row, unless the sensor has been silent for too long."""
        patience = math.inf if self._holds else self._silence.patience
        if self.timebase.in_seconds and self.timebase.max_gap:
            patience = self.timebase.max_gap / self._board.speed
            if self._board.replays:  # which may be too fast for its batches to keep time
                patience = max(patience, LEAST_SECONDS)
        return "stale" if self.silent_for > patience else str(self.latest.status)

    @property
    def stuck_for(self) -> int:
        """The number of repeats if the sensor is stuck, or else 0."""
        return self._repeats.stuck_for if self._repeats else 0

    @property
    def heading(self) -> Heading | None:
        heading = self._outlook.heading
        return heading if heading and self._is_current else None

    def seconds_to(self, limit: Limit) -> float:
        """0 at or past `limit`, infinite unless it is heading there, and NaN if that is unknown."""
        if not self._is_current:
            return math.nan
        if limit in self.breached or SIDES[limit.side] * (self.latest.value - limit.level) >= 0:
            return 0.0
        return self._outlook.seconds_to(limit)

    @property
    def _is_current(self) -> bool:
        return math.isfinite(self.latest.value) and self.status != "stale" and not self.stuck_for

    @property
    def trend(self) -> str:
        """Rising or falling only if that is proven, or it is heading for a limit; or empty."""
        latest, heading = self.latest, self.heading
        if not math.isfinite(latest.slope):
            return ""
        if heading:
            return "rising" if heading.limit.side == "above" else "falling"
        moves = abs(latest.slope) > slope_margin(latest)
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
            if self._repeats:
                self._repeats.add(readings[present].tolist())
        self.latest = Estimate(*(getattr(estimate, name)[-1] for name in FIELDS))
        if self.counted_per:
            self.counted_per = self.timebase.counter_unit(self.latest.slope, self.counted_per)
        for status in set(statuses):
            self.counts[status] += statuses.count(status)
        if not self.alarms:
            return []
        alerts = self._sound_alarms(points, estimate)
        if not (self.timebase.in_seconds or self._board.replays or statuses[-1] == "late"):
            self._outlook.pace.hear(now, float(x[-1]), backlog=backlog)
        self._outlook.add(points, estimate, self.breached)
        return alerts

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
    replays
        Whether the input is a recording, so that the wall clock says nothing of its sensors.
    speed
        That of a replay, in multiples of real time.
    ended
        Whether the input is over.
    """

    def __init__(self, title: str, *, replays: bool = False) -> None:
        self.title = printable(title)
        self.channels: tuple[Channel, ...] = ()
        self.alerts: tuple[Alert, ...] = ()
        self.replays, self.speed = replays, 1.0
        self.ended = False
        self._last_moment = math.inf
        self._by_key: dict[tuple[str | None, str], Channel] = {}

    def __len__(self) -> int:
        return len(self._by_key)

    @property
    def now(self) -> float:
        """The monotonic clock, which stops with a replay. A live input that ends is a silence."""
        return min(time.monotonic(), self._last_moment)

    def end(self) -> None:
        self.ended = True
        if self.replays:
            self._last_moment = time.monotonic()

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

"""From the rises of a total to rates, about one for each spacing."""

import math

from streamks._core import constants
from streamks._core.state.archive import Archive

SHORTEST = 0.7  # in spacings: a briefer span joins the next, as its rate is mostly chance
MOST_COPIES = 4.0  # of a long span's rate, which must count for more than a short one's
SELDOM = 1.5  # spacings between ticks, from which the wait tells the rate better than the count
AT_RANDOM = 0.15  # successive waits' difference over their sum; random events give up to 0.5
LEEWAY = 1.25  # ticks: over 1, so that a tick that is a little late leaves no hole
REPAID_OVER = 4.0  # ticks
MEMORY = 16.0  # rates in the usual one, and waits in their scatter
FADE = 1.0 / 4096.0  # per rate, of the quickest and of the least rise
ROUNDING = 1e-15  # of a total or a time
LARGEST = constants.LARGEST_READING


class Rates:
    """Divides each rise by its span, and spreads a slow meter's ticks over the waits between them.

    Unless they come at random, it goes on at the pace of the last wait, but never much over a tick
    ahead of the total or behind it. So the rates still add up to the total.

    Attributes
    ----------
    rise, span
        What the total has gained since the last rate, and in what time.
    rate, step
        The latest rate, and the time that each of its copies stands for.
    usual, quickest, moving
        The running mean and the fading maximum of the rates, and the last that was not 0.
    tick, owed, pace
        The least rise of late, the total less the rates so far, and the rate to keep up, or 0.
    waited, wait, scatter
        The time since the last rise, that for each of its ticks, and how far such times differ.
    """

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.rise = self.span = self.rate = self.step = 0.0
        self.count = self.usual = self.quickest = self.moving = 0.0
        self.tick = self.owed = self.pace = self.waited = self.wait = 0.0
        self.ticks = self.scatter = 0.0

    def gain(self, rise: float, span: float) -> None:
        self.rise += rise
        self.span += span

    def close(self, t: float, total: float, spacing: float) -> float:
        """Return the number of copies of `rate` that end at `t`: none if the span is too brief."""
        if self.span < SHORTEST * spacing:
            return 0.0
        rise = self._spread(spacing)
        # Equal rises must give equal rates, however large the total from which they are taken.
        dust = ROUNDING * (math.fabs(total) + self.moving * math.fabs(t))
        if rise > dust and math.fabs(rise - self.moving * self.span) > dust:
            self.moving = min(rise / self.span, LARGEST)
        self.rate = self.moving if rise > dust else 0.0
        self.count = min(self.count + 1.0, MEMORY)
        self.usual += (self.rate - self.usual) / self.count
        self.quickest = max((1.0 - FADE) * self.quickest, self.rise / self.span)
        copies = min(self.span / spacing + 0.5, MOST_COPIES)
        copies -= math.fmod(copies, 1.0)
        self.step, self.rise, self.span = self.span / copies, 0.0, 0.0
        return copies

    def sync(self, archive: Archive) -> None:
        self.rise, self.span = archive.number(self.rise), archive.number(self.span)
        self.count, self.usual = archive.number(self.count), archive.number(self.usual)
        self.quickest, self.moving = archive.number(self.quickest), archive.number(self.moving)
        self.tick, self.owed = archive.number(self.tick), archive.number(self.owed)
        self.waited, self.wait = archive.number(self.waited), archive.number(self.wait)
        self.ticks, self.scatter = archive.number(self.ticks), archive.number(self.scatter)
        self.pace = archive.number(self.pace)

    def _spread(self, spacing: float) -> float:
        """The part of what is owed that belongs to this span."""
        self.owed += self.rise
        self.waited += self.span
        if self.rise > 0.0:
            self._time_tick(spacing)
        share = self.owed
        if self.pace > 0.0:
            leeway = LEEWAY * self.tick
            share = min(max(self.pace * self.span, share - leeway), share + leeway)
        share = max(share, 0.0)
        self.owed -= share
        return share

    def _time_tick(self, spacing: float) -> None:
        self.tick = min(self.rise, (1.0 + FADE) * self.tick) if self.tick > 0.0 else self.rise
        before, wait = self.wait, self.waited * self.tick / self.rise
        self.wait, self.waited, self.pace = wait, 0.0, 0.0
        if min(wait, before) < SELDOM * spacing:
            return
        apart = max(math.fabs(wait - before) - spacing, 0.0) / (wait + before)
        self.ticks = min(self.ticks + 1.0, MEMORY)
        self.scatter += (apart - self.scatter) / self.ticks
        if self.scatter < AT_RANDOM:
            wait = wait if apart > 0.0 else 0.5 * (wait + before)
            self.pace = (self.tick + self.owed / REPAID_OVER) / wait

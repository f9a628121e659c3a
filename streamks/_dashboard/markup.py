"""The page's text. Every template is escaped by Jinja, so a name from the input stays text."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import jinja2

from .._estimate import BAND
from . import figures
from .board import Board, Channel
from .timebase import Unit

MOST_TILES = 600  # more would slow the page; the filter finds the rest
MOST_BANNERS = 4
TONES = ("alert", "heading", "stuck", "stale", "ok")  # in the order of the tiles
NAME_WIDTH = 255  # a name's type size in pixels, times the letters that then fit across a card

# Where a name may break: after punctuation, and before the next word of camelCase or RMSValue.
_BETWEEN_WORDS = re.compile(
    r"(?<=[\s_./:,-])(?=\w)|(?<=[a-z\d])(?=[A-Z][A-Za-z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\w)(?=[(\[])"
)

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__, "."), autoescape=True, auto_reload=False
)
_TEMPLATES.globals.update(brief=figures.brief, duration=figures.duration, exact=figures.exact)
_TEMPLATES.globals.update(UNKNOWN=figures.UNKNOWN)
_PARTS: Any = _TEMPLATES.get_template("parts.html").module


def _band(channel: Channel) -> tuple[str, str]:
    latest = channel.latest
    if channel.counted_per:
        return figures.exact(latest.value), "0"
    return figures.plus_or_minus(latest.value, BAND * latest.stderr, latest.noise)


def _headline(channel: Channel) -> tuple[str, str, str]:
    """The figure that stands for a channel, its margin and its unit: for a counter, the rate."""
    latest, per = channel.latest, channel.counted_per
    if per is None:
        return *_band(channel), ""
    margin = BAND * latest.slope_stderr
    return *figures.rate(latest.slope * per.length, margin * per.length), f"/{per.name}"


def _tone(channel: Channel) -> str:
    if channel.breached:
        return "alert"
    if channel.status == "stale":
        return "stale"
    return "stuck" if channel.stuck_for else "heading" if channel.heading else "ok"


def readout(channel: Channel, status: str, unit: Unit) -> str:
    words = _BETWEEN_WORDS.split(channel.name)
    return str(
        _PARTS.readout(
            channel,
            status=status,
            tone=_tone(channel),
            band=_headline(channel),
            words=words,
            type_size=NAME_WIDTH // max(1, *map(len, words)),
            slope=figures.brief(channel.latest.slope * unit.length, "+"),
            unit=unit.name,
        )
    )


def summary(board: Board, *, paused: bool) -> str:
    channels = board.channels
    alerts = sum(bool(channel.breached) for channel in channels)
    stale = sum(channel.status == "stale" for channel in channels)
    tones = Counter(map(_tone, channels))
    return str(_PARTS.summary(board, paused, alerts, tones["heading"], tones["stuck"], stale))


def banners(board: Board) -> str:
    raised = [(channel, limit) for channel in board.channels for limit in channel.breached]
    shown = [(channel, limit, _band(channel)[0]) for channel, limit in raised[:MOST_BANNERS]]
    return str(_PARTS.banners(shown, len(raised) - len(shown)))


def log(board: Board) -> str:
    return str(_PARTS.log(board.alerts[::-1]))


def tiles(channels: Sequence[Channel], charted: Sequence[Channel]) -> str:
    """A tile for each channel, with those in trouble first, and the soonest of those ahead."""
    toned = [(channel, _tone(channel), channel.heading) for channel in channels]
    toned.sort(key=lambda tile: (TONES.index(tile[1]), tile[2].left if tile[2] else math.inf))
    shown = [(*tile, _headline(tile[0]), tile[0] in charted) for tile in toned[:MOST_TILES]]
    return str(_PARTS.tiles(shown, len(toned) - len(shown)))

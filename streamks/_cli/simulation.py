"""The simulated sensors of `streamks watch --demo`, as a pipe of JSON Lines."""

from __future__ import annotations

import argparse
import contextlib
import itertools
import json
import math
import os
import random
import threading
from datetime import datetime, timedelta

from .._dashboard.limit import Limit
from .._files.source import Source

LIMITS = [Limit("temp", "above", 80.0), Limit("battery", "below", 20.0)]
HEAD_START_SECONDS = 60.0  # one whole cycle, so that the page opens with something on it
_CYCLE_SECONDS = 60
_PER_SECOND = 10
_BATTERY_SECONDS = 360  # from one charge to the next
_FREEZES_AT_SECONDS = 50
_FROZEN_HUMIDITY = 55.4
_METER = "energy"


def declare_meter(args: argparse.Namespace) -> None:
    """Add the flags that the meter needs, ahead of the user's own, if it is to be smoothed."""
    if not args.on or _METER in args.on:
        args.counter = [(_METER, True), *(args.counter or [])]
        args.wrap = [(_METER, None), *(args.wrap or [])]


def start() -> Source:
    """The pipe is kept full, and `Replay` sets the pace."""
    reading_end, writing_end = os.pipe()
    threading.Thread(target=_write, args=[writing_end], daemon=True).start()
    return Source("simulated sensors", descriptor=reading_end)


def _write(descriptor: int) -> None:
    noise, kwh = random.Random(0), 482.0
    began = datetime.now() - timedelta(seconds=HEAD_START_SECONDS)
    with contextlib.suppress(OSError), open(descriptor, "w") as pipe:
        for tick in itertools.count():
            stamp = began + timedelta(seconds=tick / _PER_SECOND)
            kwh += _kilowatts(tick, noise) / 3600 / _PER_SECOND
            print(json.dumps({"time": stamp.isoformat(), **_sense(tick, kwh, noise)}), file=pipe)


def _kilowatts(tick: int, noise: random.Random) -> float:
    """A household's load, with a kettle that is on for a third of each cycle."""
    second = tick / _PER_SECOND % _CYCLE_SECONDS
    return max(0.0, noise.gauss(0.6 + 2 * (5 <= second < 25), 0.15))


def _sense(tick: int, kwh: float, noise: random.Random) -> dict[str, float]:
    elapsed = tick / _PER_SECOND
    second = elapsed % _CYCLE_SECONDS
    turn = 2 * math.pi * second / _CYCLE_SECONDS
    spike = noise.choice([-0.6, 0.8]) * (tick % 130 == 70)
    readings = {
        "temp": noise.gauss(72 + math.sin(turn) + 11 * (15 <= second < 35), 1.0),
        "battery": noise.gauss(80 - 64 * (elapsed / _BATTERY_SECONDS % 1), 0.3),
        "humidity": noise.gauss(56 + math.sin(turn), 0.5),
        _METER: 0.0 if tick % 450 == 300 else kwh,
        "pressure": noise.gauss(4.2 + 0.2 * math.sin(2 * turn) + spike, 0.05),
        "flow": noise.gauss(118 + 7 * math.cos(turn), 1.8),
        "level": noise.gauss(40 + 0.6 * min(second, 3 * (_CYCLE_SECONDS - second)), 1.5),
    }
    if elapsed >= _FREEZES_AT_SECONDS:
        readings["humidity"] = _FROZEN_HUMIDITY
    if 10 <= second < 22:
        del readings["flow"]
    return {name: round(reading, 6 if name == _METER else 3) for name, reading in readings.items()}

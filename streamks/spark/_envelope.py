"""One key's saved state, as bytes.

After `MAGIC` and a byte each for `FORMAT` and the format of the engine's tape comes a gzip stream,
whose CRC-32 covers all that it holds: a line of JSON, then each column's tape as little-endian
doubles.
"""

from __future__ import annotations

import json
import zlib
from array import array
from typing import Any

from streamks._inputs.times import Timeline
from streamks._live import saved_state
from streamks._live.channel import Channel

MAGIC = b"sks"
FORMAT = 1
GZIP = 31  # zlib's `wbits` for a gzip stream
EFFORT = 1  # the least: more effort, or shuffling the bytes of the doubles, saves next to nothing


def dump(settings: dict[str, Any], timeline: Timeline, channels: dict[str, Channel]) -> bytes:
    tapes = {name: saved_state.little_endian(channel.dump()) for name, channel in channels.items()}
    lengths = {name: len(tape) for name, tape in tapes.items()}
    header = json.dumps([settings, timeline, lengths], separators=(",", ":"))
    body = b"".join([header.encode(), b"\n", *tapes.values()])
    return MAGIC + bytes([FORMAT, saved_state.FORMAT]) + zlib.compress(body, EFFORT, GZIP)


def load(saved: bytes, settings: dict[str, Any], channels: dict[str, Channel]) -> Timeline:
    """Restore new `channels`. Corrupt or newer state, or that of other settings, is refused."""
    header, _, data = _open(saved).partition(b"\n")
    before, timeline, lengths = json.loads(header)
    differences = [
        f"{name} was {value!r} and is now {settings[name]!r}"
        for name, value in before.items()
        if value != settings[name]
    ]
    if differences:
        raise ValueError(
            f"the checkpoint was saved under other settings: {'; '.join(differences)}. "
            "Use the same ones, or a new checkpointLocation"
        )
    numbers, at = saved_state.little_endian(array("d", data)), 0
    for name, length in lengths.items():
        try:
            channels[name].load(numbers[at : at + length])
        except ValueError as error:
            raise ValueError(f"the checkpoint's state of {name!r} is corrupt: {error}") from None
        at += length
    return Timeline(*timeline)


def _open(saved: bytes) -> bytes:
    start = len(MAGIC) + 2
    if not saved.startswith(MAGIC) or len(saved) < start:
        raise ValueError("the checkpoint's state was not saved by streamks")
    for version, newest in zip(
        saved[len(MAGIC) : start], (FORMAT, saved_state.FORMAT), strict=True
    ):
        if not 1 <= version <= newest:
            raise ValueError(
                f"the checkpoint's state has format version {version}, and this streamks reads "
                f"up to {newest}; upgrade streamks on every worker"
            )
    try:
        return zlib.decompress(saved[start:], GZIP)
    except zlib.error as error:
        raise ValueError(f"the checkpoint's state is corrupt: {error}") from None

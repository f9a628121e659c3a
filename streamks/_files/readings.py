"""A block of rows as arrays of times and readings, and the series that each row is of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells.times import Times
from .rows.block import Block

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Readings(NamedTuple):
    """A block, parsed. Every array has one entry for each of its rows."""

    block: Block
    keep: Mask  # false for a garbled row, which is not written
    time: Times | None
    values: dict[str, NDArray[np.float64]]  # by column; NaN where missing
    devices: dict[str | None, Rows]  # the rows to smooth; a lone series' key is None
    untimed: frozenset[str | None] = frozenset()  # devices whose records have no time
    restart: Restart | None = None

    def channels(self) -> Iterator[tuple[str | None, str, Rows]]:
        """Yield each device and column, with the rows that are its readings."""
        for column in self.values:
            has_key = np.full(len(self.block), self.block.records is None)
            has_key[self.block.present.get(column, [])] = True
            for device, rows in self.devices.items():
                if (own := rows[has_key[rows]]).size:
                    yield device, column, own

    def times_of(self, device: str | None) -> Times | None:
        return None if device in self.untimed else self.time

    def reversed(self) -> Readings:
        """The same rows, to be smoothed from the last to the first."""
        return self._replace(devices={name: rows[::-1] for name, rows in self.devices.items()})


class Restart(NamedTuple):
    """The time or the series have changed with this block, so the smoothers must start again."""

    earlier: list[Readings]  # the rows before it, read again under the new roles
    whole: bool  # whether those are all the rows before it


def is_newest_first(blocks: Sequence[Readings]) -> bool:
    """Whether time runs backwards within the devices of these blocks."""
    parts = defaultdict(list)
    for readings in blocks:
        for device, rows in readings.devices.items():
            if (time := readings.times_of(device)) is not None:
                parts[device].append(time[rows])
    times = [np.concatenate(own) for own in parts.values()]
    back = sum(int(np.sum(time[1:] < time[:-1])) for time in times)
    return back > 1 + 2 * sum(int(np.sum(time[1:] > time[:-1])) for time in times)

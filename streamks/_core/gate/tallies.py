"""How a stream's surprises have ended, by their size and sign."""

import math

from streamks._core import sizes
from streamks._core.gate.layers import Singles
from streamks._core.state.archive import Archive, zeros

SURPRISING = 3.5  # deviations: the least class; each next one is three times the size
RETURNED = 0.3  # of the surprise


class Tallies:
    """Follows one surprise at a time, whatever the gate made of it, and counts how it ended.

    The endings are: at once; abruptly, after two or three readings, or after more; by fading; or
    not within `sizes.HELD` readings.

    Attributes
    ----------
    age, left
        The readings of the surprise being followed, if any, and the share of it that is left.
    """

    def __init__(self) -> None:
        self.counts = zeros(2 * sizes.CLASSES * sizes.CLASSES)  # by sign, size and ending
        self.age = self.course = self.offset = self.size = self.left = self.peak = 0.0

    def follow(self, y: float, course: float, size: float) -> None:
        """Note a reading that is `size` deviations from its prediction, `course`."""
        if self.age == 0.0:
            if math.fabs(size) > SURPRISING:
                self.course, self.offset, self.size = course, y - course, size
                self.age = self.left = self.peak = 1.0
            return
        before, self.left = self.left, (y - self.course) / self.offset
        if self.left >= RETURNED:
            self.age, self.peak = self.age + 1.0, max(self.peak, self.left)
            if self.age == sizes.HELD:
                self._count(4)
        elif before - self.left < 2.0 * RETURNED * self.peak:
            self._count(3)
        else:
            self._count(0 if self.age == 1.0 else 1 if self.age <= 3.0 else 2)

    def show(self, size: float, inputs: Singles, at: int) -> None:
        """Write the endings of surprises about this size, on its side and then on the other."""
        place = _place(size) if math.fabs(size) > 0.7 * SURPRISING else -1.0
        for i in range(2 * sizes.CLASSES):
            inputs[at + i] = 0.0 if place < 0.0 else 8.0 * self._alike(size, place, i)

    def fade(self, kept: float, inputs: Singles, at: int) -> None:
        """Forget a little, and write the endings of all but the smallest surprises."""
        for ending in range(sizes.CLASSES):
            total = 0.0
            for row in range(2 * sizes.CLASSES):
                self.counts[row * sizes.CLASSES + ending] *= kept
                total += self.counts[row * sizes.CLASSES + ending] if row % sizes.CLASSES else 0.0
            inputs[at + ending] = total

    def sync(self, archive: Archive) -> None:
        archive.numbers(self.counts, 2 * sizes.CLASSES * sizes.CLASSES)
        self.age, self.course = archive.number(self.age), archive.number(self.course)
        self.offset, self.size = archive.number(self.offset), archive.number(self.size)
        self.left, self.peak = archive.number(self.left), archive.number(self.peak)

    def _alike(self, size: float, place: float, i: int) -> float:
        first = 0 if (size > 0.0) == (i < sizes.CLASSES) else sizes.CLASSES
        total = 0.0
        for row in range(sizes.CLASSES):
            count = self.counts[(first + row) * sizes.CLASSES + i % sizes.CLASSES]
            total += count / (1.0 + 2.0 * (row - place) * (row - place))
        return total

    def _count(self, ending: int) -> None:
        first, place = 0 if self.size > 0.0 else sizes.CLASSES, _place(self.size)
        for row in range(sizes.CLASSES):
            share = max(1.0 - math.fabs(row - place), 0.0)
            self.counts[(first + row) * sizes.CLASSES + ending] += share
        self.age = self.left = 0.0


def _place(size: float) -> float:
    place = math.log(max(math.fabs(size) / SURPRISING, 1.0)) / math.log(3.0)
    return min(place, sizes.CLASSES - 1.0)

"""Running sums over a stretch of the ring."""

from streamks._core import sizes
from streamks._core.regression.ring import Ring
from streamks._core.state.archive import Archive, zeros

# A sum keeps the rounding error of the largest total it has held. These are the ratios of that
# total to the window's present spread at which the sums are rebuilt.
TIME_WEAR = 50.0  # small, because times are raised to the sixth power
VALUE_WEAR = 1e7
REBUILD_EVERY = 2  # window lengths, where wear never calls for it


class RunningSums:
    """Σuᵏ and Σuᵏd over the readings `first` to `end - 1`, where u = t - t0 and d = y - y0.

    These are the normal equations of every local fit. Adding a reading is a rank-one update of
    them, and dropping one is a downdate.
    """

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.first = 0
        self.end = 0
        self.t0 = 0.0
        self.y0 = 0.0
        self.time_sums = zeros(sizes.TIME_SUMS)
        self.value_sums = zeros(sizes.VALUE_SUMS)
        self.squares = 0.0
        self.peak_times = 0.0
        self.peak_squares = 0.0
        self.moves = 0

    def cover(self, first: int, end: int) -> None:
        """Move to the readings `first` to `end - 1`, of which there must be at least one."""
        moves = max(first - self.first, self.first - first) + max(end - self.end, self.end - end)
        self.moves += moves
        if moves >= end - first or self.moves > 2 * REBUILD_EVERY * (end - first):
            self._rebuild(first, end)
            return
        for index in range(self.end, end):
            self._count(index, 1.0)
        for index in range(first, self.first):
            self._count(index, 1.0)
        self.peak_times = max(self.peak_times, self.time_sums[2])
        self.peak_squares = max(self.peak_squares, self.squares)
        for index in range(self.first, first):
            self._count(index, -1.0)
        for index in range(end, self.end):
            self._count(index, -1.0)
        self.first, self.end = first, end
        if self._is_worn():
            self._rebuild(first, end)

    def clear(self) -> None:
        """Cover nothing, so that the next `cover` starts afresh."""
        self.first = self.end = self.ring.end

    def sync(self, archive: Archive) -> None:
        self.end = archive.integer(self.end, self.ring.first, self.ring.end)
        self.first = archive.integer(self.first, self.ring.first, self.end)
        self.moves = archive.integer(self.moves, 0, 2 * REBUILD_EVERY * self.ring.limit)
        self.t0 = archive.number(self.t0)
        self.y0 = archive.number(self.y0)
        archive.numbers(self.time_sums, sizes.TIME_SUMS)
        archive.numbers(self.value_sums, sizes.VALUE_SUMS)
        self.squares = archive.number(self.squares)
        self.peak_times = archive.number(self.peak_times)
        self.peak_squares = archive.number(self.peak_squares)

    def _count(self, index: int, sign: float) -> None:
        u = self.ring.time(index) - self.t0
        d = self.ring.value(index) - self.y0
        power = sign
        for k in range(sizes.TIME_SUMS):
            self.time_sums[k] += power
            if k < sizes.VALUE_SUMS:
                self.value_sums[k] += power * d
            power *= u
        self.squares += sign * d * d

    def _is_worn(self) -> bool:
        n = self.time_sums[0]
        time_spread = n * self.time_sums[2] - self.time_sums[1] * self.time_sums[1]
        value_spread = n * self.squares - self.value_sums[0] * self.value_sums[0]
        return (
            n * self.peak_times > TIME_WEAR * time_spread
            or n * self.peak_squares > VALUE_WEAR * value_spread
        )

    def _rebuild(self, first: int, end: int) -> None:
        self.first, self.end = first, end
        self.t0 = self.ring.time((first + end) // 2)
        self.y0 = self.ring.value(end - 1)
        for k in range(sizes.TIME_SUMS):
            self.time_sums[k] = 0.0
        for k in range(sizes.VALUE_SUMS):
            self.value_sums[k] = 0.0
        self.squares = 0.0
        for index in range(first, end):
            self._count(index, 1.0)
        self.peak_times = self.time_sums[2]
        self.peak_squares = self.squares
        self.moves = 0

"""The unit in which the gate sees the readings, and the noise that it finds in them."""

import math

from streamks._core import constants, sizes
from streamks._core.state.archive import Archive, zeros

MEMORY = 64.0  # readings
CLIP = 4.0  # in units: one step or pulse must not wreck the mean
MOTION = 0.01  # of each step, which gives a line with no noise a unit too
DUST = constants.FLOAT_DUST
LEAST_UNIT = 1e-75  # keeps every division by σ² finite


class Noise:
    """The unit is the running mean size of A4's three-point residuals, repeats aside.

    Attributes
    ----------
    unit
        It has a floor; `mean` is 0 until the readings have moved.
    variance, memory
        σ², and how many readings are worth one independent reading, as the network says.
    """

    def __init__(self) -> None:
        self.unit, self.variance, self.memory = LEAST_UNIT, LEAST_UNIT * LEAST_UNIT, 1.0
        self.mean = self.count = 0.0
        self.bends = zeros(sizes.BENDS)

    def begin(self, step: float, y: float) -> None:
        """A stream's first movement is all that there is to measure it by."""
        if self.mean == 0.0 and math.fabs(step) > DUST * math.fabs(y):
            self.mean = 0.5 * math.fabs(step)
        self.unit = max(self.mean, DUST * math.fabs(y), LEAST_UNIT)

    def add(self, y: float, step: float, before: float, newer: float, older: float) -> None:
        """Take in the two steps that led to an accepted reading, and the times that they took."""
        if math.fabs(step) <= DUST * math.fabs(y):
            return
        if newer + older < 1e-100:  # at one time, or too close to square
            newer = older = 1.0
        spread = math.sqrt(2.0 * (newer * newer + newer * older + older * older))
        bend = math.fabs(older * step - newer * before) / spread + MOTION * math.fabs(step)
        least = most = bend
        for i in range(sizes.BENDS - 1, 0, -1):
            self.bends[i] = self.bends[i - 1]
            least, most = min(least, self.bends[i]), max(most, self.bends[i])
        self.bends[0] = bend
        self.count = min(self.count + 1.0, MEMORY)
        mean = self.mean + (min(bend, CLIP * self.unit) - self.mean) / self.count
        # Neither new noise nor a wild start is left to the running mean.
        self.mean = max(mean, least / CLIP)
        if self.count <= 2 * sizes.BENDS and 1e3 * most < self.mean:
            self.mean = most
        if self.mean != mean:
            self.count = 2.0

    def revise(self, sigma: float, ratio: float, readings: float) -> None:
        """Move towards the network's latest σ, and long-run σ over σ: at once if it is far off."""
        variance = max(sigma * sigma, LEAST_UNIT * LEAST_UNIT)
        apart = (variance - self.variance) / (variance + self.variance)
        far = apart * apart * apart * apart
        rate = max(far * far, 4.0 / min(readings + 4.0, 2.0 * MEMORY))
        self.variance = (1.0 - rate) * self.variance + rate * variance
        self.memory += rate * (ratio * ratio - self.memory)

    def recent(self) -> float:
        total = 0.0
        for i in range(sizes.BENDS):
            total += self.bends[i]
        return total / sizes.BENDS

    def long_run(self) -> float:
        """The σ² of independent noise that would trouble a long fit as much."""
        return self.variance * self.memory

    def followed(self, gain: float) -> float:
        """What a fit of this gain takes off its square miss by following correlated noise."""
        shared = gain * (self.memory - 1.0)
        return self.variance * shared / (1.0 + 0.5 * math.fabs(shared))

    def sync(self, archive: Archive) -> None:
        if archive.section("noise", 3):
            self.variance, self.memory = archive.number(self.variance), archive.number(self.memory)
        if archive.section("gate.unit", 1):
            self.unit, self.mean = archive.number(self.unit), archive.number(self.mean)
            self.count = archive.number(self.count)
            archive.numbers(self.bends, sizes.BENDS)

"""What the gate is shown of a reading and of its stream."""

import math

from streamks._core import constants, sizes
from streamks._core.blend.blend import Blend
from streamks._core.gate.layers import Singles
from streamks._core.gate.summary import Summary
from streamks._core.gate.tallies import Tallies
from streamks._core.regression.ring import Ring
from streamks._core.state.archive import Archive, zeros
from streamks._inputs.options import Options

RECENT = 0.125  # the rate of the quick running means
USUAL_EXCESS = 1.0  # where the robust sum of a fit's errors clips them...
MOST_EXCESS = 16.0  # ...and where their quick mean does
FADE = 1.0 / 4096.0  # per reading, of the range and the tallies
FAR = constants.FAR
DUST = constants.FLOAT_DUST


class Evidence:
    """Every input is a ratio or a count. One with a sign is positive on the side of the surprise.

    The bare numbers here are not tuned. They bring an input near 1, and the weights rest on them.

    Attributes
    ----------
    course, miss, surprise
        The reading's prediction, the reading less that, and the same in predictive deviations.
    excess, recent, newly
        By how much each fit's square miss exceeds the estimate's: now, lately, and both together.
    y1, y2, z1, z2, drift, loudness, skew, density
        The last two readings and surprises; the latter's mean, size and cube; the share held back.
    low, high
        The range of the accepted readings.
    strays, left, cleaned
        The last strays below and above, the last level left, and the last reading or its stand-in.
    lateness, detour
        How uneven the time since the last reading is, and the rise that this alone accounts for.
    repeats, tread
        The repeats in a row up to this reading, and those of the run before.
    """

    def __init__(self, blend: Blend, heard: Ring, options: Options) -> None:
        self.blend, self.heard = blend, heard
        self.summary, self.tallies = Summary(), Tallies()
        self.excess, self.recent = zeros(sizes.FITS), zeros(sizes.FITS)
        self.newly = zeros(sizes.FITS)
        self.course = self.miss = self.surprise = self.z1 = self.z2 = self.low = self.high = 0.0
        self.drift = self.loudness = self.skew = self.density = self.repeats = self.tread = 0.0
        self.lateness = self.detour = self.y1 = self.y2 = 0.0
        self.left = self.cleaned = 2.0 * constants.LARGEST_READING  # none yet
        self.strays = [self.left, self.left]
        self.phase = 0
        told = 0.0 if options.correlated == "auto" else 3.0 if options.correlated else -3.0
        self.summary.inputs[sizes.SLOW_INPUTS - 3] = told
        keeps = -3.0 if options.counter else 3.0 if options.outliers == "keep" else 0.0
        self.summary.inputs[sizes.SLOW_INPUTS - 2] = keeps

    def weigh(self, t: float, y: float, deviation: float) -> None:
        """Set a reading against its prediction."""
        self.y1, self.y2 = self.past(1), self.past(2)
        has_past = self.heard.end - self.heard.first > 1
        if has_past and math.fabs(y - self.y1) <= DUST * math.fabs(y):
            self.repeats += 1.0
        elif self.repeats > 0.0:
            self.tread, self.repeats = self.repeats, 0.0
        self.course = self.blend.edge.value_at(t) if self.blend.age > 0.0 else y
        self.miss = y - self.course
        self.surprise = self.miss / deviation

    def past(self, back: int) -> float:
        return self.heard.value(max(self.heard.end - 1 - back, self.heard.first))

    def beyond(self, y: float) -> float:
        """How far past the range `y` is, on the side of its surprise; below 0 inside it."""
        return y - self.high if self.miss > 0.0 else self.low - y if self.miss < 0.0 else 0.0

    def show(
        self, t: float, y: float, deviation: float, held: int, agreeing: int, x: Singles
    ) -> None:
        unit, spacing = self.blend.noise.unit, self.blend.clock.spacing
        per_unit, size = 1.0 / unit, math.fabs(self.miss)
        side = self.miss / (size + 0.02 * unit)
        gap = t - self.heard.time(max(self.heard.end - 2, self.heard.first))
        self.lateness = 2.0 * (gap / spacing - 1.0)
        self.detour = self.blend.edge.slope * (gap - spacing) if self.blend.age > 0.0 else 0.0
        step = t - self.blend.edge.time if self.blend.age > 0.0 else spacing
        self._show_fits(step, deviation, 3.0 * side * per_unit, x)
        at = 2 * sizes.FITS
        x[at], x[at + 1] = size * per_unit, math.fabs(self.surprise)
        x[at + 2], x[at + 3] = self.z1 * side, self.z2 * side
        x[at + 4], x[at + 5] = 6.0 * self.drift * side, 4.0 * self.loudness - 3.0
        x[at + 6], x[at + 7] = 2.0 * self.skew * side, (y - self.y1) * side * per_unit
        x[at + 8] = math.fabs(y - 2.0 * self.y1 + self.y2) * 0.5 * per_unit
        stray = self.strays[self.miss > 0.0]
        x[at + 9] = 8.0 * size / (math.fabs(y - stray) + size / 64.0 + 0.5 * unit)
        x[at + 10] = 8.0 * size / (math.fabs(y - self.left) + size / 64.0 + 0.5 * unit)
        x[at + 11], x[at + 12] = 3.0 * self.repeats, self.tread
        x[at + 13], x[at + 14] = self.lateness, step / spacing - 1.0
        x[at + 15], x[at + 16] = 3.0 * held, 3.0 * agreeing
        x[at + 17] = 4.0 * self.beyond(y) / (size + 4.0 * unit)
        x[at + 18] = 16.0 * size / (self.high - self.low + unit)
        x[at + 19], x[at + 20] = 64.0 / (self.blend.age + 1.0), 16.0 * self.blend.gain - 2.0
        x[at + 21], x[at + 22] = 8.0 * self.density, 4.0 * self.tallies.left
        x[at + 23], x[at + 24] = 16.0 * self.blend.tone.gain - 2.0, self.blend.tone.deficit
        x[at + 25] = 4.0 * self.blend.noise.recent() * per_unit - 4.0
        x[at + 26] = 8.0 * self.blend.edge.slope * spacing * side * per_unit if side != 0.0 else 0.0
        x[at + 27] = 4.0 * deviation * per_unit - 5.0
        self.tallies.show(self.surprise, x, at + 28)

    def learn(self, y: float, held: int, jumped: bool, is_young: bool) -> bool:
        """Note what became of the reading. Say whether that has ended a period."""
        z = min(max(self.surprise, -4.0), 4.0)
        cleaned = self.course if held > 0 else y
        self.summary.steps[self.phase] = 0.0 if jumped else cleaned - self.cleaned - self.detour
        self.tallies.follow(y, self.course, 0.0 if is_young else self.surprise)
        if held > 0:
            self.strays[self.miss > 0.0] = y
            self._count(0, 64.0 if held == 1 else 32.0)
        elif jumped:
            if 0.0 < self.blend.age < sizes.HELD:  # too brief to have been a level
                self.strays[self.miss < 0.0] = self.cleaned
            else:
                self.left = self.cleaned
            self._count(2, 256.0)
            for k in range(sizes.FITS):
                self.recent[k] = 0.0
        else:
            self._learn_fits(self.summary.sums)
            self._count(3, 16.0 * z * min(max(self.z1, -4.0), 4.0))
            self._count(4, 64.0 if math.fabs(z) > 2.5 else 0.0)
            self.drift += RECENT * (z - self.drift)
            self.loudness += RECENT * (math.fabs(z) - self.loudness)
            self.skew += (z * z * z - self.skew) / FAR
        self.density += 0.5 * RECENT * (min(held, 1.0) - self.density)
        nearest = min(math.fabs(y - self.y1), math.fabs(y - self.y2))
        self._count(1, 16.0 / (1.0 + 24.0 * nearest / self.blend.noise.unit) - 2.0)
        self._count(5, 8.0 if self.repeats > 0.0 else 0.0)
        self._count(6, 4.0 * min(math.fabs(self.lateness), 8.0))
        self._count(7, min(self.repeats, FAR))
        if held == 0:
            self.low = y if is_young else min(self.low + FADE * (y - self.low), y)
            self.high = y if is_young else max(self.high + FADE * (y - self.high), y)
        self.cleaned, self.z1, self.z2 = cleaned, self.surprise, self.z1
        self.phase = (self.phase + 1) % sizes.PERIOD
        if self.phase == 0:
            self._summarise()
        return self.phase == 0

    def sync(self, archive: Archive) -> None:
        self.summary.sync(archive)
        self.tallies.sync(archive)
        archive.numbers(self.recent, sizes.FITS)
        self.z1, self.z2 = archive.number(self.z1), archive.number(self.z2)
        self.drift, self.loudness = archive.number(self.drift), archive.number(self.loudness)
        self.skew, self.cleaned = archive.number(self.skew), archive.number(self.cleaned)
        self.repeats, self.tread = archive.number(self.repeats), archive.number(self.tread)
        self.low, self.high = archive.number(self.low), archive.number(self.high)
        self.strays[0] = archive.number(self.strays[0])
        self.left, self.density = archive.number(self.left), archive.number(self.density)
        self.phase = archive.integer(self.phase, 0, sizes.PERIOD - 1)

    def _show_fits(self, step: float, deviation: float, scale: float, x: Singles) -> None:
        """Each fit's recent errors, and where it expected this reading beside the estimate."""
        self.blend.fits.predict(step, self.excess)
        self.excess[sizes.FITS - 2] = self.blend.tone.ahead(step)
        course, twice, known = self.course, 2.0 * self.miss, 1.0 if self.blend.age > 0.0 else 0.0
        # A miss that no fit saw coming says less about which is best.
        per_square = known / (deviation * deviation + 0.1 * self.miss * self.miss)
        rate, most, far = RECENT, MOST_EXCESS, FAR
        for k in range(sizes.FITS):
            offset, recent = self.excess[k] - course, self.recent[k]
            excess = offset * (offset - twice) * per_square
            self.excess[k] = excess if excess < far else far
            self.newly[k] = recent = recent + rate * ((excess if excess < most else most) - recent)
            x[k], x[sizes.FITS + k] = 12.0 * recent, offset * scale

    def _learn_fits(self, sums: list[float]) -> None:
        clip = USUAL_EXCESS
        for k in range(sizes.FITS):
            excess, self.recent[k] = self.excess[k], self.newly[k]
            above = excess if excess > -clip else -clip
            sums[k] += above if above < clip else clip
            sums[sizes.FITS + k] += excess

    def _count(self, habit: int, amount: float) -> None:
        at = 2 * sizes.FITS + habit
        self.summary.sums[at] = self.summary.sums[at] + amount

    def _summarise(self) -> None:
        unit, at = self.blend.noise.unit, 2 * sizes.STATISTICS
        self.summary.close(unit)
        self.summary.inputs[at] = 32.0 / self.summary.periods
        self.summary.inputs[at + 1] = 4.0 * math.fabs(self.skew)
        self.summary.inputs[at + 2] = (self.high - self.low) / (8.0 * unit)
        self.summary.inputs[at + 3] = min(self.blend.age / 256.0, 16.0)  # no fit is longer
        self.summary.inputs[at + 4] = self.blend.plugin / 32.0
        self.summary.inputs[at + 5] = self.blend.fitted / 32.0
        self.tallies.fade(1.0 - sizes.PERIOD * FADE, self.summary.inputs, at + 6)
        self.summary.inputs[sizes.SLOW_INPUTS - 1] = math.sqrt(self.blend.tone.power) / unit

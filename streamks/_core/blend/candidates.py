"""The table of fits among which the gate shares out an estimate."""

from streamks._core import constants, sizes
from streamks._core.gate.layers import Singles
from streamks._core.readout import Readout
from streamks._core.state.archive import Archive, zeros

FAR = constants.FAR
SLOPE_DELAY = 0.4  # an edge line's slope is that of the signal this far back in its window


class Candidates:
    """For each rung k, a line in place k and a mean in place RUNGS + k; then a tone and a reading.

    Attributes
    ----------
    gain
        The weight that a fit gives a reading at the time it estimates. It stands in for the fit's
        variance in units of σ², to which it is nearly proportional.
    slope
        Those of the lines, then the tone's, then 0.
    """

    def __init__(self) -> None:
        self.value = zeros(sizes.FITS)
        self.gain = [*zeros(sizes.FITS - 1), 1.0]
        self.slope = zeros(sizes.SLOPES)
        self.mixed_gain = 1.0

    def put_line(self, k: int, value: float, slope: float, gain: float) -> None:
        self.value[k], self.slope[k], self.gain[k] = value, slope, gain

    def put_mean(self, k: int, value: float, gain: float) -> None:
        self.value[sizes.RUNGS + k], self.gain[sizes.RUNGS + k] = value, gain

    def put_rung(self, k: int, source: "Candidates", rung: int, step: float) -> None:
        """Take a rung of `source`, carried on by the time `step`."""
        slope, mean = source.slope[rung], sizes.RUNGS + rung
        self.put_line(k, source.value[rung] + slope * step, slope, source.gain[rung])
        self.put_mean(k, source.value[mean], source.gain[mean])

    def put_rest(self, tone: float, slope: float, gain: float, reading: float) -> None:
        self.value[sizes.FITS - 2], self.value[sizes.FITS - 1] = tone, reading
        self.slope[sizes.RUNGS], self.gain[sizes.FITS - 2] = slope, gain

    def predict(self, step: float, values: list[float]) -> None:
        for k in range(sizes.RUNGS):
            values[k] = self.value[k] + self.slope[k] * step
        for k in range(sizes.RUNGS, sizes.FITS):
            values[k] = self.value[k]

    def mix(self, weights: Singles, centre: float, unit: float) -> float:
        """The weighted mean, whose gain is left in `mixed_gain`.

        No weight is ever quite 0, so a fit counts as no more than `FAR` units from `centre`.
        """
        total, shift, gain = [0.0, 0.0], [0.0, 0.0], [0.0, 0.0]  # in pairs, for vector units
        low, high = -FAR * unit, FAR * unit
        for k in range(0, sizes.FITS, 2):
            for j in range(2):
                weight, offset = weights[k + j], self.value[k + j] - centre
                offset = offset if offset > low else low
                total[j] += weight
                gain[j] += weight * self.gain[k + j]
                shift[j] += weight * (offset if offset < high else high)
        self.mixed_gain = max((gain[0] + gain[1]) / (total[0] + total[1]), 1e-9)
        return centre + (shift[0] + shift[1]) / (total[0] + total[1])

    def mix_slopes(
        self, weights: Singles, unit: float, lengths: list[float], spacing: float, out: Readout
    ) -> None:
        """Write the slope, and g'' from how it changes between one rung and the next.

        `out` comes with the tone's g''.
        """
        total = slope = change = delay = 0.0
        low, high = -FAR * unit / spacing, FAR * unit / spacing
        for k in range(sizes.SLOPES):
            weight, own = weights[sizes.FITS + k], self.slope[k] if self.slope[k] > low else low
            total += weight
            slope += weight * (own if own < high else high)
        for k in range(sizes.RUNGS - 1):
            change += weights[sizes.FITS + k] * (self.slope[k] - self.slope[k + 1])
            delay += weights[sizes.FITS + k] * (lengths[k + 1] - lengths[k])
        weight = weights[sizes.FITS + sizes.RUNGS]
        of_lines = change / (SLOPE_DELAY * delay * spacing) if delay > 0.0 else 0.0
        out.slope = slope / total
        out.curvature = of_lines + weight / total * (out.curvature - of_lines)

    def sync(self, archive: Archive) -> None:
        archive.numbers(self.value, sizes.FITS)
        archive.numbers(self.gain, sizes.FITS)
        archive.numbers(self.slope, sizes.SLOPES)

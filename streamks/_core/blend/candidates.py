"""The table of candidate fits that a blend weighs."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.state.archive import Archive, zeros


class Candidates:
    """For each rung k, a line in place k and a weighted mean in place RUNGS + k.

    Attributes
    ----------
    gain
        The weight that a fit gives a reading at the time it estimates. It stands in for the fit's
        variance in units of σ², to which it is nearly proportional.
    """

    def __init__(self) -> None:
        self.value = zeros(sizes.FITS)
        self.gain = zeros(sizes.FITS)
        self.slope = zeros(sizes.RUNGS)

    def put_line(self, k: int, value: float, slope: float, gain: float) -> None:
        self.value[k], self.slope[k], self.gain[k] = value, slope, gain

    def put_mean(self, k: int, value: float, gain: float) -> None:
        self.value[sizes.RUNGS + k], self.gain[sizes.RUNGS + k] = value, gain

    def sync(self, archive: Archive) -> None:
        archive.numbers(self.value, sizes.FITS)
        archive.numbers(self.gain, sizes.FITS)
        archive.numbers(self.slope, sizes.RUNGS)

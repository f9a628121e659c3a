"""An estimate at one moment."""

from streamks._core.state.archive import Archive

UNKNOWN = float("nan")
BIAS_SHARE = 0.2  # of the expected square error, at the optimal halfwidth (Eqs. 10 to 12)
SLOPE_RATIO = 4.0  # the slope's expected square error over the value's, in units of 1/h²


class Readout:
    """The value, its derivatives, the expected square errors (`ese`) and the halfwidth used."""

    def __init__(self) -> None:
        self.blank(UNKNOWN)

    def blank(self, t: float) -> None:
        self.time = t
        self.value = self.slope = self.curvature = self.ese = self.halfwidth = UNKNOWN
        self.slope_ese = UNKNOWN

    def value_at(self, t: float) -> float:
        return self.value + self.slope * (t - self.time)

    def growth(self, t: float) -> float:
        """Of `ese` by `t`: beyond the edge the noise grows linearly, and the bias as A3's B(z)."""
        if t <= self.time:
            return 1.0
        z = 1.0 + (t - self.time) / self.halfwidth
        bias = 1.5 * z * z - 0.5
        return (1.0 - BIAS_SHARE) * z * z + BIAS_SHARE * bias * bias

    def usual_slope_ese(self) -> float:
        """Eq. 10 for the slope, whose bias and variance both go as the value's over h."""
        return SLOPE_RATIO * self.ese / (self.halfwidth * self.halfwidth)

    def carry(self, source: "Readout", t: float) -> None:
        """Become `source`, carried on to time `t`."""
        growth = source.growth(t)
        self.value, self.halfwidth = source.value_at(t), source.halfwidth
        self.ese, self.slope_ese = growth * source.ese, growth * source.slope_ese
        self.time, self.slope, self.curvature = t, source.slope, source.curvature

    def level_off(self) -> None:
        """Give up the slope, which is then part of its own error."""
        self.slope_ese += self.slope * self.slope
        self.slope = self.curvature = 0.0

    def sync(self, archive: Archive) -> None:
        self.time, self.value = archive.number(self.time), archive.number(self.value)
        self.slope, self.curvature = archive.number(self.slope), archive.number(self.curvature)
        self.ese, self.halfwidth = archive.number(self.ese), archive.number(self.halfwidth)
        self.slope_ese = archive.number(self.slope_ese)

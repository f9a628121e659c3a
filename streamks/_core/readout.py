"""An estimate at one moment."""

from __future__ import annotations

from streamks._core.state.archive import Archive

UNKNOWN = float("nan")
BIAS_SHARE = 0.2  # of the expected square error, at the optimal halfwidth (Eqs. 10 to 12)
SLOPE_RATIO = 4.0  # the slope's expected square error over the value's, in units of 1/h²


class Readout:
    """The value, its derivatives, its expected square error (`ese`) and the halfwidth used.

    Attributes
    ----------
    least_slope_ese
        For a tracker that knows more of the slope's error than `ese` tells. Its owner saves it.
    """

    def __init__(self) -> None:
        self.blank(UNKNOWN)

    def blank(self, t: float) -> None:
        self.time = t
        self.value = self.slope = self.curvature = self.ese = self.halfwidth = UNKNOWN
        self.least_slope_ese = 0.0

    def value_at(self, t: float) -> float:
        return self.value + self.slope * (t - self.time)

    def nearest_course(self, t: float, y: float) -> float:
        """The point nearest `y` between keeping the slope until `t` and stopping where it is."""
        carried = self.value_at(t)
        return min(max(y, min(self.value, carried)), max(self.value, carried))

    def ese_at(self, t: float) -> float:
        """Beyond the edge the noise grows about linearly, and the bias as A3's B(z)."""
        if t <= self.time:
            return self.ese
        z = 1.0 + (t - self.time) / self.halfwidth
        bias = 1.5 * z * z - 0.5
        return self.ese * ((1.0 - BIAS_SHARE) * z * z + BIAS_SHARE * bias * bias)

    def slope_ese(self) -> float:
        """Eq. 10 for the slope, whose bias and variance both go as the value's over h."""
        return max(SLOPE_RATIO * self.ese / (self.halfwidth * self.halfwidth), self.least_slope_ese)

    def carry(self, source: Readout, t: float) -> None:
        """Become `source`, carried on to time `t`."""
        self.value, self.ese = source.value_at(t), source.ese_at(t)
        self.time, self.slope, self.curvature = t, source.slope, source.curvature
        self.halfwidth, self.least_slope_ese = source.halfwidth, source.least_slope_ese

    def sync(self, archive: Archive) -> None:
        self.time, self.value = archive.number(self.time), archive.number(self.value)
        self.slope, self.curvature = archive.number(self.slope), archive.number(self.curvature)
        self.ese, self.halfwidth = archive.number(self.ese), archive.number(self.halfwidth)

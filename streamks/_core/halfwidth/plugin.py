"""The three-stage plug-in, and the two goodness-of-fit selectors it starts from."""

from __future__ import annotations

from streamks._core import buffers
from streamks._core.halfwidth import goodness_of_fit
from streamks._core.halfwidth.trailing_asr import TrailingASR
from streamks._core.state.archive import blank

EQ_11 = 15.0  # C / 4B² for the parabolic kernel; A3 at the edge has the same optimum
K2 = 35.0  # the regulariser is the variance of the estimate of g'', and this is its constant
FEWEST_RESIDUALS = 4.0
LEAST_ASR = 0.5  # a longer fit cannot truly halve the ASR; a chained sum can, after a jump


def plugin_halfwidth(curvature: float, variance: float, h2: float) -> float:
    """Eq. 11, regularised as in Eq. 17. Units are readings (Δ = 1) and `variance` is σ²."""
    regularised = curvature * curvature + K2 * variance / (h2 * h2 * h2 * h2 * h2)
    if regularised <= 0.0:
        return h2
    return float((EQ_11 * variance / regularised) ** 0.2)


class Selector:
    """Chooses halfwidths, in readings, from ASR(h). Each is 0 until that can tell.

    Attributes
    ----------
    curvature
        The estimate of g'' made by the latest `plugin`, per unit of time squared.
    """

    def __init__(self, asr: TrailingASR, links: int) -> None:
        self.asr = asr
        self.storage = (blank(links), blank(links))
        self.halfwidths = buffers.doubles(self.storage[0])
        self.asrs = buffers.doubles(self.storage[1])
        self.curvature = 0.0

    def rice(self) -> float:
        count = self._gather(self.asr, 0, False)
        if count == 0:
            return 0.0
        return self.halfwidths[goodness_of_fit.rice_index(self.halfwidths, self.asrs, count, False)]

    def fitted(self, cubic: bool) -> float:
        count = self._gather(self.asr, 0, cubic)
        if count == 0:
            return 0.0
        return goodness_of_fit.fitted_halfwidth(self.halfwidths, self.asrs, count, cubic)

    def plugin(self, variance: float) -> float:
        self.curvature = 0.0
        h2 = self.fitted(True)
        if h2 == 0.0:
            return 0.0
        return plugin_halfwidth(self._read_curvature(self.asr, h2), variance, h2)

    def _gather(self, link: TrailingASR, index: int, cubic: bool) -> int:
        """Tabulate ASR(h) from `link` on, and return how many halfwidths have one."""
        if link.residuals() < FEWEST_RESIDUALS:
            return index
        before = self.asrs[index - 1] if index > 0 else 0.0
        self.halfwidths[index] = link.side + 1.0
        self.asrs[index] = max(before + link.mean_excess(cubic), LEAST_ASR * before)
        if link.longer is None:
            return index + 1
        return self._gather(link.longer, index + 1, cubic)

    def _read_curvature(self, link: TrailingASR, h2: float) -> float:
        """Set `curvature` from the link nearest `h2`, and return it per reading squared."""
        if link.longer is not None and (link.side + 1.0) * (link.longer.side + 1.0) < h2 * h2:
            return self._read_curvature(link.longer, h2)
        self.curvature = link.curvature
        return link.curvature * link.spacing * link.spacing

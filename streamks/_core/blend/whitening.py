"""The fits' errors, less what the noise's own past predicts of them."""

from __future__ import annotations

from streamks._core import sizes
from streamks._core.noise.correlation import Correlation
from streamks._core.state.archive import Archive, zeros


class Whitener:
    """Passes each fit's errors through the inverse of the noise's autoregression.

    Filters commute, so these are the errors that the fits would make on whitened readings, where
    following the noise earns nothing. The fits themselves still see raw readings, in which a step
    is a step.

    Attributes
    ----------
    past
        The latest `sizes.ORDER` rows of errors, newest first.
    """

    def __init__(self, correlation: Correlation) -> None:
        self.correlation = correlation
        self.past = zeros(sizes.ORDER * sizes.SCORED)
        self.is_empty = True

    def whiten(self, errors: list[float]) -> None:
        if self.correlation.is_white:
            self.clear()
            return
        self.is_empty = False
        phi1, phi2 = self.correlation.phi[0], self.correlation.phi[1]
        phi3, phi4 = self.correlation.phi[2], self.correlation.phi[3]
        for k in range(sizes.SCORED):
            e0, e1, e2 = errors[k], self.past[k], self.past[sizes.SCORED + k]
            e3, e4 = self.past[2 * sizes.SCORED + k], self.past[3 * sizes.SCORED + k]
            errors[k] = e0 - phi1 * e1 - phi2 * e2 - phi3 * e3 - phi4 * e4
            self.past[k], self.past[sizes.SCORED + k] = e0, e1
            self.past[2 * sizes.SCORED + k], self.past[3 * sizes.SCORED + k] = e2, e3

    def correction(self, gain: float) -> float:
        """What generalised least squares would add to the blend's estimate, which has `gain`.

        It is the fit's response to the noise that the latest errors say is still to come.
        """
        if self.is_empty:
            return 0.0
        rest = expected = reach = 0.0
        for j in range(sizes.ORDER - 1, -1, -1):
            rest += self.correlation.phi[j]
            expected += rest * self.past[j * sizes.SCORED + sizes.FITS]
            reach += rest
        return gain * (1.0 - gain) * expected / (1.0 - rest + gain * max(reach, 0.0))

    def copy(self, source: int, target: int) -> None:
        """Give one fit the past of another."""
        for j in range(sizes.ORDER):
            self.past[j * sizes.SCORED + target] = self.past[j * sizes.SCORED + source]

    def clear(self) -> None:
        if not self.is_empty:
            for i in range(sizes.ORDER * sizes.SCORED):
                self.past[i] = 0.0
        self.is_empty = True

    def sync(self, archive: Archive) -> None:
        if archive.integer(self.is_empty, 0, 1) == 1:
            self.clear()
        else:
            self.is_empty = False
            archive.numbers(self.past, sizes.ORDER * sizes.SCORED)

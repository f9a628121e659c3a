"""One channel's use of a network: what it is shown, what it remembers and what it says."""

from __future__ import annotations

from array import array

from streamks._core import sizes
from streamks._core.gate import layers
from streamks._core.gate.layers import Singles
from streamks._core.gate.weights import NAME, WEIGHTS
from streamks._core.state.archive import Archive

WEIGHTS_NAME = NAME


def singles(count: int) -> array[float]:
    """Initial contents for an attribute that is a C array of floats when compiled."""
    return array("f", [0.0]) * count


class Network:
    """A quick recurrent network for each reading, in a context that a slow one sets now and then.

    Attributes
    ----------
    inputs
        Ratios and counts, which do not depend on the readings' units or sign.
    outputs
        The weights of the fits, then of the slopes, then what `sizes` names. All are positive.
    inherited, lean
        The shares in state from before there was a gate, and how far they still count, from 1 to 0.
    """

    def __init__(self, name: str) -> None:
        self.quick = layers.prepared(WEIGHTS[name + ".quick"], "quick")
        self.slow = layers.prepared(WEIGHTS[name + ".slow"], "slow")
        self.inputs, self.outputs = singles(sizes.INPUTS), array("f", [1.0]) * sizes.WIDTH
        self.hidden, self.context = singles(sizes.HIDDEN), singles(4 * sizes.WIDTH)
        self.inherited, self.lean = singles(sizes.FITS + sizes.SLOPES), 0.0

    def step(self) -> None:
        layers.quick(self.quick, self.inputs, self.context, self.hidden, self.outputs)
        if self.lean > 0.0:
            self._inherit(0, sizes.FITS)
            self._inherit(sizes.FITS, sizes.FITS + sizes.SLOPES)
            self.lean -= 1.0 / (2 * sizes.PERIOD)

    def reflect(self, statistics: Singles) -> None:
        layers.slow(self.slow, statistics, self.context)

    def sync(self, archive: Archive, own: str, inherited: str) -> None:
        if archive.section(own, 1):
            archive.number(WEIGHTS_NAME)
            archive.singles(self.outputs, sizes.FITS)  # which a lag reads a step later
            archive.singles(self.hidden, sizes.HIDDEN)
            archive.singles(self.context, 4 * sizes.WIDTH)
        self.lean = archive.number(self.lean) if archive.section(inherited, 1) else 0.0
        if self.lean > 0.0:
            archive.singles(self.inherited, sizes.FITS + sizes.SLOPES)

    def _inherit(self, first: int, end: int) -> None:
        total = 0.0
        for k in range(first, end):
            total += self.outputs[k]
        own = (1.0 - self.lean) / total
        for k in range(first, end):
            self.outputs[k] = self.lean * self.inherited[k] + own * self.outputs[k]

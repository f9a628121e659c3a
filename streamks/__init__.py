"""Denoise sensor streams in real time, with no tuning."""

from streamks._core.engine import COMPILED
from streamks._estimate import Estimate
from streamks._river import KernelSmoother
from streamks._smoother import Smoother
from streamks._two_sided import smooth

__all__ = ["COMPILED", "Estimate", "KernelSmoother", "Smoother", "smooth"]

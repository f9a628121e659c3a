"""The river estimators. Released pickles look for `KernelSmoother` here."""

from streamks._river.detector import SurpriseDetector
from streamks._river.transformer import KernelSmoother

__all__ = ["KernelSmoother", "SurpriseDetector"]

"""The two-sided smoother for a finished record, in vectorised numpy.

`api` sorts the readings, and `gaps`, `noise` and `spikes` turn them into a `record`. Then `paper`
or `blend` chooses among the local polynomials that `fit` solves from the sums of `windows`.
"""

from streamks._two_sided.api import smooth

__all__ = ["smooth"]

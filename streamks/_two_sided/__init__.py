"""The two-sided smoother for a finished record, in vectorised numpy.

`api` sorts the readings, and `gaps`, `noise` and `spikes` turn them into a `record`. Then `paper`
or `blend` chooses among the local polynomials of `fit`.
"""

from streamks._two_sided.api import smooth

__all__ = ["smooth"]

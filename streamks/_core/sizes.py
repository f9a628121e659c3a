"""Lengths of the core's fixed arrays. `sizes.pxd` repeats them as C constants."""

TIME_SUMS = 7  # u⁰ to u⁶: a parabola under a parabolic weight
VALUE_SUMS = 5  # y·u⁰ to y·u⁴
BUCKETS = 4  # the trailing ASR window moves on a quarter at a time
HELD = 6  # the longest burst of spikes that the guard sits out
FINE = 6  # rungs fitted to single readings: windows of 2 to 64
RUNGS = 12  # the rest are fitted to block means
FITS = 24  # each rung gives a line (first) and a mean
TONE = 5  # the length of the tone tracker's state
COLUMNS = 10  # the fields of an estimate
REPLAYED = 5  # the most steps between a snapshot and the step that it undoes

"""Lengths of the core's fixed arrays. `sizes.pxd` repeats them as C constants."""

TIME_SUMS = 7  # u⁰ to u⁶: a parabola under a parabolic weight
VALUE_SUMS = 5  # y·u⁰ to y·u⁴
BUCKETS = 4  # the trailing ASR window moves on a quarter at a time
HELD = 9  # the most readings that the guard keeps back, the one that ends an episode included
BINS = 8  # sizes of surprise that the guard's history tells apart
LAGS = 13  # at which A4 is taken
ORDER = 4  # of the noise's autoregression
FINE = 6  # rungs fitted to single readings: windows of 2 to 64
RUNGS = 12  # the rest are fitted to block means
FITS = 24  # each rung gives a line (first) and a mean
SCORED = 26  # their errors, then the blend's own and the tone's
TONE = 5  # the length of the tone tracker's state
COLUMNS = 10  # the fields of an estimate
REPLAYED = 5  # the most steps between a snapshot and the step that it undoes

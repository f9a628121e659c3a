"""Lengths of the core's fixed arrays, and places in them. `sizes.pxd` repeats them for C."""

TIME_SUMS = 7  # u⁰ to u⁶: a parabola under a parabolic weight
VALUE_SUMS = 5  # y·u⁰ to y·u⁴
BUCKETS = 4  # the trailing ASR window moves on a quarter at a time
HELD = 8  # readings within which a level is followed, and so the most that one step releases
FINE = 6  # rungs fitted to single readings: windows of 2 to 64
RUNGS = 12  # the rest are fitted to block means
FITS = 26  # each rung's line, then each rung's mean, then the tone and the reading itself
SLOPES = 14  # each rung's slope, then the tone's and none
TONE = 5  # the length of the tone tracker's state
BENDS = 6  # three-point residuals in a row that overrule their running mean
LAGS = 12  # at which A4 is taken
PERIOD = 32  # readings between runs of the slow network
PATH = 160  # a period, and twice the longest lag
SUMS = 60  # two of each fit's errors, and eight of the stream's habits
STATISTICS = 96  # those, and three at each lag
CLASSES = 5  # sizes of surprise that are told apart, and also the ways in which one ends
INPUTS = 90  # of the quick network
SLOW_INPUTS = 206
WIDTH = 48  # of a layer, and so of the outputs
HIDDEN = 16  # numbers that the network remembers
COLUMNS = 10  # the fields of an estimate
REPLAYED = 5  # the most steps between a snapshot and the step that it undoes
# The network's outputs after the shares: two odds; then, in its unit, the errors of the value and
# of the slope over one spacing, σ, the long-run σ, and the next reading's predictive deviation.
STRAY, JUMP, STDERR, SLOPE_STDERR, NOISE, LONG_RUN, NEXT = range(40, 47)

# Declarations only: compiled modules take these from here, and the .py stays interpreted.
cdef enum:
    TIME_SUMS = 7
    VALUE_SUMS = 5
    BUCKETS = 4
    HELD = 8
    FINE = 6
    RUNGS = 12
    FITS = 26
    SLOPES = 14
    TONE = 5
    BENDS = 6
    LAGS = 12
    PERIOD = 32
    PATH = 160
    SUMS = 60
    STATISTICS = 96
    CLASSES = 5
    INPUTS = 90
    SLOW_INPUTS = 206
    WIDTH = 48
    HIDDEN = 16
    COLUMNS = 10
    REPLAYED = 5
    STRAY = 40, JUMP, STDERR, SLOPE_STDERR, NOISE, LONG_RUN, NEXT

# Declarations only: compiled modules take these from here, and the .py stays interpreted.
cdef enum:
    TIME_SUMS = 7
    VALUE_SUMS = 5
    BUCKETS = 4
    HELD = 9
    BINS = 8
    LAGS = 13
    ORDER = 4
    FINE = 6
    RUNGS = 12
    FITS = 24
    SCORED = 26
    TONE = 5
    COLUMNS = 10
    REPLAYED = 5

cdef enum:
    TIME_SUMS = 7
    VALUE_SUMS = 5
    BUCKETS = 4
    HELD = 6

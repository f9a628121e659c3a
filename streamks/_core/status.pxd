# Declarations only: compiled modules take these from here, and the .py stays interpreted.
cdef enum:
    OK = 0
    OUTLIER = 1
    MISSING = 2
    STALE = 3
    LATE = 4

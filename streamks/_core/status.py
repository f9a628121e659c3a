"""What became of a reading. `status.pxd` repeats the codes as C constants."""

OK = 0
OUTLIER = 1
MISSING = 2
STALE = 3
LATE = 4

NAMES = ("ok", "outlier", "missing", "stale", "late")

"""Which readings count: the clock, and the outlier guard with its history."""

"""Which columns are the time, which tell series apart, and which are smoothed."""

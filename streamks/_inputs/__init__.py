"""Readings, times, options and field names, checked and made plain."""

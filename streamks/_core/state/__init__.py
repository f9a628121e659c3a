"""Saving, migrating and undoing the core's state."""

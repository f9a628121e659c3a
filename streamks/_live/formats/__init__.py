"""A channel as bytes: the present format, and the way to it from each earlier one."""

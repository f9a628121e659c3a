"""A live channel: the core behind readings and times of any type, and its saved state."""

"""Recording the core's state, playing it back, and undoing a step."""

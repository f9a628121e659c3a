"""Recording the core's state, and playing it back."""

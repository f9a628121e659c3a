"""The default smoother: a ladder of fits, their weights, the tone, the lag and the limits."""

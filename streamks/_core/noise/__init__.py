"""The noise: its level by A4, and a sensor's rounding."""

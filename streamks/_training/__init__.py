"""Training the gate on simulated sensors. Only `python -m streamks._training` needs it."""

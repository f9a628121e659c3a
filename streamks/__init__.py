"""Denoise sensor streams in real time, with no tuning."""

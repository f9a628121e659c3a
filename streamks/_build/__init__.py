"""Compiling the core at install, and checking its binaries at import."""

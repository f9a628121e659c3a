"""The live page and /metrics of `streamks watch`.

The thread that smooths writes to a `Board`. The server's thread only reads it, so no browser can
change a value or hold the smoothing up.
"""

"""The numerical core. It knows nothing of river, dates or files.

Each module is plain Python. Its sibling `.pxd` gives Cython the C types, so the same code runs
compiled or interpreted.
"""

"""Reading and writing the files and pipes that people have.

source (bytes) -> decode (lines) -> layout, table or jsonlines (cells) -> columns (which is what)
-> numbers, times (arrays) -> readings, which joins them. Nothing here knows about smoothing.
"""

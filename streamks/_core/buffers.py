"""Arrays of doubles, indexed the same way compiled and interpreted.

`buffers.pxd` gives compiled code a C pointer in place of the view. Cython's typed memoryviews
would do too, but they triple the build time of every module that sees one.
"""

from typing import Any, TypeAlias

Doubles: TypeAlias = "memoryview[float]"


def doubles(owner: Any) -> Doubles:
    """The cells of a flat, contiguous float64 array, which the caller must keep alive."""
    return memoryview(owner).cast("B").cast("d")


def singles(owner: Any) -> Doubles:
    """The same of a float32 array."""
    return memoryview(owner).cast("B").cast("f")

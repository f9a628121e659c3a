"""The networks' weights, read once and shared by every channel.

They are in 4096ths, in panels that each give `sizes.WIDTH` of a layer's outputs. A panel has a row
for each pair of inputs, and a last one for the biases, with the pair's two weights side by side.
"""

import zlib
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from streamks._core import sizes

FILE = Path(__file__).with_name("weights.npz")
# For each layer, in the order in which `layers` reads them: its inputs, and its panels.
_ONE, _TWO = sizes.WIDTH, 2 * sizes.WIDTH
LAYERS = {
    "quick": ((sizes.INPUTS, 1), (_ONE + sizes.HIDDEN, 1), (_ONE + 2 * sizes.HIDDEN, 1)),
    "slow": ((sizes.SLOW_INPUTS, 2), (_TWO, 2), (_TWO, 4)),
}


def load(path: Path) -> dict[str, NDArray[np.int16]]:
    """The quick and the slow weights of the live network, and of the lag's."""
    found = {}
    try:
        with path.open("rb") as file, np.load(file) as stored:
            for name in ("live.quick", "live.slow", "lag.quick", "lag.slow"):
                rows = sum((n + 2) * panels for n, panels in LAYERS[name.partition(".")[2]])
                weights = stored[name]
                if weights.shape != (rows * sizes.WIDTH,) or weights.dtype.char != "h":
                    raise ValueError(f"{name} does not fit the network")
                found[name] = _aligned(weights)
    except (OSError, EOFError, KeyError, TypeError, ValueError, BadZipFile, zlib.error) as error:
        raise ImportError(
            f"the gate's weights, {path}, are missing or corrupt ({error}); reinstall streamks"
        ) from None
    return found


def tables(flat: NDArray[np.int16], part: str) -> Iterator[NDArray[np.int16]]:
    """Each layer of "quick" or "slow": a row for each input, then two that add up to its biases."""
    for n, panels in LAYERS[part]:
        own, flat = np.split(flat, [panels * (n + 2) * sizes.WIDTH])
        yield own.reshape(panels, -1, sizes.WIDTH, 2).transpose(1, 3, 0, 2).reshape(n + 2, -1)


def _aligned(weights: NDArray[np.int16]) -> NDArray[np.int16]:
    """A copy that starts on a cache line, as a vector that straddles two costs twice."""
    room = np.empty(len(weights) + 32, np.int16)
    copy = room[-room.ctypes.data % 64 // 2 :][: len(weights)]
    copy[:] = weights
    return copy


WEIGHTS = load(FILE)
NAME = zlib.crc32(b"".join(part.astype("<i2").tobytes() for part in WEIGHTS.values()))

"""The network's arithmetic, in numpy. `layers.pxd` has the same in C, for compiled modules.

A layer multiplies 16-bit integers, which is thrice as quick as floats and exact in any order. The
rest is in single precision, and calls no library for a logarithm or an exponential. So the two
agree bit for bit.
"""

from __future__ import annotations

import functools
from array import array
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from streamks._core import sizes
from streamks._core.gate.weights import tables

Vector: TypeAlias = NDArray[np.float32]
Panels: TypeAlias = NDArray[np.int16]
Table: TypeAlias = NDArray[np.float64]
Layers: TypeAlias = list[tuple[Table, Table]]
Singles: TypeAlias = "array[float]"


def prepared(weights: Panels, part: str) -> Layers:
    """A network's weights as `quick` and `slow` take them: here, each layer's matrix and biases."""
    return _unpacked(weights.tobytes(), part)


def quick(w: Layers, inputs: Singles, context: Singles, hidden: Singles, outputs: Singles) -> None:
    """One reading's step: a dense layer, a gated recurrent one, and positive outputs."""
    x, memory, film = _squash(_view(inputs)), _view(hidden), _view(context).reshape(4, -1)
    wide = np.maximum(_dense(w[0], x) * film[0] + film[1], 0)
    second = _dense(w[1], np.concatenate((wide, memory)))
    both = _saturate(second[: 2 * sizes.HIDDEN])
    memory += (0.5 + 0.5 * both[: sizes.HIDDEN]) * (both[sizes.HIDDEN :] - memory)
    third = _dense(w[2], np.concatenate((wide, memory, np.maximum(second[2 * sizes.HIDDEN :], 0))))
    _view(outputs)[:] = _exp2(third + film[2] * x[: sizes.WIDTH] + film[3])


def slow(w: Layers, inputs: Singles, context: Singles) -> None:
    """From a stream's statistics to the context in which `quick` works."""
    first = np.maximum(_dense(w[0], _squash(_view(inputs))), 0)
    _view(context)[:] = _dense(w[2], first + np.maximum(_dense(w[1], first), 0))


@functools.lru_cache(4)
def _unpacked(data: bytes, part: str) -> Layers:
    layers = [table.astype(np.float64) for table in tables(np.frombuffer(data, np.int16), part)]
    return [(table[:-2], 1024 * table[-2:].sum(0)) for table in layers]  # as if two inputs were 2


def _view(cells: Singles) -> Vector:
    return np.frombuffer(cells, np.float32)


def _dense(layer: tuple[Table, Table], x: Vector) -> Vector:
    total = np.trunc(np.minimum(x, 63) * 512).dot(layer[0]) + layer[1]
    whole: NDArray[np.int32] = total.astype(np.int64).astype(np.int32)
    return whole.astype(np.float32) * 2.0**-21


def _squash(x: Vector) -> Vector:
    """About sign(x)·log₄(1 + |x|): a float's bits are a logarithm, linear between powers of 2."""
    bits = (1 + np.fmin(np.abs(x), 16383)).view(np.int32) - (127 << 23)
    squashed: Vector = np.copysign(bits.astype(np.float32) * 2.0**-24, x)
    return squashed


def _saturate(x: Vector) -> Vector:
    root: Vector = np.sqrt(1 + x * x, dtype=np.float32)
    return np.divide(x, root, out=root)


def _exp2(x: Vector) -> Vector:
    """2ˣ to one part in 5,000, for x within ±32."""
    raised = np.fmin(np.fmax(x, -32), 32) + 127
    whole = raised.astype(np.int32)
    part = raised - whole.astype(np.float32)
    power = 1 + part * (0.6953125 + part * (0.2265625 + part * 0.078125))
    result: Vector = (whole << 23).view(np.float32) * power
    return result

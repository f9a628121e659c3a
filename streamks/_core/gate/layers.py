"""The network's arithmetic, in numpy. `layers.pxd` has the same in C, for compiled modules.

A layer multiplies 16-bit integers, which is thrice as quick as floats and exact in any order. The
rest is in single precision, and calls no library for a logarithm or an exponential. So the two
agree bit for bit.
"""

from __future__ import annotations

from array import array
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from streamks._core import sizes

Vector: TypeAlias = NDArray[np.float32]
Panels: TypeAlias = NDArray[np.int16]
Singles: TypeAlias = "array[float]"


def quick(
    weights: Panels, inputs: Singles, context: Singles, hidden: Singles, outputs: Singles
) -> None:
    """One reading's step: a dense layer, a gated recurrent one, and positive outputs."""
    w, x, memory = weights, _squash(_view(inputs)), _view(hidden)
    gain, shift, bypass, prior = _view(context).reshape(4, -1)
    first, w = _dense(w, x, 1)
    wide = np.maximum(first * gain + shift, 0)
    second, w = _dense(w, np.concatenate((wide, memory)), 1)
    door, news = _saturate(second[: 2 * sizes.HIDDEN]).reshape(2, -1)
    memory += (0.5 + 0.5 * door) * (news - memory)
    deep = np.maximum(second[2 * sizes.HIDDEN :], 0)
    third, w = _dense(w, np.concatenate((wide, memory, deep)), 1)
    _view(outputs)[:] = _exp2(third + bypass * x[: sizes.WIDTH] + prior)


def slow(weights: Panels, inputs: Singles, context: Singles) -> None:
    """From a stream's statistics to the context in which `quick` works."""
    first, w = _dense(weights, _squash(_view(inputs)), 2)
    second, w = _dense(w, np.maximum(first, 0), 2)
    _view(context)[:] = _dense(w, np.maximum(first, 0) + np.maximum(second, 0), 4)[0]


def _view(cells: Singles) -> Vector:
    return np.frombuffer(cells, np.float32)


def _dense(weights: Panels, x: Vector, panels: int) -> tuple[Vector, Panels]:
    """A layer's outputs, and the weights after its own. Two inputs of 2 carry its biases."""
    whole = np.trunc(np.concatenate((np.minimum(x, 63), (2, 2))) * 512)
    length = panels * len(whole) * sizes.WIDTH
    table = weights[:length].reshape(panels, -1, 2 * sizes.WIDTH)
    both = whole.reshape(-1, 2).T @ table.astype(np.float64)
    total = (both[:, 0, 0::2] + both[:, 1, 1::2]).ravel().astype(np.int64).astype(np.int32)
    return total.astype(np.float32) * 2.0**-21, weights[length:]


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

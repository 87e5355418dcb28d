"""Turn callers' values into checked arrays, and results back into the form they came in."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# Arguments are sequences or arrays; a result is a tuple or an array, following the arguments.
Values = Any


def numbers(value: Values, name: str) -> Array:
    """View `value` as an array of real numbers, without copying an array."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def vectors(value: Values, name: str, size: int = 3) -> Array:
    array = numbers(value, name)
    if array.shape[-1:] != (size,):
        raise ValueError(f"{name} must have shape (..., {size}), not {array.shape}")
    return array


def quaternions(value: Values, name: str) -> Array:
    """Read xyzw quaternions, refusing objects that may iterate in another order."""
    foreign = _foreign_type(value)
    if foreign:
        raise TypeError(
            f"{name} holds a {foreign}, which does not promise the order x, y, z, w; "
            f"if it stores w first, as mathutils does, pass from_wxyz({name})"
        )
    return vectors(value, name, 4)


def check_quaternions(**values: Values) -> None:
    for name, value in values.items():
        quaternions(value, name)


def _foreign_type(value: Values) -> str | None:
    if isinstance(value, np.ndarray):
        return value.dtype.name if value.dtype.name == "quaternion" else None
    if isinstance(value, (list, tuple)):
        if getattr(value, "_fields", ("x",))[0] == "w":
            return type(value).__name__
        nested = (_foreign_type(item) for item in value if not isinstance(item, (int, float)))
        return next(filter(None, nested), None)
    is_quaternion = any("quat" in base.__name__.lower() for base in type(value).__mro__)
    return type(value).__name__ if is_quaternion else None


def common_shape(**leading: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*leading.values())
    except ValueError:
        shapes = ", ".join(f"{name} is a batch of shape {shape}" for name, shape in leading.items())
        raise ValueError(f"shapes do not broadcast: {shapes}") from None


def result_type(*arguments: Values) -> type:
    """float32 if every floating-point array among the arguments is; lists have no say."""
    sizes = [a.itemsize for a in arguments if isinstance(a, np.ndarray) and a.dtype.kind == "f"]
    return np.float32 if sizes and max(sizes) <= 4 else np.float64


def like(result: Array, *arguments: Values, rank: int = 1) -> Values:
    """One value made from plain sequences is returned as plain floats; all else as an array."""
    if result.ndim == rank and not any(isinstance(a, np.ndarray) for a in arguments):
        plain = result.astype(float).tolist()
        if rank == 2:
            return tuple(map(tuple, plain))
        return tuple(plain) if rank else plain
    return result.astype(result_type(*arguments), copy=False)


def refuse(bad: Array, message: str) -> None:
    """Raise if any item is bad, and say which."""
    if bad.any():
        place = f" (at index {np.argwhere(bad)[0].tolist()})" if bad.ndim else ""
        raise ValueError(message + place)


def rescaled(array: Array, zero_message: str) -> tuple[Array, Array]:
    """Split into float64 values near 1 and a power of two, so that squares cannot overflow."""
    array = array.astype(float, copy=False)
    largest = np.abs(array).max(axis=-1, keepdims=True)
    refuse(largest[..., 0] == 0, zero_message)
    exponent = np.frexp(largest)[1]
    return np.ldexp(array, -exponent), exponent


def dot(a: Array, b: Array) -> Array:
    """Dot product along the last axis, which is kept with length 1."""
    return np.asarray(np.einsum("...i,...i->...", a, b))[..., None]


def unit(array: Array, zero_message: str) -> Array:
    scaled, _ = rescaled(array, zero_message)
    return scaled / np.sqrt(dot(scaled, scaled))


def rotations(value: Values, name: str) -> Array:
    """Read quaternions that stand for rotations, whatever their length. They are not unit."""
    return rescaled(quaternions(value, name), f"{name} is zero, which is no rotation")[0]


def join(vector: Array, scalar: Array) -> Array:
    """Assemble xyzw from parts of shape (..., 3) and (..., 1)."""
    return np.concatenate([vector, np.broadcast_to(scalar, (*vector.shape[:-1], 1))], axis=-1)

"""Turn callers' values into checked arrays, and results back into the form they came in."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
# One value as plain numbers. If every argument is, so is the result; otherwise it is an array.
Plain = Sequence[float]
Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
Matrix = tuple[Vector, Vector, Vector]


class Indexable(Protocol):
    """One value in another library's type, such as a mathutils.Quaternion."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> float: ...


def numbers(value: ArrayLike, name: str) -> Array:
    """View `value` as an array of real numbers, without copying an array."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def vectors(value: ArrayLike, name: str, size: int = 3) -> Array:
    array = numbers(value, name)
    if array.shape[-1:] != (size,):
        raise ValueError(f"{name} must have shape (..., {size}), not {array.shape}")
    return array


def quaternions(value: ArrayLike, name: str) -> Array:
    """Read xyzw quaternions, refusing objects that may iterate in another order."""
    foreign = _foreign_type(value)
    if foreign:
        raise TypeError(
            f"{name} holds a {foreign}, which does not promise the order x, y, z, w; "
            f"if it stores w first, as mathutils does, pass from_wxyz({name})"
        )
    return vectors(value, name, 4)


def check_quaternions(**values: ArrayLike) -> None:
    for name, value in values.items():
        quaternions(value, name)


def _foreign_type(value: object) -> str | None:
    if isinstance(value, np.ndarray):
        return "quaternion" if value.dtype.type.__name__ == "quaternion" else None
    if isinstance(value, (list, tuple)):
        if getattr(value, "_fields", ("x",))[0] == "w":
            return type(value).__name__
        nested = (_foreign_type(item) for item in value if not isinstance(item, (int, float)))
        return next(filter(None, nested), None)
    is_quaternion = any("quat" in base.__name__.lower() for base in type(value).__mro__)
    return type(value).__name__ if is_quaternion else None


def common_shape(names: Iterable[str], arrays: Sequence[Array]) -> tuple[int, ...]:
    """The shape of the batch, which is all but each array's last axis."""
    shapes = [array.shape[:-1] for array in arrays]
    if shapes.count(shapes[0]) == len(shapes):
        return shapes[0]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        batches = ", ".join(
            f"{name} is a batch of shape {shape}" for name, shape in zip(names, shapes, strict=True)
        )
        raise ValueError(f"shapes do not broadcast: {batches}") from None


def result_type(*arguments: ArrayLike) -> type:
    """float32 if every floating-point array among the arguments is; lists have no say."""
    sizes = [
        argument.itemsize
        for argument in arguments
        if isinstance(argument, np.ndarray) and argument.dtype.kind == "f"
    ]
    return np.float32 if sizes and max(sizes) <= 4 else np.float64


def like(result: Array, *arguments: ArrayLike) -> Any:
    """One value made from plain sequences is returned as plain floats; all else as an array."""
    if result.ndim == 1 and not any(isinstance(argument, np.ndarray) for argument in arguments):
        return tuple(result.astype(float).tolist())
    return result.astype(result_type(*arguments), copy=False)


def dot(a: Array, b: Array) -> Array:
    """Dot product along the last axis, which is kept with length 1."""
    return np.asarray(np.einsum("...i,...i->...", a, b))[..., None]


def snapped(values: Array, within: float) -> Array:
    """With whole numbers in place of those that are this close to one."""
    return np.where(np.abs(values - values.round()) < within, values.round(), values)


def exact_quarter_turns(values: Array) -> Array:
    """Quarter turns leave only 0, ±1/2, ±√½ and ±1, which are made exact."""
    return np.sign(values) * np.sqrt(np.round(4 * values**2) / 4)


def evenly_at_most(most: int, count: int) -> slice:
    """Every so many of `count` rows, so that no more than `most` are left."""
    return slice(None, None, math.ceil(count / most))

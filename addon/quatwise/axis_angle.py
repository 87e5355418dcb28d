"""Rotations as an axis and an angle, by the right-hand rule, or as their product."""

from __future__ import annotations

from collections.abc import Sequence
from typing import overload

from numpy.typing import ArrayLike

from ._arrays import Array, Plain, Quaternion, Vector
from ._evaluate.evaluators import NO_ROTATION, Evaluator, Number
from ._evaluate.vectorize import QUATERNION, SCALAR, VECTOR, vectorize


def direction_and_length(
    ops: Evaluator[Number], x: Number, y: Number, z: Number
) -> tuple[Sequence[Number], Number]:
    """With no length, the direction is x."""
    length = ops.length(x, y, z)
    divisor = length
    is_zero = length == 0
    if ops.any(is_zero):
        x, divisor = ops.where(is_zero, 1.0, x), ops.where(is_zero, 1.0, length)
    return (x / divisor, y / divisor, z / divisor), length


def _from_axis_angle(
    ops: Evaluator[Number], axis: Sequence[Number], radians: Number
) -> Sequence[Number]:
    (x, y, z), half = ops.unit(axis, "the axis is zero, so it has no direction"), radians / 2.0
    sine = ops.sin(half)
    return x * sine, y * sine, z * sine, ops.cos(half)


def _from_rotation_vector(ops: Evaluator[Number], vector: Sequence[Number]) -> Sequence[Number]:
    (x, y, z), radians = direction_and_length(ops, *vector)
    sine, cosine = ops.sincos(radians / 2.0)
    return x * sine, y * sine, z * sine, cosine


def _to_axis_angle(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    (x, y, z, w), _, _ = ops.rescale(q, NO_ROTATION)
    sign = ops.where(w < 0, -1.0, 1.0)
    (x, y, z), sine = direction_and_length(ops, sign * x, sign * y, sign * z)
    # atan2 keeps tiny angles, which acos(w) would round to zero.
    return x, y, z, 2.0 * ops.atan2(sine, abs(w))


def _to_rotation_vector(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    x, y, z, radians = _to_axis_angle(ops, q)
    return x * radians, y * radians, z * radians


_FROM_AXIS_ANGLE = vectorize(_from_axis_angle, (4,), axis=VECTOR, radians=SCALAR)
_TO_AXIS_ANGLE = vectorize(_to_axis_angle, (4,), q=QUATERNION)
_FROM_VECTOR = vectorize(_from_rotation_vector, (4,), vector=VECTOR)
_TO_VECTOR = vectorize(_to_rotation_vector, (3,), q=QUATERNION)


@overload
def from_axis_angle(axis: Plain, radians: float) -> Quaternion: ...
@overload
def from_axis_angle(axis: ArrayLike, radians: ArrayLike) -> Array: ...
def from_axis_angle(axis: ArrayLike, radians: ArrayLike) -> Quaternion | Array:
    """(sin(θ/2) axis, cos(θ/2)). The axis may have any length but zero."""
    return _FROM_AXIS_ANGLE(axis, radians)


@overload
def to_axis_angle(q: Plain) -> tuple[Vector, float]: ...
@overload
def to_axis_angle(q: ArrayLike) -> tuple[Array, Array]: ...
def to_axis_angle(q: ArrayLike) -> tuple[Vector, float] | tuple[Array, Array]:
    """The unit axis and the angle, from 0 to π. With no rotation, the axis is x."""
    both = _TO_AXIS_ANGLE(q)
    return (both[:3], both[3]) if type(both) is tuple else (both[..., :3], both[..., 3])


@overload
def from_rotation_vector(vector: Plain) -> Quaternion: ...
@overload
def from_rotation_vector(vector: ArrayLike) -> Array: ...
def from_rotation_vector(vector: ArrayLike) -> Quaternion | Array:
    """The turn about the vector by its length, in radians."""
    return _FROM_VECTOR(vector)


@overload
def to_rotation_vector(q: Plain) -> Vector: ...
@overload
def to_rotation_vector(q: ArrayLike) -> Array: ...
def to_rotation_vector(q: ArrayLike) -> Vector | Array:
    """The axis times the angle, which is from 0 to π."""
    return _TO_VECTOR(q)

"""Rotations as an axis and an angle, by the right-hand rule, or as their product."""

from __future__ import annotations

from typing import Any

from ._arrays import Values
from ._blocks import QUATERNION, SCALAR, VECTOR, driven
from ._components import NO_ROTATION, Number, Numbers


def split(on: Any, x: Number, y: Number, z: Number) -> tuple[Numbers, Number]:
    """A vector's direction and its length. With no length, the direction is x."""
    length = on.length(x, y, z)
    divisor = length
    if on.any(is_zero := length == 0):
        x, divisor = on.where(is_zero, 1.0, x), on.where(is_zero, 1.0, length)
    return (x / divisor, y / divisor, z / divisor), length


def _from_axis_angle(on: Any, axis: Numbers, radians: Number) -> Numbers:
    (x, y, z), half = on.unit(axis, "the axis is zero, so it has no direction"), radians / 2.0
    sine = on.sin(half)
    return x * sine, y * sine, z * sine, on.cos(half)


def _from_rotation_vector(on: Any, vector: Numbers) -> Numbers:
    (x, y, z), radians = split(on, *vector)
    sine, cosine = on.sincos(radians / 2.0)
    return x * sine, y * sine, z * sine, cosine


def _to_axis_angle(on: Any, q: Numbers) -> Numbers:
    (x, y, z, w), _, _ = on.tame(q, NO_ROTATION)
    sign = 1.0 - 2.0 * (w < 0)
    axis, sine = split(on, sign * x, sign * y, sign * z)
    # atan2 keeps tiny angles, which acos(w) would round to zero.
    return *axis, 2.0 * on.atan2(sine, abs(w))


def _to_rotation_vector(on: Any, q: Numbers) -> Numbers:
    x, y, z, radians = _to_axis_angle(on, q)
    return x * radians, y * radians, z * radians


_FROM_AXIS_ANGLE = driven(_from_axis_angle, (4,), axis=VECTOR, radians=SCALAR)
_TO_AXIS_ANGLE = driven(_to_axis_angle, (4,), q=QUATERNION)
_FROM_VECTOR = driven(_from_rotation_vector, (4,), vector=VECTOR)
_TO_VECTOR = driven(_to_rotation_vector, (3,), q=QUATERNION)


def from_axis_angle(axis: Values, radians: Values) -> Values:
    """(sin(θ/2) axis, cos(θ/2)). The axis may have any length but zero."""
    return _FROM_AXIS_ANGLE(axis, radians)


def to_axis_angle(q: Values) -> tuple[Values, Values]:
    """The unit axis and the angle, from 0 to π. With no rotation, the axis is x."""
    both = _TO_AXIS_ANGLE(q)
    return (both[:3], both[3]) if type(both) is tuple else (both[..., :3], both[..., 3])


def from_rotation_vector(vector: Values) -> Values:
    """The turn about the vector by its length, in radians."""
    return _FROM_VECTOR(vector)


def to_rotation_vector(q: Values) -> Values:
    """The axis times the angle, which is from 0 to π."""
    return _TO_VECTOR(q)

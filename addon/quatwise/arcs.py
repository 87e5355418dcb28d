"""Shortest arcs between rotations and between directions, and looking along one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import overload

from numpy.typing import ArrayLike

from ._arrays import Array, Plain, Quaternion
from ._evaluate.evaluators import NO_ROTATION, Evaluator, Number, cross, perpendicular
from ._evaluate.vectorize import QUATERNION, SCALAR, VECTOR, vectorize
from .matrix import quaternion_of

# Directions this close to parallel or opposite have no plane between them but rounding.
_NO_PLANE = 8 * 2.0**-52
# Its sine is itself, so that equal inputs need no case of their own.
_LEAST_ARC = 1e-100


def _nearer_ends(
    ops: Evaluator[Number], q: Sequence[Number], p: Sequence[Number]
) -> tuple[Sequence[Number], Sequence[Number], Number]:
    """Unit q, the nearer of unit ±p, and the arc between them: half of the turn."""
    start = ops.unit(q, NO_ROTATION)
    a, b, c, d = start
    x, y, z, w = ops.unit(p, "p is zero, which is no rotation")
    sign = ops.where(a * x + b * y + c * z + d * w < 0, -1.0, 1.0)
    x, y, z, w = sign * x, sign * y, sign * z, sign * w
    # From the chord, since acos of the dot product would lose a tiny arc.
    dx, dy, dz, dw = x - a, y - b, z - c, w - d
    chord_squared = dx * dx + dy * dy + dz * dz + dw * dw
    arc = 2.0 * ops.atan2(ops.sqrt(chord_squared), ops.sqrt(4.0 - chord_squared))
    return start, (x, y, z, w), arc


def _slerp(
    ops: Evaluator[Number], q: Sequence[Number], p: Sequence[Number], t: Number
) -> Sequence[Number]:
    (a, b, c, d), (x, y, z, w), arc = _nearer_ends(ops, q, p)
    arc += _LEAST_ARC
    left, right = ops.sin((1.0 - t) * arc), ops.sin(t * arc)
    x, y, z, w = (
        left * a + right * x,
        left * b + right * y,
        left * c + right * z,
        left * d + right * w,
    )
    length = ops.sqrt(x * x + y * y + z * z + w * w)
    return x / length, y / length, z / length, w / length


def _angle_between(ops: Evaluator[Number], q: Sequence[Number], p: Sequence[Number]) -> Number:
    return ops.minimum(2.0 * _nearer_ends(ops, q, p)[2], math.pi)


def _stable_cross(
    ops: Evaluator[Number], a: Sequence[Number], b: Sequence[Number]
) -> tuple[Sequence[Number], Number]:
    """For unit vectors, a × b and |a + b|². It uses the small one of b ± a, so nothing cancels."""
    (ax, ay, az), (bx, by, bz) = a, b
    x, y, z = ax + bx, ay + by, az + bz
    squared = x * x + y * y + z * z
    sign = ops.copysign(1.0, 2.0 - squared)
    return cross(a, (bx + sign * ax, by + sign * ay, bz + sign * az)), squared


def _between(ops: Evaluator[Number], a: Sequence[Number], b: Sequence[Number]) -> Sequence[Number]:
    start = ops.unit(a, "a is zero, so it has no direction")
    end = ops.unit(b, "b is zero, so it has no direction")
    (x, y, z), squared = _stable_cross(ops, start, end)
    q: Sequence[Number] = x, y, z, squared / 2.0  # (a × b, 1 + a · b)
    is_opposite = squared < _NO_PLANE**2
    if ops.any(is_opposite):
        x, y, z = perpendicular(ops, start)
        q = ops.select(is_opposite, (x, y, z, 0.0), q)
    return tuple(ops.unit(q, NO_ROTATION))


def _look_rotation(
    ops: Evaluator[Number], forward: Sequence[Number], up: Sequence[Number]
) -> Sequence[Number]:
    ahead = ops.unit(forward, "forward is zero, so it has no direction")
    right, _ = _stable_cross(ops, ahead, ops.unit(up, "up is zero, so it has no direction"))
    is_along = ops.length(*right) < _NO_PLANE
    if ops.any(is_along):
        right = ops.select(is_along, perpendicular(ops, ahead), right)
    right = ops.unit(right, NO_ROTATION)
    (rx, ry, rz), (ux, uy, uz), (ax, ay, az) = right, cross(right, ahead), ahead
    # The matrix's columns are right, up and back.
    return quaternion_of(ops, (rx, ux, -ax, ry, uy, -ay, rz, uz, -az))


_SLERP = vectorize(_slerp, (4,), q=QUATERNION, p=QUATERNION, t=SCALAR)
_ANGLE = vectorize(_angle_between, (), single_thread=True, q=QUATERNION, p=QUATERNION)
_BETWEEN = vectorize(_between, (4,), a=VECTOR, b=VECTOR)
_LOOK_ROTATION = vectorize(_look_rotation, (4,), single_thread=True, forward=VECTOR, up=VECTOR)


@overload
def slerp(q: Plain, p: Plain, t: float) -> Quaternion: ...
@overload
def slerp(q: ArrayLike, p: ArrayLike, t: ArrayLike) -> Array: ...
def slerp(q: ArrayLike, p: ArrayLike, t: ArrayLike) -> Quaternion | Array:
    """The unit quaternion a fraction t of the way from q to p, at constant speed.

    It takes the short way. See Shoemake, "Animating rotation with quaternion curves", 1985.
    """
    return _SLERP(q, p, t)


@overload
def angle_between(q: Plain, p: Plain) -> float: ...
@overload
def angle_between(q: ArrayLike, p: ArrayLike) -> Array: ...
def angle_between(q: ArrayLike, p: ArrayLike) -> float | Array:
    """The angle of the smallest turn from the rotation q to p, from 0 to π."""
    return _ANGLE(q, p)


@overload
def between(a: Plain, b: Plain) -> Quaternion: ...
@overload
def between(a: ArrayLike, b: ArrayLike) -> Array: ...
def between(a: ArrayLike, b: ArrayLike) -> Quaternion | Array:
    """The smallest rotation that takes direction a to direction b; some half turn if opposite."""
    return _BETWEEN(a, b)


@overload
def look_rotation(forward: Plain, up: Plain) -> Quaternion: ...
@overload
def look_rotation(forward: ArrayLike, up: ArrayLike) -> Array: ...
def look_rotation(forward: ArrayLike, up: ArrayLike) -> Quaternion | Array:
    """The rotation that takes -z along `forward` and +y as near to `up` as it can go.

    Those are the axes of Blender's camera. If `up` is along `forward`, it has some other way up.
    """
    return _LOOK_ROTATION(forward, up)

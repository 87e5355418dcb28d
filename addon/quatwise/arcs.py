"""Shortest arcs between rotations and between directions, and looking along one."""

from __future__ import annotations

import math
from typing import Any

from ._arrays import Values
from ._blocks import QUATERNION, SCALAR, VECTOR, driven
from ._components import NO_ROTATION, Number, Numbers, cross, perpendicular
from .matrix import quaternion_of

# Directions this close to parallel or opposite have no plane between them but rounding.
_NO_PLANE = 8 * 2.0**-52
# Its sine is itself, so that equal inputs need no case of their own.
_LEAST_ARC = 1e-100


def _nearer_ends(on: Any, q: Numbers, p: Numbers) -> tuple[Numbers, Numbers, Number]:
    """Unit q, the nearer of unit ±p, and the arc between them: half of the turn."""
    start = a, b, c, d = on.unit(q, NO_ROTATION)
    x, y, z, w = on.unit(p, "p is zero, which is no rotation")
    sign = 1.0 - 2.0 * (a * x + b * y + c * z + d * w < 0)
    end = x, y, z, w = sign * x, sign * y, sign * z, sign * w
    # From the chord, since acos of the dot product would lose a tiny arc.
    dx, dy, dz, dw = x - a, y - b, z - c, w - d
    chord = dx * dx + dy * dy + dz * dz + dw * dw
    return start, end, 2.0 * on.atan2(on.sqrt(chord), on.sqrt(4.0 - chord))


def _slerp(on: Any, q: Numbers, p: Numbers, t: Number) -> Numbers:
    (a, b, c, d), (x, y, z, w), arc = _nearer_ends(on, q, p)
    arc += _LEAST_ARC
    left, right = on.sin((1.0 - t) * arc), on.sin(t * arc)
    x, y, z, w = (
        left * a + right * x,
        left * b + right * y,
        left * c + right * z,
        left * d + right * w,
    )
    length = on.sqrt(x * x + y * y + z * z + w * w)
    return x / length, y / length, z / length, w / length


def _angle_between(on: Any, q: Numbers, p: Numbers) -> Number:
    return on.minimum(2.0 * _nearer_ends(on, q, p)[2], math.pi)


def _across(on: Any, a: Numbers, b: Numbers) -> tuple[Numbers, Number]:
    """For unit vectors, a × b and |a + b|². It uses the small one of b ± a, so nothing cancels."""
    (ax, ay, az), (bx, by, bz) = a, b
    x, y, z = ax + bx, ay + by, az + bz
    squared = x * x + y * y + z * z
    sign = on.copysign(1.0, 2.0 - squared)
    return cross(a, (bx + sign * ax, by + sign * ay, bz + sign * az)), squared


def _between(on: Any, a: Numbers, b: Numbers) -> Numbers:
    start = on.unit(a, "a is zero, so it has no direction")
    axis, squared = _across(on, start, on.unit(b, "b is zero, so it has no direction"))
    q: Numbers = (*axis, squared / 2.0)  # (a × b, 1 + a · b)
    if on.any(is_opposite := squared < _NO_PLANE**2):
        q = on.pick(is_opposite, (*perpendicular(on, start), 0.0), q)
    return tuple(on.unit(q, NO_ROTATION))


def _look_rotation(on: Any, forward: Numbers, up: Numbers) -> Numbers:
    ahead = on.unit(forward, "forward is zero, so it has no direction")
    right, _ = _across(on, ahead, on.unit(up, "up is zero, so it has no direction"))
    if on.any(is_along := on.length(*right) < _NO_PLANE):
        right = on.pick(is_along, perpendicular(on, ahead), right)
    (a, d, g), (c, f, i) = on.unit(right, NO_ROTATION), ahead
    b, e, h = cross((a, d, g), ahead)
    return quaternion_of(on, (a, b, -c, d, e, -f, g, h, -i))


_SLERP = driven(_slerp, (4,), q=QUATERNION, p=QUATERNION, t=SCALAR)
_ANGLE = driven(_angle_between, (), is_bulky=True, q=QUATERNION, p=QUATERNION)
_BETWEEN = driven(_between, (4,), a=VECTOR, b=VECTOR)
_LOOK_ROTATION = driven(_look_rotation, (4,), is_bulky=True, forward=VECTOR, up=VECTOR)


def slerp(q: Values, p: Values, t: Values) -> Values:
    """The unit quaternion a share t of the way from q to p, at constant speed, the short way."""
    return _SLERP(q, p, t)


def angle_between(q: Values, p: Values) -> Values:
    """The angle of the smallest turn from the rotation q to p, from 0 to π."""
    return _ANGLE(q, p)


def between(a: Values, b: Values) -> Values:
    """The smallest rotation that takes direction a to direction b; some half turn if opposite."""
    return _BETWEEN(a, b)


def look_rotation(forward: Values, up: Values) -> Values:
    """The rotation that takes -z along `forward` and +y as near to `up` as it can go.

    Those are the axes of Blender's camera. If `up` is along `forward`, it has some other way up.
    """
    return _LOOK_ROTATION(forward, up)

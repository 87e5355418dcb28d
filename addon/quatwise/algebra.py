"""Products, inverses and the action of a quaternion on a vector. Everything is xyzw."""

from __future__ import annotations

from functools import reduce
from typing import Any

import numpy as np

from . import _kernels
from ._arrays import (
    Array,
    Values,
    check_quaternions,
    common_shape,
    like,
    quaternions,
    result_type,
    vectors,
)
from ._blocks import QUATERNION, VECTOR, driven
from ._components import Numbers, cross

IDENTITY = (0.0, 0.0, 0.0, 1.0)
_PLAIN = frozenset({tuple, list})
_FLOAT64 = np.dtype(float)


def multiply(q: Values, p: Values) -> Values:
    """The Hamilton product q p (ij = k): as a rotation, p first, then q. Never normalizes."""
    if type(q) in _PLAIN and type(p) in _PLAIN:
        try:
            qx, qy, qz, qw = q
            px, py, pz, pw = p
            x = qw * px + qx * pw + qy * pz - qz * py
            y = qw * py - qx * pz + qy * pw + qz * px
            z = qw * pz + qx * py - qy * px + qz * pw
            w = qw * pw - qx * px - qy * py - qz * pz
        except (TypeError, ValueError):
            return _multiply_arrays(q, p)  # a batch or a mistake: the array path tells which
        # w has touched all eight inputs, so its type shows that they were plain numbers.
        if type(w) is float:
            return x, y, z, w
        if isinstance(w, (int, float)):
            return float(x), float(y), float(z), float(w)
    return _multiply_arrays(q, p)


def _is_one_float64(value: Values) -> bool:
    return type(value) is np.ndarray and value.ndim == 1 and value.dtype is _FLOAT64


def _multiply_arrays(q: Values, p: Values) -> Values:
    if _is_one_float64(q) and _is_one_float64(p):
        return np.array(multiply(q.tolist(), p.tolist()))
    left, right = quaternions(q, "q"), quaternions(p, "p")
    if left.ndim == right.ndim == 1:
        return like(np.array(multiply(_floats(left), _floats(right))), q, p)
    out: Array = np.empty((*common_shape("qp", (left, right)), 4), result_type(q, p))
    return _kernels.multiply(out, left, right)


def _floats(array: Array) -> list[float]:
    return array.astype(float).tolist()


def _dot_cross(_: Any, q: Numbers, p: Numbers) -> Numbers:
    (*u, qw), (*v, pw) = q, p
    x, y, z = (1.0 * qw * b + pw * a + c for a, b, c in zip(u, v, cross(u, v), strict=True))
    return x, y, z, 1.0 * qw * pw - (u[0] * v[0] + u[1] * v[1] + u[2] * v[2])


_DOT_CROSS = driven(_dot_cross, (4,), q=QUATERNION, p=QUATERNION)


def multiply_dot_cross(q: Values, p: Values) -> Values:
    """The same product as `multiply`: (q.w p.v + p.w q.v + q.v × p.v, q.w p.w - q.v · p.v)."""
    return _DOT_CROSS(q, p)


def multiply_flipped(q: Values, p: Values) -> Values:
    """The product with ij = -k (p.v × q.v). Under q v q* it applies q first, then p."""
    check_quaternions(q=q, p=p)  # before the swap, so that an error names the caller's argument
    return multiply(p, q)


def compose(*rotations: Values) -> Values:
    """The product of all the rotations, in order: the last is applied first."""
    if len(rotations) == 1:
        return multiply(IDENTITY, rotations[0])
    return reduce(multiply, rotations) if rotations else IDENTITY


_ROTATE_ONE = driven(lambda _, q, v: _kernels.sandwich(q, v), (3,), q=QUATERNION, v=VECTOR)


def rotate(q: Values, v: Values) -> Values:
    """The vector q v q*. As in mathutils, a q that is not unit also scales it, by |q|²."""
    if type(q) in _PLAIN and type(v) in _PLAIN and len(q) == 4 and len(v) == 3:
        return _ROTATE_ONE(q, v)
    turn, vector = quaternions(q, "q"), vectors(v, "v")
    if turn.ndim == vector.ndim == 1:
        return like(np.array(_kernels.sandwich(_floats(turn), _floats(vector))), q, v)
    out: Array = np.empty((*common_shape("qv", (turn, vector)), 3), result_type(q, v))
    return _kernels.rotate(out, turn, vector)


def _conjugate(_: Any, q: Numbers) -> Numbers:
    x, y, z, w = q
    return -1.0 * x, -1.0 * y, -1.0 * z, 1.0 * w


def _inverse(on: Any, q: Numbers) -> Numbers:
    (x, y, z, w), squared, exponent = on.tame(q, "cannot invert a zero quaternion")
    negated = -squared
    inverted = x / negated, y / negated, z / negated, w / squared
    return inverted if exponent is None else tuple(np.ldexp(inverted, -exponent))


def _normalize(on: Any, q: Numbers) -> Numbers:
    return tuple(on.unit(q, "cannot normalize a zero quaternion"))


_CONJUGATE, _INVERSE, _NORMALIZE = (
    driven(f, (4,), q=QUATERNION) for f in (_conjugate, _inverse, _normalize)
)


def conjugate(q: Values) -> Values:
    """(-x, -y, -z, w): the inverse of a unit quaternion."""
    return _CONJUGATE(q)


def inverse(q: Values) -> Values:
    """q* / |q|², so that multiply(q, inverse(q)) is the identity. q must not be zero."""
    return _INVERSE(q)


def normalize(q: Values) -> Values:
    """q / |q|. q must not be zero."""
    return _NORMALIZE(q)

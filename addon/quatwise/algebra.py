"""Products, inverses and the action of a quaternion on a vector. Everything is xyzw."""

from __future__ import annotations

from functools import reduce

import numpy as np

from . import _kernels
from ._arrays import (
    Array,
    Values,
    check_quaternions,
    common_shape,
    dot,
    join,
    like,
    quaternions,
    rescaled,
    result_type,
    unit,
    vectors,
)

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
    dtype = result_type(q, p)
    out: Array = np.empty((*common_shape(q=left.shape[:-1], p=right.shape[:-1]), 4), dtype)
    if right.size == 4 and left.size > 16:
        _kernels.apply_matrix(multiply(np.eye(4, dtype=dtype), right.ravel().tolist()), out, left)
    else:
        _kernels.apply_pairs(_kernels.multiply_pairs, out, left, right)
    return like(out, q, p)


def _floats(array: Array) -> list[float]:
    return array.astype(float).tolist()


def multiply_dot_cross(q: Values, p: Values) -> Values:
    """The same product as `multiply`: (q.w p.v + p.w q.v + q.v × p.v, q.w p.w - q.v · p.v)."""
    left, right = quaternions(q, "q").astype(float), quaternions(p, "p").astype(float)
    common_shape(q=left.shape[:-1], p=right.shape[:-1])
    qv, qw, pv, pw = left[..., :3], left[..., 3:], right[..., :3], right[..., 3:]
    return like(join(qw * pv + pw * qv + np.cross(qv, pv), qw * pw - dot(qv, pv)), q, p)


def multiply_flipped(q: Values, p: Values) -> Values:
    """The product with ij = -k (p.v × q.v). Under q v q* it applies q first, then p."""
    check_quaternions(q=q, p=p)  # before the swap, so that an error names the caller's argument
    return multiply(p, q)


def compose(*rotations: Values) -> Values:
    """The product of all the rotations, in order: the last is applied first."""
    if len(rotations) == 1:
        return multiply(IDENTITY, rotations[0])
    return reduce(multiply, rotations) if rotations else IDENTITY


def rotate(q: Values, v: Values) -> Values:
    """The vector q v q*. As in mathutils, a q that is not unit also scales it, by |q|²."""
    turn, vector = quaternions(q, "q"), vectors(v, "v")
    if turn.ndim == vector.ndim == 1:
        return like(np.array(_kernels.sandwich(_floats(turn), _floats(vector))), q, v)
    shape = common_shape(q=turn.shape[:-1], v=vector.shape[:-1])
    out: Array = np.empty((*shape, 3), result_type(q, v))
    return like(_kernels.apply_pairs(_kernels.rotate_pairs, out, turn, vector), q, v)


def conjugate(q: Values) -> Values:
    """(-x, -y, -z, w): the inverse of a unit quaternion."""
    return like(quaternions(q, "q") * np.array([-1, -1, -1, 1], result_type(q)), q)


def inverse(q: Values) -> Values:
    """q* / |q|², so that multiply(q, inverse(q)) is the identity. q must not be zero."""
    scaled, exponent = rescaled(quaternions(q, "q"), "cannot invert a zero quaternion")
    return like(np.ldexp(conjugate(scaled) / dot(scaled, scaled), -exponent), q)


def normalize(q: Values) -> Values:
    """q / |q|. q must not be zero."""
    return like(unit(quaternions(q, "q"), "cannot normalize a zero quaternion"), q)

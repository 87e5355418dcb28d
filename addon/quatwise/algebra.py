"""Products, inverses and the action of a quaternion on a vector. Everything is xyzw."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any, TypeGuard, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (
    Array,
    Plain,
    Quaternion,
    Vector,
    check_quaternions,
    common_shape,
    like,
    quaternions,
    result_type,
    vectors,
)
from ._evaluate import kernels
from ._evaluate.evaluators import Evaluator, Number, cross
from ._evaluate.vectorize import QUATERNION, VECTOR, vectorize

IDENTITY = (0.0, 0.0, 0.0, 1.0)
_PLAIN = frozenset({tuple, list})
_FLOAT64 = np.dtype(float)


@overload
def multiply(q: Plain, p: Plain) -> Quaternion: ...
@overload
def multiply(q: ArrayLike, p: ArrayLike) -> Array: ...
def multiply(q: Any, p: Any) -> Quaternion | Array:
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


def _is_one_float64(value: object) -> TypeGuard[Array]:
    return type(value) is np.ndarray and value.ndim == 1 and value.dtype is _FLOAT64


def _multiply_arrays(q: ArrayLike, p: ArrayLike) -> Quaternion | Array:
    if _is_one_float64(q) and _is_one_float64(p):
        return np.array(multiply(q.tolist(), p.tolist()))
    left, right = quaternions(q, "q"), quaternions(p, "p")
    if left.ndim == right.ndim == 1:
        return like(np.array(multiply(_floats(left), _floats(right))), q, p)
    out: Array = np.empty((*common_shape("qp", (left, right)), 4), result_type(q, p))
    return kernels.multiply(out, left, right)


def _floats(array: Array) -> list[float]:
    return array.astype(float).tolist()


def _dot_cross(_: Evaluator[Number], q: Sequence[Number], p: Sequence[Number]) -> Sequence[Number]:
    (*u, qw), (*v, pw) = q, p
    # The factors of 1.0 make floats of whole numbers.
    x, y, z = (1.0 * qw * b + pw * a + c for a, b, c in zip(u, v, cross(u, v), strict=True))
    return x, y, z, 1.0 * qw * pw - (u[0] * v[0] + u[1] * v[1] + u[2] * v[2])


_DOT_CROSS = vectorize(_dot_cross, (4,), q=QUATERNION, p=QUATERNION)


@overload
def multiply_dot_cross(q: Plain, p: Plain) -> Quaternion: ...
@overload
def multiply_dot_cross(q: ArrayLike, p: ArrayLike) -> Array: ...
def multiply_dot_cross(q: ArrayLike, p: ArrayLike) -> Quaternion | Array:
    """The same product as `multiply`: (q.w p.v + p.w q.v + q.v × p.v, q.w p.w - q.v · p.v)."""
    return _DOT_CROSS(q, p)


@overload
def multiply_flipped(q: Plain, p: Plain) -> Quaternion: ...
@overload
def multiply_flipped(q: ArrayLike, p: ArrayLike) -> Array: ...
def multiply_flipped(q: ArrayLike, p: ArrayLike) -> Quaternion | Array:
    """The product with ij = -k (p.v × q.v). Under q v q* it applies q first, then p."""
    check_quaternions(q=q, p=p)  # before the swap, so that an error names the caller's argument
    return multiply(p, q)


@overload
def compose(*rotations: Plain) -> Quaternion: ...
@overload
def compose(*rotations: ArrayLike) -> Array: ...
def compose(*rotations: ArrayLike) -> Quaternion | Array:
    """The product of all the rotations, in order: the last is applied first."""
    if len(rotations) == 1:
        return multiply(IDENTITY, rotations[0])
    return reduce(multiply, rotations) if rotations else IDENTITY  # type: ignore[return-value]


_ROTATE_ONE = vectorize(lambda _, q, v: kernels.sandwich(q, v), (3,), q=QUATERNION, v=VECTOR)


@overload
def rotate(q: Plain, v: Plain) -> Vector: ...
@overload
def rotate(q: ArrayLike, v: ArrayLike) -> Array: ...
def rotate(q: Any, v: Any) -> Vector | Array:
    """The vector q v q*. As in mathutils, a q that is not unit also scales it, by |q|²."""
    if type(q) in _PLAIN and type(v) in _PLAIN and len(q) == 4 and len(v) == 3:
        return _ROTATE_ONE(q, v)
    turn, vector = quaternions(q, "q"), vectors(v, "v")
    if turn.ndim == vector.ndim == 1:
        return like(np.array(kernels.sandwich(_floats(turn), _floats(vector))), q, v)
    out: Array = np.empty((*common_shape("qv", (turn, vector)), 3), result_type(q, v))
    return kernels.rotate(out, turn, vector)


def _conjugate(_: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    x, y, z, w = q
    return -1.0 * x, -1.0 * y, -1.0 * z, 1.0 * w


def _inverse(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    (x, y, z, w), squared, exponent = ops.rescale(q, "cannot invert a zero quaternion")
    negated = -squared
    inverted = x / negated, y / negated, z / negated, w / squared
    return inverted if exponent is None else tuple(np.ldexp(inverted, -exponent))


def _normalize(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    return tuple(ops.unit(q, "cannot normalize a zero quaternion"))


_CONJUGATE = vectorize(_conjugate, (4,), q=QUATERNION)
_INVERSE = vectorize(_inverse, (4,), q=QUATERNION)
_NORMALIZE = vectorize(_normalize, (4,), q=QUATERNION)


@overload
def conjugate(q: Plain) -> Quaternion: ...
@overload
def conjugate(q: ArrayLike) -> Array: ...
def conjugate(q: ArrayLike) -> Quaternion | Array:
    """(-x, -y, -z, w): the inverse of a unit quaternion."""
    return _CONJUGATE(q)


@overload
def inverse(q: Plain) -> Quaternion: ...
@overload
def inverse(q: ArrayLike) -> Array: ...
def inverse(q: ArrayLike) -> Quaternion | Array:
    """q* / |q|², so that multiply(q, inverse(q)) is the identity. q must not be zero."""
    return _INVERSE(q)


@overload
def normalize(q: Plain) -> Quaternion: ...
@overload
def normalize(q: ArrayLike) -> Array: ...
def normalize(q: ArrayLike) -> Quaternion | Array:
    """q / |q|. q must not be zero."""
    return _NORMALIZE(q)

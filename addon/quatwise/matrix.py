"""Rotations as 3×3 matrices, indexed [row][column], that act on column vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Matrix, Plain, Quaternion, like, numbers
from ._evaluate.evaluators import NO_ROTATION, Evaluator, Number
from ._evaluate.vectorize import MATRIX, QUATERNION, vectorize

# Loose enough for a matrix typed with three decimals, tight enough to notice a scale.
ORTHONORMAL_WITHIN = 1e-2


def _to_matrix(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    (x, y, z, w), _, _ = ops.rescale(q, NO_ROTATION)
    xx, yy, zz, ww = x * x, y * y, z * z, w * w
    xy, xz, yz, xw, yw, zw = x * y, x * z, y * z, x * w, y * w, z * w
    m00, m11, m22 = (ww + xx) - (yy + zz), (ww + yy) - (xx + zz), (ww + zz) - (xx + yy)
    squared = (ww + xx) + (yy + zz)
    half = squared / 2.0
    return (
        m00 / squared,  (xy - zw) / half, (xz + yw) / half,
        (xy + zw) / half, m11 / squared,  (yz - xw) / half,
        (xz - yw) / half, (yz + xw) / half, m22 / squared,
    )  # fmt: skip


def _from_matrix(ops: Evaluator[Number], matrix: Sequence[Number]) -> Sequence[Number]:
    a, b, c, d, e, f, g, h, i = matrix
    is_skewed = (
        (abs(a * a + b * b + c * c - 1.0) > ORTHONORMAL_WITHIN)
        | (abs(d * d + e * e + f * f - 1.0) > ORTHONORMAL_WITHIN)
        | (abs(g * g + h * h + i * i - 1.0) > ORTHONORMAL_WITHIN)
        | (abs(a * d + b * e + c * f) > ORTHONORMAL_WITHIN)
        | (abs(a * g + b * h + c * i) > ORTHONORMAL_WITHIN)
        | (abs(d * g + e * h + f * i) > ORTHONORMAL_WITHIN)
    )
    ops.refuse(is_skewed, "the matrix has a scale or shear, so it is no rotation")
    determinant = g * (b * f - c * e) + h * (c * d - a * f) + i * (a * e - b * d)
    ops.refuse(determinant < 0, "the matrix is a reflection, so it is no rotation")
    return quaternion_of(ops, matrix)


def quaternion_of(ops: Evaluator[Number], matrix: Sequence[Number]) -> Sequence[Number]:
    """Shepperd's method ("Quaternion from rotation matrix", 1978), normalized afterwards."""
    a, b, c, d, e, f, g, h, i = matrix
    # The entries of 4 q qᵀ. Each row is a multiple of q, and safe if its diagonal is large.
    xx, yy, zz, ww = 1.0 + a - e - i, 1.0 - a + e - i, 1.0 - a - e + i, 1.0 + a + e + i
    xy, xz, yz, xw, yw, zw = b + d, c + g, f + h, h - f, c - g, d - b
    by_x_or_y = ops.select(xx >= yy, (xx, xy, xz, xw), (xy, yy, yz, yw))
    by_z_or_w = ops.select(zz >= ww, (xz, yz, zz, zw), (xw, yw, zw, ww))
    x, y, z, w = ops.select(i <= 0, by_x_or_y, by_z_or_w)
    length = ops.sqrt(x * x + y * y + z * z + w * w) * ops.where(w < 0, -1.0, 1.0)
    return x / length, y / length, z / length, w / length


_TO_MATRIX = vectorize(_to_matrix, (3, 3), q=QUATERNION)
_FROM_MATRIX = vectorize(_from_matrix, (4,), single_thread=True, matrix=MATRIX)


@overload
def to_matrix(q: Plain) -> Matrix: ...
@overload
def to_matrix(q: ArrayLike) -> Array: ...
def to_matrix(q: ArrayLike) -> Matrix | Array:
    """The rotation matrix M of q, shape (..., 3, 3): M @ v equals rotate(normalize(q), v)."""
    return _TO_MATRIX(q)


@overload
def from_matrix(matrix: Plain | Matrix) -> Quaternion: ...
@overload
def from_matrix(matrix: ArrayLike) -> Array: ...
def from_matrix(matrix: Any) -> Quaternion | Array:
    """The unit quaternion, with w ≥ 0, of a rotation matrix: (..., 3, 3) or 9 numbers by rows."""
    if type(matrix) is tuple and len(matrix) == 3:
        top, middle, bottom = matrix
        if (
            type(top) is type(middle) is type(bottom) is tuple
            and len(top) == len(middle) == len(bottom) == 3
            and type(top[0]) is float
        ):
            return _FROM_MATRIX(top + middle + bottom)
    array = numbers(matrix, "matrix")
    if array.shape[-2:] == (3, 3):
        array = array.reshape(*array.shape[:-2], 9)
    elif array.shape[-1:] != (9,):
        raise ValueError(f"matrix must have shape (..., 3, 3) or (..., 9), not {array.shape}")
    return like(np.asarray(_FROM_MATRIX(array if array.ndim > 1 else array.tolist())), matrix)

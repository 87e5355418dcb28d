"""Rotations as 3×3 matrices, indexed [row][column], that act on column vectors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import Values, like, numbers
from ._blocks import MATRIX, QUATERNION, driven
from ._components import NO_ROTATION, Numbers

# Loose enough for a matrix typed with three decimals, tight enough to notice a scale.
ORTHONORMAL_WITHIN = 1e-2


def _to_matrix(on: Any, q: Numbers) -> Numbers:
    (x, y, z, w), _, _ = on.tame(q, NO_ROTATION)
    xx, yy, zz, ww = x * x, y * y, z * z, w * w
    xy, xz, yz, xw, yw, zw = x * y, x * z, y * z, x * w, y * w, z * w
    keeps_x, keeps_y, keeps_z = (ww + xx) - (yy + zz), (ww + yy) - (xx + zz), (ww + zz) - (xx + yy)
    whole = (ww + xx) + (yy + zz)
    half = whole / 2.0
    return (
        keeps_x / whole,  (xy - zw) / half, (xz + yw) / half,
        (xy + zw) / half, keeps_y / whole,  (yz - xw) / half,
        (xz - yw) / half, (yz + xw) / half, keeps_z / whole,
    )  # fmt: skip


def _from_matrix(on: Any, matrix: Numbers) -> Numbers:
    a, b, c, d, e, f, g, h, i = matrix
    is_skewed = (
        (abs(a * a + b * b + c * c - 1.0) > ORTHONORMAL_WITHIN)
        | (abs(d * d + e * e + f * f - 1.0) > ORTHONORMAL_WITHIN)
        | (abs(g * g + h * h + i * i - 1.0) > ORTHONORMAL_WITHIN)
        | (abs(a * d + b * e + c * f) > ORTHONORMAL_WITHIN)
        | (abs(a * g + b * h + c * i) > ORTHONORMAL_WITHIN)
        | (abs(d * g + e * h + f * i) > ORTHONORMAL_WITHIN)
    )
    on.refuse(is_skewed, "the matrix has a scale or shear, so it is no rotation")
    volume = g * (b * f - c * e) + h * (c * d - a * f) + i * (a * e - b * d)
    on.refuse(volume < 0, "the matrix is a reflection, so it is no rotation")
    return quaternion_of(on, matrix)


def quaternion_of(on: Any, matrix: Numbers) -> Numbers:
    a, b, c, d, e, f, g, h, i = matrix
    # The entries of 4 q qᵀ. Each row is a multiple of q, and safe if its diagonal is large.
    xx, yy, zz, ww = 1.0 + a - e - i, 1.0 - a + e - i, 1.0 - a - e + i, 1.0 + a + e + i
    xy, xz, yz, xw, yw, zw = b + d, c + g, f + h, h - f, c - g, d - b
    by_x_or_y = on.pick(xx >= yy, (xx, xy, xz, xw), (xy, yy, yz, yw))
    by_z_or_w = on.pick(zz >= ww, (xz, yz, zz, zw), (xw, yw, zw, ww))
    x, y, z, w = on.pick(i <= 0, by_x_or_y, by_z_or_w)
    length = on.sqrt(x * x + y * y + z * z + w * w) * (1.0 - 2.0 * (w < 0))
    return x / length, y / length, z / length, w / length


_TO_MATRIX = driven(_to_matrix, (3, 3), q=QUATERNION)
_FROM_MATRIX = driven(_from_matrix, (4,), is_bulky=True, matrix=MATRIX)


def to_matrix(q: Values) -> Values:
    """The rotation matrix M of q, shape (..., 3, 3): M @ v equals rotate(normalize(q), v)."""
    return _TO_MATRIX(q)


def from_matrix(matrix: Values) -> Values:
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

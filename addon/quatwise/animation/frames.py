"""The rotation that a transform with scale, shear or a mirror stands for."""

from __future__ import annotations

import numpy as np

from .._arrays import Array
from ..matrix import from_matrix, to_matrix


def orientation(linear: Array) -> Array:
    """The nearest rotation to a 3×3 matrix, as xyzw.

    A mirror is negated into a rotation. That changes nothing in A⁻¹ Q A, where it is used.
    """
    left, _, right = np.linalg.svd(linear)
    nearest = left @ right
    return from_matrix(nearest * np.sign(np.linalg.det(nearest)))


def stays_rigid(linear: Array, q: Array) -> bool:
    """Whether the turn q, seen from inside `linear`, is still a rotation and not a shear."""
    if np.linalg.cond(linear) > 1e7:
        return False
    inside = np.linalg.solve(linear, to_matrix(q) @ linear)
    return bool(np.allclose(inside @ inside.T, np.eye(3), atol=2e-4, rtol=0))

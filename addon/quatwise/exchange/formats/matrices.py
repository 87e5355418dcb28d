"""Poses from matrices and back, for the formats that store them so."""

from __future__ import annotations

import numpy as np

from ..._arrays import Array
from ...matrix import from_matrix, to_matrix
from ..track import Track

# How far rounding may leave the axes from right angles and equal lengths.
_SKEW = 0.05


def split(rows: Array) -> tuple[Array, Array | None]:
    """The 3×3 parts and translations of rows of 9, 12 or 16 numbers.

    They run along the matrix's rows, unless the translation shows that they run down its columns.
    """
    if rows.shape[1] == 9:
        return rows.reshape(-1, 3, 3), None
    matrices = rows.reshape(len(rows), -1, 4)
    if rows.shape[1] == 16 and (np.abs(matrices[:, 3, :3]) > 1e-6).any():
        matrices = matrices.swapaxes(1, 2)
    return matrices[:, :3, :3], matrices[:, :3, 3]


def are_rotations(linear: Array, may_stretch: bool = False) -> Array:
    """For each, apart from an even scale."""
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(linear, axis=1, keepdims=True)
        axes = linear / (lengths if may_stretch else lengths.mean(axis=2, keepdims=True))
        skew = np.abs(axes.swapaxes(1, 2) @ axes - np.eye(3)).max(axis=(1, 2))
        return (skew < _SKEW) & ((np.cross(axes[:, 0], axes[:, 1]) * axes[:, 2]).sum(axis=1) > 0)


def quaternions(linear: Array) -> Array:
    return from_matrix(linear / np.linalg.norm(linear, axis=1, keepdims=True))


def of_track(track: Track, part: slice = slice(None)) -> Array:
    """3×4 for each pose."""
    rotations = to_matrix(track.rotations[part])
    positions = np.zeros((len(rotations), 3)) if track.positions is None else track.positions[part]
    return np.concatenate([rotations, positions[:, :, None]], axis=2) + 0.0

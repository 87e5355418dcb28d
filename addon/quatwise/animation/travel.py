"""Rigid poses over time, and the part of them that is travel over the floor."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Array
from ..algebra import conjugate, multiply, rotate
from ..matrix import from_matrix

# Wide enough to pass over the sway of each step.
_SMOOTHING_SECONDS = 0.55


class Pose(NamedTuple):
    """A row for each frame, or one for all."""

    rotation: Array
    position: Array

    @classmethod
    def from_matrix(cls, matrix: Array) -> Pose:
        return cls(from_matrix(matrix[None, :3, :3]), matrix[None, :3, 3])

    def repeated_for(self, frames: Array) -> Pose:
        rotation = np.broadcast_to(self.rotation, (len(frames), 4))
        return Pose(rotation, np.broadcast_to(self.position, (len(frames), 3)))

    def __matmul__(self, inner: Pose) -> Pose:
        position = self.position + rotate(self.rotation, inner.position)
        return Pose(multiply(self.rotation, inner.rotation), position)

    def inverse(self) -> Pose:
        back = conjugate(self.rotation)
        return Pose(back, -rotate(back, self.position))


def over_the_floor(vectors: Array, up: Array) -> Array:
    return vectors - np.outer(vectors @ up, up)


def heading_angles(rotations: Array, up: Array) -> Array:
    """How far each turns about `up`, in radians, give or take whole turns."""
    return 2 * np.arctan2(rotations[:, :3] @ up, rotations[:, 3])


def steady(values: Array, frame_rate: float, sway: float) -> Array:
    """As `trend`, but through the middle of the sway, and with no regard for a passing swing."""
    line = np.linspace(values[0], values[-1], len(values))
    passing = _blurred(values - line, _SMOOTHING_SECONDS * frame_rate)
    if np.linalg.norm(passing, axis=1).max() > sway:
        return trend(values, frame_rate, sway)
    return line + np.median(values - line, axis=0)


def trend(values: Array, frame_rate: float, sway: float) -> Array:
    """Of rows on even frames: the line from first to last, unless they stray more than `sway`."""
    line = np.linspace(values[0], values[-1], len(values))
    if np.linalg.norm(values - line, axis=1).max() <= sway:
        return line
    width = _SMOOTHING_SECONDS * frame_rate
    smooth = line
    # Smoothing cuts corners, and smoothing what it left over gives them back.
    for _ in range(3):
        smooth = smooth + _blurred(values - smooth, width)
    return smooth


def _blurred(values: Array, width: float) -> Array:
    reach = int(4 * width) + 1
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    padded = np.pad(values, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    return np.column_stack(
        [np.convolve(column, weights / weights.sum(), "valid") for column in padded.T]
    )

"""The public Track: the data, with a constructor that checks its input, and `write`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, numbers, quaternions
from .._wording import counted
from ..algebra import normalize
from ..conventions import Convention, lookup
from . import poses, writing
from .details import Details, Stamps, objects
from .errors import TrackError, about
from .track_data import TrackData
from .types import Progress, StrPath
from .writing import Written


@runtime_checkable
class HasQuaternions(Protocol):
    """Such as SciPy's Rotation."""

    def as_quat(self) -> Array: ...


class Track(TrackData):
    """Poses from the body to the world, as xyzw and a position. It never changes.

    `rotations` may also be 3×3 or 4×4 matrices, or SciPy's Rotation. `convention` names the axes
    that they are in; its layout and inversion matter only when the track is written.
    """

    __slots__ = ()

    def __init__(
        self,
        rotations: ArrayLike | HasQuaternions | None,
        positions: ArrayLike | None = None,
        times: ArrayLike | None = None,
        names: Iterable[str] | None = None,
        convention: str | Convention | None = None,
    ) -> None:
        with about(None):
            q, places = (None, None) if rotations is None else _checked_rotations(rotations)
            if positions is not None:
                if places is not None:
                    raise TrackError("4×4 matrices hold the positions, so give no others")
                count = len(np.atleast_2d(positions) if q is None else q)
                places = _checked_array(positions, "positions", (count, 3))
            elif q is None:
                raise TrackError("a track needs rotations or positions")
            else:
                count = len(q)
            stamps = Stamps.row_numbers(count)
            if times is not None:
                stamps = Stamps(_checked_array(times, "times", (count,)), is_time=True)
            labels = None if names is None else objects([str(name) for name in names])
            if labels is not None and len(labels) != count:
                raise TrackError(f"there are {counted(count, 'pose')}, and {len(labels)} names")
            chosen = None if convention is None else lookup(convention)
        self._set(q, places, chosen, Details(stamps, labels), keeps_world=False)

    def write(
        self, path: StrPath, format: str | None = None, *, progress: Progress | None = None
    ) -> Written:
        """In the format of that name, or else the one that the file's name stands for."""
        return writing.write(self, path, format, progress)


def _checked_array(values: ArrayLike, name: str, shape: tuple[int, ...]) -> Array:
    array = np.array(numbers(values, name), float, ndmin=len(shape))
    if array.shape != shape:
        raise TrackError(f"{name} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise TrackError(f"{name} has NaN or infinity in it")
    return array


def _checked_rotations(rotations: ArrayLike | HasQuaternions) -> tuple[Array, Array | None]:
    """Unit xyzw, and the positions that 4×4 matrices hold."""
    values = rotations.as_quat() if isinstance(rotations, HasQuaternions) else rotations
    array = np.atleast_2d(numbers(values, "rotations"))
    array = _checked_array(array, "rotations", array.shape)
    if array.ndim == 2 and array.shape[1] == 4:
        quaternions(values, "rotations")
        lengths = np.linalg.norm(array, axis=1)
        if len(odd := np.flatnonzero(np.abs(lengths - 1) > poses.LENGTH_WITHIN)):
            raise TrackError(f"rotations[{odd[0]}] has the length {lengths[odd[0]]:.3g}, not 1")
        return normalize(array), None
    if array.shape[1:] not in ((3, 3), (3, 4), (4, 4)):
        shapes = "(n, 4), (n, 3, 3) or (n, 4, 4)"
        raise TrackError(f"rotations must have shape {shapes}, not {array.shape}")
    linear = array[:, :3, :3]
    is_affine = (np.abs(array[:, 3:, :3]) < poses.ZERO_WITHIN).all(axis=(1, 2))
    is_pose = poses.are_rotations(linear) & is_affine
    if len(odd := np.flatnonzero(~is_pose)):
        raise TrackError(f"rotations[{odd[0]}] is no rotation or pose, with its translation right")
    return poses.quaternions_of(linear), array[:, :3, 3] if array.shape[2] == 4 else None

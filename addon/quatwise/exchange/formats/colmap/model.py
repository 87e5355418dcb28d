"""The records of a COLMAP model, whether it is stored as text or in binary."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...._arrays import Array
from ...track import LENGTH_WITHIN, TrackError

# A point of an image, and the id of the point in space that it shows, or -1.
OBSERVATION = np.dtype([("x", "<f8"), ("y", "<f8"), ("point", "<i8")])


class Image(NamedTuple):
    id: int
    # w, x, y, z and the translation, from the world to the camera.
    pose: tuple[float, ...]
    camera: int
    name: str
    observations: Callable[[], Array]


def check_pose(pose: tuple[float, ...], line: int | None = None) -> None:
    if not (abs(math.hypot(*pose[:4]) - 1) < LENGTH_WITHIN and all(map(math.isfinite, pose))):
        raise TrackError("this is no unit quaternion and finite translation", line)

"""What the formats of cameras share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._arrays import Array
from ..decoding import numbers_at
from ..lenses import Lens
from ..track import Track, TrackError, objects
from . import matrices, stamps


def track(
    q: Array,
    positions: Array,
    names: list[str],
    lenses: Sequence[Lens | None],
    what: str,
    **more: Any,
) -> Track:
    """Sorted as a person would: 9 before 10."""
    if not names:
        raise TrackError("it lists no images")
    keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), name) for name in names]
    found = Track(
        q,
        positions=positions,
        names=names,
        lenses=objects(lenses) if any(lenses) else None,
        is_camera=True,
        read_as=f"{what}, in the order of their names",
        **more,
    )
    return found.take(np.array(sorted(range(len(keys)), key=keys.__getitem__)))


def array(entry: Any, key: str, *shapes: tuple[int, ...]) -> Array:
    """Raises ValueError."""
    values = numbers_at(entry, key)
    if values.shape not in shapes or not np.isfinite(values).all():
        *rows, count = shapes[0] or (1,)
        wanted = f"{rows[0]} rows of {count} numbers" if rows else f"{count} numbers"
        raise ValueError(f'"{key}" must be {wanted if shapes[0] else "a number"}')
    return values


def number(entry: Any, key: str) -> float:
    return float(array(entry, key, ()))


def rotation(linear: Array) -> Array:
    """Raises ValueError."""
    if not matrices.are_rotations(linear[None], may_stretch=True)[0]:
        raise ValueError("its matrix is no rotation: it mirrors, shears or flattens")
    return matrices.quaternions(linear[None])[0]


def image_names(track: Track) -> tuple[list[str], list[str], list[str]]:
    """The names, what they hold, and a remark if they had to be made up."""
    if track.names:
        return track.names, ["names"], []
    if track.seconds is None:
        names, holds = [f"{row:06d}.png" for row in range(len(track))], []
    else:
        names = [f"{time}.png" for time in stamps.spelled(track.epoch, track.seconds)]
        holds = ["times"]
    return names, holds, [f"it has no image names, so they are {names[0]} and so on"]

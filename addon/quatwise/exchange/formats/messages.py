"""A track from the stamped poses of a robot's log."""

from __future__ import annotations

import importlib
from types import ModuleType

import numpy as np

from ..._arrays import Array
from ..._wording import counted
from ..track import LENGTH_WITHIN, Track, TrackError
from . import stamps


def library(name: str, reads: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise TrackError(
            f"reading {reads} needs {package}: pip install {package}, or install Quatwise with its "
            "logs extra. In Blender, import what quatwise convert makes of it"
        ) from None


def track(nanoseconds: Array, q: Array, positions: Array | None, preset: str, what: str) -> Track:
    """Both ROS and PX4 mark a part of a message that was not measured with zeros or NaN."""
    if positions is not None and not np.isfinite(positions).any():
        positions = None
    is_pose = np.abs(np.linalg.norm(q, axis=1) - 1) < LENGTH_WITHIN
    if positions is not None:
        is_pose &= np.isfinite(positions).all(axis=1)
    if not is_pose.any():
        raise TrackError(f"{what} has no message with an orientation in it")
    epoch, seconds = stamps.in_seconds(nanoseconds[is_pose], np.zeros(is_pose.sum()), "ns")
    blank = int((~is_pose).sum())
    return Track(
        q[is_pose],
        seconds=seconds,
        epoch=epoch,
        positions=None if positions is None else positions[is_pose],
        preset=preset,
        read_as=what + ("; no position" if positions is None else ""),
        remarks=[f"left out {counted(blank, 'message')} with no pose"] if blank else [],
    ).in_order()

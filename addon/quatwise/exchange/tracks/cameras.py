"""The camera poses of COLMAP's images.txt and of transforms.json."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate, normalize, rotate
from ...conventions import from_wxyz
from ...matrix import from_matrix
from .layout import is_comment, is_number
from .track import LENGTH_WITHIN, Track, TrackError

_LEFT_OUT = "lenses and points are not read"


def _fields(line: str) -> list[str]:
    """Up to a name, which may have spaces; a line of points is not split beyond that."""
    return re.split(r"\s*[,\s]\s*", line[:2000].strip(), maxsplit=9)


def _is_pose(fields: list[str]) -> bool:
    return (
        len(fields) == 10
        and fields[0].isdecimal()
        and fields[8].isdecimal()
        and not is_number(re.split(r"[,\s]", fields[9])[0])
    )


def is_colmap(head: list[str]) -> bool:
    if any(is_comment(line) and re.search(r"IMAGE_ID\W+QW", line) for line in head):
        return True
    rows = (_fields(line) for line in head if line.strip() and not is_comment(line))
    return _is_pose(first := next(rows, [])) and all(map(is_number, first[:9]))


def read_colmap(lines: Iterable[str]) -> Track:
    poses: dict[str, list[float]] = {}
    follows_a_pose = False
    for number, line in enumerate(lines, 1):
        fields = _fields(line)
        # An empty list of points is often lost, so the next line need not be one.
        if (
            is_comment(line)
            or fields == [""]
            or (follows_a_pose and not _is_pose(fields) and _are_points(line))
        ):
            follows_a_pose = False
            continue
        if len(fields) != 10 or not all(map(is_number, fields[:9])):
            raise TrackError(
                "expected IMAGE_ID, QW, QX, QY, QZ, TX, TY, TZ, CAMERA_ID, NAME", number
            )
        pose = [float(field.replace("\u2212", "-")) for field in fields[1:8]]
        if not (abs(math.hypot(*pose[:4]) - 1) < LENGTH_WITHIN and all(map(math.isfinite, pose))):
            raise TrackError("this is no unit quaternion and finite translation", number)
        if fields[9] in poses:
            raise TrackError(f"the image {fields[9][:60]!r} is listed twice", number)
        poses[fields[9]], follows_a_pose = pose, True
    names = _sorted(poses)
    values = np.array([poses[name] for name in names])
    q = from_wxyz(values[:, :4])
    centres = -rotate(conjugate(normalize(q)), values[:, 4:])
    return _track(q, centres, names, "colmap", "COLMAP's images")


def _are_points(line: str) -> bool:
    """They come in threes. Only a short line could be a damaged pose."""
    return len(line) > 2000 or (
        len(words := line.replace(",", " ").split()) % 3 == 0 and all(map(is_number, words))
    )


def read_transforms(text: str) -> Track:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise TrackError(f"not valid JSON: {error.msg}", error.lineno) from None
    except RecursionError:
        raise TrackError("its JSON is nested too deeply") from None
    frames = document.get("frames") if isinstance(document, dict) else None
    if not isinstance(frames, list):
        raise TrackError('expected a list "frames", each with a "transform_matrix"')
    poses = {}
    for number, frame in enumerate(frames, 1):
        try:
            pose = _pose(frame)
        except ValueError as error:
            raise TrackError(f"frame {number}: {error}") from None
        name = str(frame.get("file_path", number))
        poses[f"{name} {number}" if name in poses else name] = pose
    names = _sorted(poses)
    values = np.array([poses[name] for name in names])
    return _track(values[:, :4], values[:, 4:], names, "blender", "transforms.json's frames")


def _pose(frame: Any) -> list[float]:
    try:
        matrix = np.array(frame["transform_matrix"], float)
    except (KeyError, TypeError, ValueError, OverflowError):
        matrix = np.zeros(0)
    if matrix.shape not in ((4, 4), (3, 4)) or not np.isfinite(matrix).all():
        raise ValueError('"transform_matrix" must be 4 rows of 4 numbers')
    scales = np.hypot.reduce(matrix[:3, :3], axis=0)
    return [*from_matrix(matrix[:3, :3] / np.where(scales, scales, 1)), *matrix[:3, 3]]


def _sorted(names: Iterable[str]) -> list[str]:
    """As a person would: 9 before 10."""
    ordered = sorted(
        names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)
    )
    if not ordered:
        raise TrackError("it lists no images")
    return ordered


def _track(q: Array, positions: Array, names: list[str], preset: str, what: str) -> Track:
    return Track(
        q,
        positions=positions,
        names=names,
        preset=preset,
        read_as=f"{what}, in the order of their names; {_LEFT_OUT}",
    )

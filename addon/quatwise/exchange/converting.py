"""Put a track into another convention, or another place."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Array
from ..algebra import conjugate, normalize, rotate
from ..animation.channels import continuous_signs
from ..conventions import PRESETS, Convention, conversion, transformed
from .angles import DEGREES, FULL_TURN, RADIANS
from .formats.format import Format
from .programs import PROGRAMS
from .track import Track, TrackError


def converted(track: Track, source: Convention, target: Convention, camera: bool) -> Track:
    """As x, y, z, w in the target's axes: unit, and with no sign flips."""
    if track.rotations.shape[1] != 4:
        raise TrackError("it has three angles and no quaternion; quatwise match can name them")
    # Reordering the matrix's columns and rows saves two copies of a long track.
    matrix = conversion(source, target, camera)
    held_as = "xyzw" if track.is_labelled else track.layout or source.layout
    matrix = matrix[:, [source.layout.index(name) for name in held_as]]
    matrix = matrix[[target.layout.index(name) for name in "xyzw"]]
    if source.inverse and track.has_translations and track.positions is not None:
        q = normalize(track.rotations[:, [held_as.index(name) for name in "xyzw"]])
        remark = "took t as the translation from world to camera, so the centre is −Rᵀt"
        centres = -rotate(conjugate(q), track.positions)
        track = replace(track, positions=centres, remarks=[*track.remarks, remark])
    q = normalize(transformed(track.rotations, matrix))
    q *= continuous_signs(q)[:, None]
    q += 0.0
    track = replace(track, rotations=q, is_labelled=True, has_translations=False)
    return placed(track, target.axis_map() @ np.linalg.inv(source.axis_map()))


def for_format(file_format: Format, chosen: Convention) -> Convention:
    """A format of cameras fixes all but the world's axes. TUM and KITTI hold no inverses."""
    if not file_format.preset:
        return chosen if file_format.holds_inverses else replace(chosen, inverse=False)
    own = PRESETS[file_format.preset]
    if np.linalg.det(chosen.axis_map()) < 0:
        raise TrackError(f"a {file_format.name} file cannot hold a left-handed world")
    return replace(own, axes=chosen.axes, body_axes=own.body_axes or own.axes, always_camera=True)


def placed(track: Track, linear: Array, translation: Array | None = None) -> Track:
    """With its positions and points mapped, and its rotations as they are."""
    if track.positions is not None:
        positions = transformed(track.positions, linear)
        track = replace(
            track, positions=positions if translation is None else positions + translation
        )
    if track.cloud:
        placement = np.eye(4)
        placement[:3, :3], placement[:3, 3] = linear, 0 if translation is None else translation
        track = replace(
            track, cloud=replace(track.cloud, placement=placement @ track.cloud.placement)
        )
    return track


def with_quaternions(track: Track, preset: str | None) -> Track:
    """Three angles are read in the preset's order, and in its unit unless the file states one."""
    if track.rotations.shape[1] == 4 or preset is None:
        return track
    title, euler = PROGRAMS[preset].title, PROGRAMS[preset].euler
    if not euler:
        raise TrackError(f"it has three angles, and {title} has no Euler angles")
    axes = list(track.angle_names)
    if "yaw" in axes:
        if not euler.roll_pitch_yaw:
            cause = f"{title} has no roll, pitch and yaw, so say which axis each is about"
            raise TrackError(f"{cause}, as ex, ey and ez", option="columns")
        axes = [euler.roll_pitch_yaw[("roll", "pitch", "yaw").index(name)] for name in axes]
    largest = float(np.abs(track.rotations).max())
    unit = track.angle_unit or euler.unit or (DEGREES if largest > FULL_TURN else None)
    if not unit or (not track.angle_unit and unit == RADIANS and largest > FULL_TURN):
        cause = f"its angles reach {largest:.3g}, in no stated unit"
        raise TrackError(cause, option="angle_unit", choices=[(DEGREES, ""), (RADIANS, "")])
    q = euler.form(unit).to_quaternions(track.rotations[:, [axes.index(axis) for axis in "xyz"]])
    remark = f"took the angles as {title}'s, in {unit}"
    return replace(track, rotations=q, is_labelled=True, remarks=[*track.remarks, remark])

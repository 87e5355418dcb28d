"""Change the rotation mode of targets, and the keys of their actions with it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ... import to_axis_angle
from ...animation import channels
from .. import compat
from ..base import counted
from ..scene import obstacles, resting, rotations
from ..scene.animation import Animation, Clip, played_by_constraints
from ..scene.editing import Edit
from ..scene.obstacles import Remark
from ..scene.targets import Target, property_for

_BONE = re.compile(r'pose\.bones\["(?:[^"\\]|\\.)*"\]')


def convert(edit: Edit, chosen: list[Target], mode: str, which: str) -> list[Target]:
    """Returns the targets whose mode changed."""
    animation = edit.animation
    every = {obj: _all_clips(edit, obj) for obj in dict.fromkeys(t.object for t in chosen)}
    targets = [t for t in _without_bystanders(edit, chosen, every) if t.mode != mode]
    curve_sets = []
    problems: list[Remark] = []
    for target in targets:
        problems += _obstacles(target, mode, every[target.object], animation)
        for clip in (own for own in every[target.object] if own.curves(target)):
            if which == "ALL" or clip is animation.active(target.object):
                curve_sets.append(edit.curve_set(target, clip))
            else:
                edit.remarks.append((target, "has other actions, which stay in the old mode"))
    obstacles.refuse(problems + [p for own in curve_sets for p in obstacles.to_curves(own)])
    for own in edit.planning([own for own in curve_sets if own.channels]):
        edit.plans.append(rotations.converted(own, mode, edit.scene_range))
    edit.check()
    edit.write()
    resting.convert(edit.scene, targets, mode)
    for target in targets:
        _set_mode(target, mode)
    return targets


def _without_bystanders(
    edit: Edit, chosen: list[Target], every: dict[Any, list[Clip]]
) -> list[Target]:
    """A whole rig brings along what nobody meant: its object, its meshes and its mechanism."""
    rigs = {target.object for target in chosen if target.bone} & {
        t.object for t in chosen if not t.bone
    }
    read_by_drivers = _paths_that_drivers_read()
    kept = []
    for target in chosen:
        obj = target.object
        belongs_to_a_rig = obj in rigs or obj.find_armature() in rigs
        if belongs_to_a_rig and not target.bone and not any(c.curves(target) for c in every[obj]):
            continue
        is_read = (obj, target.path()) in read_by_drivers
        if obj in rigs and (is_read or edit.animation.is_driven(target)):
            edit.remarks.append((target, "keeps its mode, since a driver depends on it"))
            continue
        if is_read:
            edit.remarks.append((target, "is read by a driver, which still reads the old mode"))
        kept.append(target)
    return kept


def _paths_that_drivers_read() -> set[tuple[Any, str]]:
    owners = (*bpy.data.objects, *bpy.data.armatures, *bpy.data.shape_keys)
    return {
        (source.id, re.sub(r"(\[\d\]|\.[wxyz])$", "", source.data_path))
        for owner in owners
        if owner.animation_data
        for curve in owner.animation_data.drivers
        for variable in curve.driver.variables
        if variable.type == "SINGLE_PROP"
        for source in variable.targets
    }


def _all_clips(edit: Edit, obj: Any) -> list[Clip]:
    clips = [*edit.animation.clips(obj), *played_by_constraints(obj), *_spare_clips(edit, obj)]
    return list({clip.key: clip for clip in reversed(clips)}.values())


def _spare_clips(edit: Edit, obj: Any) -> Iterator[Clip]:
    """Actions that nothing plays, as an FBX import leaves them, if they fit this rig alone."""
    if not obj.pose:
        return
    rigs = {rig: {b.path_from_id() for b in rig.pose.bones} for rig in bpy.data.objects if rig.pose}
    unsure = 0
    for action in (action for action in bpy.data.actions if not action.library):
        for clip in (Clip(player, is_playing=False) for player in compat.stand_ins(action)):
            if clip.key not in edit.animation.users:
                bones = {found[0] for path in clip.by_path if (found := _BONE.match(path))}
                fitting = [rig for rig, own in rigs.items() if bones and bones <= own]
                if fitting == [obj]:
                    yield clip
                elif obj in fitting:
                    unsure += 1
    if unsure:
        edit.remarks.append(
            (
                Target(obj),
                f"fits {counted(unsure, 'unused action')}, left alone since another rig does too",
            )
        )


def _obstacles(
    target: Target, mode: str, clips: list[Clip], animation: Animation
) -> Iterator[Remark]:
    yield from obstacles.to_property(target, animation)
    if any(clip.curves(target, "rotation_mode") for clip in clips):
        yield target, "has keys on its rotation mode"
    if any(clip.is_layer and clip.is_playing and clip.curves(target) for clip in clips):
        yield target, "blends its action with others in the NLA, which depends on the mode"
    if not target.bone and target.mode != "AXIS_ANGLE":
        if any(clip.curves(target, f"delta_{target.property_name}") for clip in clips):
            yield target, "has an animated delta rotation"
        if mode == "AXIS_ANGLE" and to_axis_angle(target.delta())[1] > 1e-6:
            yield target, "has a delta rotation, which Axis Angle lacks"


def _set_mode(target: Target, mode: str) -> None:
    values = {property_for(mode): target.channel_rotation()}
    if not target.bone and mode != "AXIS_ANGLE":
        values[f"delta_{property_for(mode)}"] = np.array(target.delta())
    target.owner.rotation_mode = mode
    for name, q in values.items():
        setattr(target.owner, name, channels.first_row(q, mode).tolist())

"""A copy of a character, which an export may change as it likes."""

from __future__ import annotations

import math
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Context, Object

from ..._arrays import Array
from ...animation.curves import MERGED_WITHIN
from .. import compat
from ..scene import resting, ties
from ..scene.animation import Animation
from ..scene.clip import POINTS, Clip, played_by
from ..scene.keys import Channel, new_curve
from ..scene.targets import Target
from . import scratch


class _Resting(NamedTuple):
    """One property of a bone, or of the rig's object, while no clip plays."""

    bone_name: str
    property_name: str
    values: Array
    # Whether any clip keys it.
    is_keyed: bool


@dataclass
class StandIn:
    rig: Object
    # By the object that each is a copy of, the rig included.
    objects: dict[Object, Object]
    clips: dict[str, Clip] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    # The blocks that gave up their names, with those names.
    _lenders: list[tuple[ID, str]] = field(default_factory=list)

    def lend_name(self, block: ID, name: str, blocks: Any) -> None:
        """Give a copy that very name, which the block that has it gets back afterwards."""
        holder = blocks.get((name, None))
        if holder and holder != block:
            self._lenders.append((holder, name))
            holder.name = uuid.uuid4().hex
        block.name = name

    def return_names(self) -> None:
        for block, name in reversed(self._lenders):
            try:
                block.name = name
            except ReferenceError:  # it was another copy
                continue


@contextmanager
def copied(
    context: Context, rig: Object, clips: dict[str, Clip], animation: Animation
) -> Iterator[StandIn]:
    """With its skins and props, and with each clip on an NLA track of that name."""
    stand_in = None
    try:
        with scratch.temporary_data():
            members = dict.fromkeys([rig, *ties.skins_of(rig), *rig.children_recursive])
            wanted = [obj for obj in members if obj == rig or (obj.visible_get() and not obj.pose)]
            objects = {obj: _copy(context, obj) for obj in wanted}
            stand_in = StandIn(objects[rig], objects)
            for obj, copy in objects.items():
                _point_at_copies(copy, objects)
                stand_in.lend_name(copy, obj.name, bpy.data.objects)
                if obj != rig:
                    _leave_out_animation(stand_in, copy)
            _give_clips(stand_in, rig, clips, animation)
            yield stand_in
    finally:
        if stand_in:
            stand_in.return_names()


def _copy(context: Context, obj: Object) -> Object:
    copy = obj.copy()
    if obj.data:
        copy.data = obj.data.copy()
    context.scene.collection.objects.link(copy)
    copy.hide_viewport = copy.hide_select = False
    copy.quatwise_id = ""
    context.view_layer.update()
    for target in Target(copy).with_bones():
        for name in ("lock_location", "lock_rotation", "lock_scale"):
            setattr(target.owner, name, (False, False, False))
        target.owner.lock_rotation_w = False
    return copy


def _point_at_copies(copy: Object, objects: dict[Object, Object]) -> None:
    def redirect(holder: Any, *names: str) -> None:
        for name in names:
            if getattr(holder, name, None) in objects:
                setattr(holder, name, objects[getattr(holder, name)])

    inverse = copy.matrix_parent_inverse.copy()
    parent_type, parent_bone = copy.parent_type, copy.parent_bone
    redirect(copy, "parent")
    copy.parent_type, copy.parent_bone = parent_type, parent_bone
    copy.matrix_parent_inverse = inverse
    for modifier in copy.modifiers:
        redirect(modifier, "object")
    for target in Target(copy).with_bones():
        for constraint in target.owner.constraints:
            for holder in (constraint, *getattr(constraint, "targets", ())):
                redirect(holder, "target", "pole_target")
    for block in _animatable(copy):
        for curve in block.animation_data.drivers if block.animation_data else ():
            for variable in curve.driver.variables:
                for source in variable.targets:
                    redirect(source, "id")


def _animatable(obj: Object) -> list[Any]:
    return [block for block in (obj, getattr(obj.data, "shape_keys", None)) if block]


def _stop_playing(block: Any) -> None:
    if data := block.animation_data:
        data.use_tweak_mode, data.action = False, None
        while data.nla_tracks:
            data.nla_tracks.remove(data.nla_tracks[0])


def _leave_out_animation(stand_in: StandIn, copy: Object) -> None:
    """Only the armature's clips become takes. Shape keys that its bones drive still move."""
    for block in _animatable(copy):
        if any(clip.has_motion for clip in played_by(block)):
            what = f"'{copy.name}'" if block == copy else f"the shape keys of '{copy.name}'"
            stand_in.remarks.append(f"The keys of {what} are not in the file")
        _stop_playing(block)


def _give_clips(
    stand_in: StandIn, rig: Object, clips: dict[str, Clip], animation: Animation
) -> None:
    copy = stand_in.rig
    _stop_playing(copy)
    data = copy.animation_data or copy.animation_data_create()
    data.use_nla, copy.data.pose_position = True, "POSE"
    resting_values = list(_resting_values(rig, animation))
    for target in Target(copy).with_bones():
        for constraint in target.owner.constraints:
            if isinstance(constraint, bpy.types.ActionConstraint) and constraint.action:
                played = Clip(constraint.action, compat.slot_of(constraint)).copy()
                compat.assign(constraint, played.action, played.slot)
    for name, original in clips.items():
        clip = original.copy()
        stand_in.lend_name(clip.action, name, bpy.data.actions)
        for curve in clip.holder.fcurves:
            curve.lock = False
        for group in clip.holder.groups:
            group.lock = False
        first, last = original.frame_range
        _key_what_it_lacks(clip, copy, resting_values, first)
        action = clip.action
        if action.use_frame_range:
            first, last = action.frame_start, action.frame_end
        _move_earlier(clip, first)
        # Exporters sample whole frames, and would cut off a part of the last one.
        action.use_frame_range = True
        action.frame_range = 0, max(math.ceil(last - first - MERGED_WITHIN), 1)
        track = data.nla_tracks.new()
        strip = track.strips.new(name, 0, action)
        compat.assign(strip, action, clip.slot)
        track.name = strip.name = name
        strip.mute = True  # until the export, so that the rig stands still while it is prepared
        stand_in.clips[name] = Clip(clip.action, clip.slot)
    for bone_name, property_name, values, _ in resting_values:
        _target(copy, bone_name).set_values(property_name, values)


def _move_earlier(clip: Clip, frames: float) -> None:
    """Some exporters keep the time of the first key, and an engine would wait for it."""
    if not frames:
        return
    for curve in clip.holder.fcurves:
        channel = Channel(curve)
        for point in POINTS:
            moved = channel[point] - np.array([frames, 0], np.float32)
            compat.write_keys(curve.keyframe_points, point, moved.ravel())
    clip.action.update_tag()


def _target(rig: Object, bone_name: str) -> Target:
    return Target(rig, rig.pose.bones[bone_name] if bone_name else None)


def _resting_values(rig: Object, animation: Animation) -> Iterator[_Resting]:
    active = animation.active(rig)
    keyed_paths = {path for clip in animation.possible_clips(rig) for path in clip.curves_by_path}
    for target in Target(rig).with_bones():
        for name in ("location", target.property_name, "scale"):
            is_keyed = target.path(name) in keyed_paths
            values = target.values(name)
            if target.bone and is_keyed:
                values = resting.between_clips(animation, target, name)
            elif active:
                for index, curve in active.curves(target, name).items():
                    values[index] = curve.evaluate(active.frame_range[0])
            yield _Resting(target.bone.name if target.bone else "", name, values, is_keyed)


def _key_what_it_lacks(
    clip: Clip, rig: Object, resting_values: list[_Resting], frame: float
) -> None:
    """Or a take would show what the one before it left, or lose a pose that has no keys."""
    for bone_name, name, values, is_keyed in resting_values:
        target = _target(rig, bone_name)
        curves = clip.curves(target, name)
        if len(curves) == len(values):
            continue
        if is_keyed or (bone_name and (values != target.default(name)).any()):
            for index in set(range(len(values))) - curves.keys():
                new_curve(clip, target, name, index).keyframe_points.insert(frame, values[index])

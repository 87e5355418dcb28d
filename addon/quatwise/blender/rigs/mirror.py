"""Make a new action in which left and right are swapped."""

from __future__ import annotations

from collections.abc import Iterator

import bpy
import numpy as np
from bpy.types import Object

from ... import to_matrix
from ..._arrays import Array
from ...animation import channels, rebasing, sides
from .. import compat
from ..base import RefusalError
from ..scene.animation import Scope
from ..scene.clip import BONE_PATH, Clip
from ..scene.editing import Edit
from ..scene.remarks import Caution, Obstacle, refuse
from ..scene.targets import Target
from . import rebase, skeleton

# As a share of the figure's size.
_SYMMETRIC_WITHIN = 1e-3


def mirror(edit: Edit, rig: Object, scope: Scope) -> list[Clip]:
    """Returns the new clips."""
    originals, bones = edit.animation.clips(rig, scope), rig.pose.bones
    if not originals:
        raise RefusalError(f"'{rig.name}' has no such action", "choose one in the Action Editor")
    partners, rests = sides.partners(list(bones.keys())), skeleton.rest_matrices(rig)
    heads = np.array([[rests[name][:3, 3] for name in pair] for pair in partners.items()])
    if not partners or not np.ptp(heads, axis=1).any():
        cause = f"'{rig.name}' has no pair of left and right bones"
        raise RefusalError(cause, "name them as in Hand.L and Hand.R")
    normal, distance = sides.plane(heads[:, 0], heads[:, 1])
    refuse(_obstacles(rig, partners))
    edit.cautions += _cautions(rig, partners, normal, distance)
    changes = {}
    for bone in bones:
        source = skeleton.rest_of(bones[partners.get(bone.name, bone.name)], rests)
        changes[Target(rig, bone)] = rebasing.mirrored(
            source, skeleton.rest_of(bone, rests), normal
        )

    copies = [_with_sides_swapped(clip, rig, partners) for clip in originals]
    try:
        for clip in copies:
            rebase.plan(edit, changes | _of_the_object(edit, rig, clip, normal), [clip])
        edit.check(hold_others=False)
    except RefusalError:
        for clip in copies:
            bpy.data.actions.remove(clip.action)
        raise
    edit.write()
    _play(edit, rig, copies[0])
    return copies


def _obstacles(rig: Object, partners: dict[str, str]) -> Iterator[Obstacle]:
    bones = rig.pose.bones
    for name, other in partners.items():
        if bones[name].rotation_mode != bones[other].rotation_mode:
            cause = "has another rotation mode than its partner"
            yield Obstacle(Target(rig, bones[name]), cause, "use Convert Rotation Mode")
    if rig.library or (rig.animation_data and rig.animation_data.use_tweak_mode):
        yield Obstacle(
            Target(rig), "cannot be given another action", "make it local, and leave Tweak Mode"
        )


def _cautions(
    rig: Object, partners: dict[str, str], normal: Array, distance: float
) -> Iterator[Caution]:
    bones, size = rig.pose.bones, skeleton.size_of(rig)
    misses = {}
    for bone in bones:
        if bone.name not in partners and sides.has_a_side(bone.name):
            yield Caution(Target(rig, bone), "has no partner, and was mirrored onto itself")
            continue
        head = np.array(bone.bone.head_local)
        image = head - 2 * (head @ normal - distance) * normal
        misses[bone] = (
            np.linalg.norm(image - bones[partners.get(bone.name, bone.name)].bone.head_local) / size
        )
    for bone in sorted(misses, key=lambda own: -misses[own]):
        if misses[bone] > _SYMMETRIC_WITHIN:
            text = f"is not symmetric at rest, by up to {max(misses.values()):.1%} of the figure"
            yield Caution(Target(rig, bone), text)


def _with_sides_swapped(clip: Clip, rig: Object, partners: dict[str, str]) -> Clip:
    action = clip.action.copy()
    action.name, action.use_fake_user = f"{clip.action.name} Mirrored", True
    slot = (
        next(own for own in action.slots if own.handle == clip.slot.handle) if clip.slot else None
    )
    holder, bones = compat.curve_holder(action, slot), rig.pose.bones
    paths = {bones[a].path_from_id(): bones[b].path_from_id() for a, b in partners.items()}
    for curve in holder.fcurves:
        if (match := BONE_PATH.match(curve.data_path)) and match[0] in paths:
            curve.data_path = paths[match[0]] + curve.data_path[match.end() :]
    # Two groups cannot have one name, even for a moment.
    groups = [(group, partners[group.name]) for group in holder.groups if group.name in partners]
    for number, (group, _) in enumerate(groups):
        group.name = f"swapping {number}"
    for group, name in groups:
        group.name = name
    return Clip(action, slot)


def _of_the_object(edit: Edit, rig: Object, clip: Clip, normal: Array) -> rebase.Changes:
    """Its own path is mirrored in the figure's plane, as that stands on the first frame."""
    target, start = Target(rig), np.array(clip.frame_range[:1])
    rotation, location = (
        edit.curve_set(target, clip, name).sample(start) for name in ("", "location")
    )
    axes = to_matrix(channels.to_quaternions(rotation, target.mode))[0]
    outer, inner = rebasing.reflection(axes @ normal), rebasing.reflection(normal)
    return {target: rebasing.Rebasing(-outer, -inner, outer, location[0] - outer @ location[0])}


def _play(edit: Edit, rig: Object, clip: Clip) -> None:
    """The old action is kept, and leaves no pose behind on the side that the new one lacks."""
    if old := edit.animation.active(rig):
        old.action.use_fake_user = True
    for target in Target(rig).with_bones():
        for name in (target.property_name, "location", "scale"):
            if old and old.curves(target, name) and target.bone:
                setattr(target.owner, name, target.default(name).tolist())
            if clip.curves(target, name) or (old and old.curves(target, name)):
                edit.touch(target, name)
    compat.assign(rig.animation_data or rig.animation_data_create(), clip.action, clip.slot)

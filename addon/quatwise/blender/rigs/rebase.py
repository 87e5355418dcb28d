"""Give a change of basis to a target's keys in some clips, and to its present pose."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from bpy.types import Object

from ... import compose
from ..._arrays import Array
from ...animation import channels
from ...animation.rebasing import Rebasing, is_identity, under
from ..scene import obstacles, rekey, rotations
from ..scene.clip import Clip, played_by_constraints
from ..scene.editing import Edit
from ..scene.keys import CurveSet
from ..scene.remarks import Caution, Obstacle, refuse
from ..scene.targets import Target
from . import skeleton

Changes = dict[Target, Rebasing]
# A scale whose axes differ by less is even, as after a round trip through a file.
_EVEN_WITHIN = 3e-4


def every_clip(edit: Edit, rig: Object) -> list[Clip]:
    """Pose assets too, since they would no longer fit."""
    animation = edit.animation
    clips = [*animation.clips(rig), *played_by_constraints(rig), *animation.unused(rig)]
    return list({clip.key: clip for clip in reversed(clips) if clip.curves_by_path}.values())


def of_bones(
    rig: Object, new: dict[str, Array], of_armature: Array, turns: dict[str, Array]
) -> Changes:
    """For the new rest matrices. `turns` are those that bones' axes make in place."""
    old, changes = skeleton.rest_matrices(rig), {}
    for bone in rig.pose.bones:
        of_parent = turns.get(bone.parent.name, np.eye(3)) if bone.parent else None
        before, after = skeleton.rest_of(bone, old), skeleton.rest_of(bone, new)
        change = under(before, after, of_armature, of_parent, turns.get(bone.name, np.eye(3)))
        if change.turns or change.moves:
            changes[Target(rig, bone)] = change
    return changes


def _properties(target: Target, change: Rebasing) -> Iterator[str]:
    if change.turns:
        yield target.property_name
    # Blender ignores the location of a connected bone.
    if change.moves and not (target.bone and target.bone.bone.use_connect):
        yield "location"
    if change.is_askew or not is_identity(change.scale_map):
        yield "scale"


def plan(edit: Edit, changes: Changes, clips: list[Clip], keys_the_rest: bool = False) -> None:
    """With `keys_the_rest`, what a clip leaves at rest gets keys that keep it at the old rest."""
    parts: list[tuple[CurveSet, Rebasing]] = []
    found: list[Obstacle] = []
    for target, change in changes.items():
        for name in _properties(target, change):
            found += obstacles.to_property(target, edit.animation, name)
            found += _to_scale(target, change, target.values("scale")[None])
            for clip in clips:
                if clip.curves(target, name) or (
                    keys_the_rest and not _is_a_layer(edit, clip, target, name)
                ):
                    curve_set = edit.curve_set(target, clip, name)
                    curve_set.rest = target.default(name) if keys_the_rest else curve_set.rest
                    parts.append((curve_set, change))
                    found += _to_keys(curve_set, change, edit)
    refuse(found)
    for curve_set, change in edit.planning(parts):
        if curve_set.noun == "rotation":
            edit.plans.append(rotations.turned(curve_set, *change.sides, edit.scene_range))
        elif curve_set.noun == "location":
            edit.plans.append(rekey.mapped(curve_set, change.linear.T, change.shift))
        else:
            edit.plans.append(rekey.mapped(curve_set, change.scale_map.T, np.zeros(3)))


def _is_a_layer(edit: Edit, clip: Clip, target: Target, name: str) -> bool:
    """A clip for a few bones, over others. A key for any further bone would hide those."""
    is_partial = len(clip.bone_paths) < len(target.object.pose.bones) / 2
    if clip.is_pose_asset or not clip.bone_paths:
        return True
    if is_partial and clip.is_playing and edit.animation.is_in_strips(target, name, clip.level):
        text = f"is at the new rest if '{clip.action.name}' plays alone, since that is an NLA layer"
        edit.cautions.append(Caution(target, text))
        return True
    return False


def _to_keys(curve_set: CurveSet, change: Rebasing, edit: Edit) -> Iterator[Obstacle]:
    # Blending commutes with a change that leaves the rest pose at rest.
    keeps_rest = is_identity(change.left @ change.right) and not change.shift.any()
    is_linear = curve_set.noun != "rotation" or curve_set.target.mode == "QUATERNION"
    if keeps_rest and is_linear and change.scale_factor == 1:
        yield from obstacles.to_curves(curve_set)
    else:
        yield from obstacles.to_turning(curve_set, edit.animation)
    if curve_set.noun == "scale" and curve_set.channels:
        yield from _to_scale(curve_set.target, change, curve_set.sample(curve_set.frames))


def _to_scale(target: Target, change: Rebasing, scales: Array) -> Iterator[Obstacle]:
    if change.is_askew and (np.ptp(scales, axis=1) > _EVEN_WITHIN * np.abs(scales).max()).any():
        cause = "has an uneven scale, which other axes cannot express"
        yield Obstacle(target, cause, "make its scale even, or turn it by a quarter turn")


def new_poses(changes: Changes) -> dict[tuple[Target, str], Array]:
    """What the present values become. Ask before any key is written."""
    poses = {}
    for target, change in changes.items():
        for name in _properties(target, change):
            values = target.values(name)
            if name == "location":
                values = change.linear @ values + change.shift
            elif name != "scale":
                left, right = change.sides
                q = compose(left, target.channel_rotation(), right)
                values = channels.first_row(np.asarray(q), target.mode)
            else:
                values = change.scale_map @ values
            poses[target, name] = values
    return poses


def write(edit: Edit, poses: dict[tuple[Target, str], Array]) -> None:
    edit.write()
    for (target, name), values in poses.items():
        setattr(target.owner, name, values.tolist())
        edit.touch(target, name)

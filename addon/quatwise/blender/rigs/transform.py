"""Apply the armature object's transform to its bones, its keys and its children."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np
from bpy.types import Mesh, Object
from mathutils import Matrix

from ..._arrays import Array, snapped
from ...animation.rebasing import Rebasing, is_identity, scale_of
from ..base import RefusalError
from ..scene.clip import Clip, moves
from ..scene.editing import Edit
from ..scene.remarks import Obstacle, refuse
from ..scene.targets import Target
from . import dependents, rebase, skeleton


def apply(edit: Edit, rig: Object, location: bool, rotation: bool, scale: bool) -> bool:
    """Returns whether there was anything to apply."""
    if np.ptp(rig.scale[:]) > 1e-4 * max(rig.scale[:]) or min(rig.scale[:]) <= 0:
        cause = f"'{rig.name}' has an uneven or negative scale, which bones cannot take on"
        raise RefusalError(cause, "give it one scale for all three axes")
    place, turn, size = rig.matrix_basis.decompose()
    kept = Matrix.LocRotScale(
        None if location else place[:], None if rotation else turn, None if scale else size[:]
    )
    applied = snapped(np.linalg.inv(np.array(kept)) @ np.array(rig.matrix_basis), 1e-7)
    if is_identity(applied):
        return False
    factor, clips = scale_of(applied), rebase.every_clip(edit, rig)
    axes = applied[:3, :3] / factor
    scales = abs(factor - 1) > 1e-6
    refuse(
        [
            *_obstacles(rig, clips, location),
            *dependents.to_applying(rig, not is_identity(axes), scales),
        ]
    )

    shrink = np.diag([1 / factor] * 3 + [1])
    new = {name: applied @ rest @ shrink for name, rest in skeleton.rest_matrices(rig).items()}
    changes = rebase.of_bones(rig, new, applied, {})
    shift = -np.array(place[:]) * location
    changes[Target(rig)] = Rebasing(np.eye(3), axes.T, np.eye(3), shift, 1 / factor)
    rebase.plan(edit, changes, clips)
    edit.check(hold_others=False)
    poses = rebase.new_poses(changes)

    rig.data.transform(Matrix(applied.tolist()))
    rebase.write(edit, {key: snapped(values, 1e-6) for key, values in poses.items()})
    dependents.scale_distances(rig, factor)
    for bone in rig.pose.bones:
        bone.custom_shape_translation *= factor
        if not bone.use_custom_shape_bone_size:
            bone.custom_shape_scale_xyz *= factor
    for child in rig.children:
        _keep_in_place(child, rig, applied)
    edit.count_left_out([rig], "RIG")
    return True


def _obstacles(rig: Object, clips: list[Clip], location: bool) -> Iterator[Obstacle]:
    target = Target(rig)
    yield from skeleton.to_editing(rig)
    deltas = ("delta_location", "delta_scale", "delta_rotation_euler", "delta_rotation_quaternion")
    if any((target.values(name) != target.default(name)).any() for name in deltas):
        yield Obstacle(target, "has a delta transform", "clear it")
    for clip in clips:
        curves = [*clip.curves(target).values(), *clip.curves(target, "scale").values()]
        if location and any(map(moves, curves)):
            cause = f"turns about its origin in '{clip.action.name}', so that cannot be moved"
            yield Obstacle(target, cause, "untick Location")


def _keep_in_place(child: Object, rig: Object, applied: Array) -> None:
    bone = rig.data.bones.get(child.parent_bone) if child.parent_type == "BONE" else None
    if bone and not bone.use_relative_parent:
        applied = np.diag([scale_of(applied)] * 3 + [1])
    child.matrix_parent_inverse = Matrix(applied.tolist()) @ child.matrix_parent_inverse
    if not bone and _is_only_a_skin(child):  # so that it, too, is exported with no transform
        cast(Mesh, child.data).transform(
            child.matrix_parent_inverse @ child.matrix_basis, shape_keys=True
        )
        child.matrix_parent_inverse = child.matrix_basis = Matrix()


def _is_only_a_skin(obj: Object) -> bool:
    is_plain = not (obj.animation_data or obj.children or obj.constraints)
    is_skin = obj.type == "MESH" and {modifier.type for modifier in obj.modifiers} == {"ARMATURE"}
    return (
        is_plain and is_skin and not obj.matrix_basis.is_negative and not any(skeleton.to_data(obj))
    )

"""Give every key the change that was just posed by hand."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import conjugate, multiply, to_axis_angle
from ..._arrays import Array
from ...algebra import IDENTITY
from ...animation import channels
from ..base import RefusalError
from ..scene import obstacles, rekey, rotations
from ..scene.editing import Edit
from ..scene.keys import CurveSet
from ..scene.targets import Target

# Below this, a difference is the rounding of Blender's own evaluation.
_NOISE = 5e-5


def apply(edit: Edit, targets: list[Target], which: str, also_unkeyed: bool) -> None:
    """With `also_unkeyed`, a bone that the action does not key counts as posed from its rest."""
    animation = edit.animation
    if not any(animation.active(target.object) for target in targets):
        obstacles.refuse((Target(target.object), "has no active action") for target in targets)
    changes = {}
    for target in targets:
        if clip := animation.active(target.object):
            for name in (target.property_name, "location", "scale"):
                own = CurveSet(target, clip, name)
                is_posed_from_rest = (
                    also_unkeyed and own.noun == "rotation" and not animation.is_in_strips(target)
                )
                if not own.channels and is_posed_from_rest:
                    own.rest = target.default()
                if (
                    not animation.is_driven(target, name)
                    and (change := _change(edit.scene, own)) is not None
                ):
                    changes[target, name] = change
    if not changes:
        lines = ["the pose is the same as the keys; pose something first"]
        if edit.scene.tool_settings.use_keyframe_insert_auto:
            lines.append("Auto Keying keys each change at once, so turn it off")
        raise RefusalError(*lines)

    curve_sets = []
    for target, name in changes:
        is_keyed = any(
            clip.curves(target, name) for clip in animation.clips(target.object, "ACTIVE")
        )
        for clip in animation.clips(target.object, which):
            own = edit.curve_set(target, clip, name)
            if not own.channels and not is_keyed:
                own.rest = target.default(name)
            hides_strips = clip.is_playing and animation.is_in_strips(target, name, clip.level)
            if own.curves or not (hides_strips or clip.is_layer):
                curve_sets.append(own)
    obstacles.refuse(
        problem for own in curve_sets for problem in obstacles.to_turning(own, animation)
    )
    for own in edit.planning(curve_sets):
        edit.plans.append(_plan(own, changes[own.target, own.property_name], edit))
    edit.check()
    edit.write()


def _change(scene: Any, curve_set: CurveSet) -> Array | None:
    """From the keys to the pose: a turn in the parent's axes, a move or factors. None if alike."""
    target, data = curve_set.target, curve_set.target.object.animation_data
    frame = data.nla_tweak_strip_time_to_scene(scene.frame_current_final, invert=True)
    posed, keyed = target.values(curve_set.property_name), curve_set.rest.copy()
    for index, channel in curve_set.channels.items():
        if not channel.curve.mute:
            keyed[index] = channel.curve.evaluate(frame)
    if curve_set.noun == "rotation":
        new, old = channels.to_quaternions(np.array([posed, keyed]), target.mode)
        turn = multiply(new, conjugate(old))
        return turn * np.copysign(1, turn[3]) if to_axis_angle(turn)[1] > _NOISE else None
    differs = np.abs(posed - keyed) > _NOISE * np.maximum(np.abs(keyed), 0.1)
    if not differs.any():
        return None
    if curve_set.noun == "location":
        return np.where(differs, posed - keyed, 0)
    if not keyed[differs].all():
        raise RefusalError(f"{target.name} is keyed to a scale of zero on this frame")
    return np.divide(posed, keyed, out=np.ones(3), where=differs)


def _plan(curve_set: CurveSet, change: Array, edit: Edit) -> rekey.Rekeying:
    if curve_set.noun == "rotation":
        return rotations.turned(curve_set, change, np.array(IDENTITY), edit.scene_range)
    if curve_set.noun == "location":
        return rekey.mapped(curve_set, np.eye(3), change)
    return rekey.mapped(curve_set, np.diag(change), np.zeros(3))

"""What a channel holds while the action that plays does not key it.

Blender leaves such a channel where the last action put it, so its present value may be stale.
"""

from __future__ import annotations

import math

import bpy
import numpy as np

from ..._arrays import Array
from ..scene.animation import Animation
from ..scene.clip import Clip, moves
from ..scene.targets import Target
from .keys import CurveSet

# As close as Blender's own evaluation of a curve comes to ours.
_SAME_WITHIN = 5e-6
_MOST_FRAMES_SEARCHED = 100_000


def values(animation: Animation, target: Target, clip: Clip, property_name: str) -> Array:
    """A value for each channel of the property, for where this clip has no curve."""
    present = target.values(property_name)
    if len(clip.curves(target, property_name)) == len(present):
        return present
    if clip.is_active:
        # An object's transform is also its place in the scene, so what is seen counts.
        if not target.bone or animation.is_in_strips(target, property_name):
            return present
        is_left_over = left_by_other_actions(animation, target, clip, property_name)
    else:
        is_left_over = _keyed_by_other_actions(animation, target, clip, property_name)
    return np.where(is_left_over, target.default(property_name), present)


def never_keyed(animation: Animation, target: Target, property_name: str) -> Array:
    """For each channel, whether no action keys it, so that its present value shows in them all."""
    is_posed = target.values(property_name) != target.default(property_name)
    is_unkeyed = np.ones(len(is_posed), bool)
    path = target.path(property_name)
    for clip in animation.possible_clips(target.object):
        if not is_unkeyed.any():
            break
        keyed = [index for index in clip.curves_by_path.get(path, ()) if index < len(is_unkeyed)]
        # Another rig's action did not leave this pose, so here it matters whose the clip is.
        decides = keyed and (is_unkeyed & is_posed)[keyed].any()
        if not decides or animation.ownership.may_hold(target.object, clip):
            is_unkeyed[keyed] = False
    return is_unkeyed


def between_clips(animation: Animation, target: Target, property_name: str) -> Array:
    """A bone's channels before any clip plays: as posed by hand, but at rest where one has keys."""
    is_unkeyed = never_keyed(animation, target, property_name)
    return np.where(is_unkeyed, target.values(property_name), target.default(property_name))


def left_by_other_actions(
    animation: Animation, target: Target, clip: Clip, property_name: str
) -> Array:
    """For each channel, whether it has a value that another action gives it on some frame."""
    present = target.values(property_name)
    tolerance = _SAME_WITHIN * np.maximum(np.abs(present), 1)
    is_stale = np.zeros(len(present), bool)
    if np.array_equal(present, target.default(property_name)):
        return is_stale
    for other in _others(animation, target, clip):
        curve_set = CurveSet(target, other, property_name)
        if not curve_set.channels:
            continue
        is_same = np.abs(curve_set.sample(_frames_shown(curve_set)) - present) <= tolerance
        if curve_set.noun == "rotation":  # its channels mean something only together
            is_same &= is_same.all(axis=1, keepdims=True)
        keyed = list(curve_set.channels)
        is_stale[keyed] |= is_same.any(axis=0)[keyed]
    return is_stale


def _keyed_by_other_actions(
    animation: Animation, target: Target, clip: Clip, property_name: str
) -> Array:
    """The NLA and the exporters reset such channels to their defaults."""
    present = target.values(property_name)
    is_keyed = np.zeros(len(present), bool)
    for other in _others(animation, target, clip):
        for index, curve in other.curves(target, property_name).items():
            # An FBX import keys the place of an object that stands still.
            is_placement = not target.bone and not moves(curve)
            if index < len(present):
                is_keyed[index] |= not (is_placement and curve.evaluate(0) == present[index])
    return is_keyed


def _others(animation: Animation, target: Target, clip: Clip) -> list[Clip]:
    return [other for other in animation.possible_clips(target.object) if other.key != clip.key]


def _frames_shown(curve_set: CurveSet) -> Array:
    """Where the playhead may have stood when the person switched to another action."""
    scene = bpy.context.scene
    first = math.floor(min(curve_set.frames[0], scene.frame_start))
    last = math.ceil(max(curve_set.frames[-1], scene.frame_end))
    whole_frames = np.arange(first, min(last, first + _MOST_FRAMES_SEARCHED) + 1)
    return np.concatenate([whole_frames, curve_set.frames, [scene.frame_current_final]])

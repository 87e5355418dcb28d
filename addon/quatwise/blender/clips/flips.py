"""Remove sign flips between neighbouring quaternion keys."""

from __future__ import annotations

import numpy as np

from ...animation import channels
from ..scene import obstacles, rekey
from ..scene.animation import Animation
from ..scene.editing import Edit
from ..scene.keys import POINTS, CurveSet
from ..scene.targets import Target

_NAME = "rotation_quaternion"


def fix(edit: Edit, targets: list[Target], which: str) -> tuple[int, str]:
    """Returns how many flips there were and, if no keys could have any, why not."""
    animation = edit.animation
    found = (
        edit.curve_set(t, clip, _NAME) for t in targets for clip in animation.clips(t.object, which)
    )
    curve_sets = [own for own in found if own.channels]
    flips, problems = {}, []
    for own in edit.planning(curve_sets):
        plan, count = _unflipped(own)
        if count:
            flips[own.clip.key, own.path] = count
            edit.plans.append(plan)
            problems += [*obstacles.to_property(own.target, animation), *obstacles.to_curves(own)]
    obstacles.refuse(problems)
    edit.check()
    edit.write()
    return sum(flips.values()), "" if curve_sets else _why_nothing(targets, animation)


def _why_nothing(targets: list[Target], animation: Animation) -> str:
    pairs = [(target, clip) for target in targets for clip in animation.clips(target.object)]
    if any(clip.curves(target, _NAME) for target, clip in pairs):
        return "The quaternion keys are only in NLA strips; set Actions to All"
    if any(clip.curves(target) for target, clip in pairs):
        return "The rotation keys are Euler or axis-angle, which have no sign to flip"
    return "Nothing selected has rotation keys"


def _unflipped(curve_set: CurveSet) -> tuple[rekey.Rekeying, int]:
    """The curve set with no sign flips between neighbouring keys, and how many it had."""
    values = (
        curve_set.heights("co") if curve_set.shares_frames else curve_set.sample(curve_set.frames)
    )
    signs = channels.continuous_signs(values)[:, None]
    flips = int(np.count_nonzero(np.diff(signs, axis=0)))
    changing = [
        index
        for index in range(4)
        if flips and (index in curve_set.channels or curve_set.rest[index])
    ]
    if curve_set.shares_frames:
        heights = {point: curve_set.heights(point) * signs for point in POINTS}
        return rekey.Rekeying(
            curve_set, {i: rekey.with_heights(curve_set, i, heights) for i in changing}
        ), flips
    return rekey.Rekeying(
        curve_set,
        {i: rekey.smooth(curve_set, i, curve_set.frames, values * signs) for i in changing},
    ), flips

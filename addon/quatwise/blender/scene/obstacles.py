"""Reasons why a target cannot be turned right, found before anything changes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..base import RefusalError
from .animation import Animation
from .keys import CurveSet, modifier_settings
from .targets import Target

# These only change which frame is looked up, so they commute with turning the values.
_TIME_MODIFIERS = ("CYCLES", "STEPPED")


def refuse(problems: Iterable[tuple[Target, str]]) -> None:
    if lines := [f"{target.name} {problem}" for target, problem in problems]:
        raise RefusalError(*lines)


def to_rotation(target: Target, animation: Animation) -> Iterator[str]:
    owner, override = target.owner, target.object.override_library
    if target.object.library or (override and override.is_system_override):
        yield "is linked from another file"
    four_channels = target.property_name != "rotation_euler"
    if any(owner.lock_rotation) or (
        four_channels and owner.lock_rotations_4d and owner.lock_rotation_w
    ):
        yield "has a locked rotation channel"
    if animation.is_driven(target):
        yield "has a driver on its rotation"
    if not np.isfinite(target.values()).all():
        yield "has a rotation that is not a number"


def to_curves(target: Target, animation: Animation, property_name: str = "") -> Iterator[str]:
    curves = list(animation.curves(target, property_name).values())
    if not curves:
        return
    action = target.object.animation_data.action
    if action.library or action.override_library:
        yield f"plays the action '{action.name}', which is linked from another file"
    for curve in curves:
        if curve.lock or (curve.group and curve.group.lock):
            yield "has a locked rotation curve"
        if curve.mute or (curve.group and getattr(curve.group, "mute", False)):
            yield "has a muted rotation curve"
        if curve.sampled_points:
            yield "has a rotation curve baked to samples"
        for modifier in curve.modifiers:
            if not modifier.mute and modifier.type not in _TIME_MODIFIERS:
                yield f"has a {modifier.type.title()} modifier on a rotation curve"
    timings = [_timing(curve) for curve in curves if curve.keyframe_points]
    if any(timing != timings[0] for timing in timings):
        yield "has rotation curves whose modifiers or cycles differ"


def _timing(curve: Any) -> tuple[Any, ...]:
    settings = modifier_settings(curve)
    cycles = any(kind == "CYCLES" for kind, _ in settings)
    return settings, cycles and tuple(curve.range())


def to_action(target: Target, animation: Animation, space: str) -> Iterator[str]:
    yield from to_curves(target, animation)
    data = target.object.animation_data
    if animation.curves(target) and (
        data.action_blend_type != "REPLACE" or data.action_influence < 1
    ):
        yield "blends its action with others in the NLA"
    if not animation.curves(target) and animation.is_in_strips(target):
        yield "is animated by NLA strips, with no active action for its rotation"
    if animation.changes(target, "rotation_mode"):
        yield "has an animated rotation mode"
    if space != "LOCAL" and animation.changes(target, f"delta_{target.property_name}"):
        yield "has an animated delta rotation; use Local space"
    advice = "use Parent or Local space"
    for link in (target, *target.ancestors()) if space == "WORLD" else ():
        if link.follows_geometry and link.object.parent_type != "VERTEX":
            yield f"follows the geometry of '{link.object.parent.name}'; {advice}"
        elif link != target and _turns_over_time(link, animation):
            yield f"is under the animated or constrained parent {link.name}; {advice}"


def _turns_over_time(target: Target, animation: Animation) -> bool:
    names = (target.property_name, f"delta_{target.property_name}", "scale", "delta_scale")
    return target.has_constraints() or any(animation.changes(target, name) for name in names)


def to_sharing(group: list[CurveSet], animation: Animation) -> Iterator[tuple[Target, str]]:
    """`group` is all the chosen curve sets that play one set of curves."""
    target, included = group[0].target, {curve_set.target.object for curve_set in group}
    action = target.object.animation_data.action.name
    for obj in animation.users(target):
        if obj not in included:
            yield target, f"shares the action '{action}' with '{obj.name}', which would change too"

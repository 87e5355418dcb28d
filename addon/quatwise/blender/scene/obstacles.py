"""Reasons why a target cannot be changed right, found before anything changes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ... import to_euler
from ..._arrays import Array
from ...animation import channels
from ..base import RefusalError
from .animation import TIME_MODIFIERS, Animation
from .keys import CurveSet, modifier_settings
from .targets import Target

_UNCHANGED_WITHIN = 2e-5
# A target, and the rest of a sentence about it.
Remark = tuple[Target, str]


def sentences(remarks: Iterable[Remark]) -> list[str]:
    """One for each cause, which names the first target and counts the others."""
    by_cause: dict[str, dict[Target, None]] = {}
    for target, cause in remarks:
        by_cause.setdefault(cause, {})[target] = None
    return [
        f"{first.name} (and {len(others):,} more) {cause}" if others else f"{first.name} {cause}"
        for cause, (first, *others) in by_cause.items()
    ]


def refuse(problems: Iterable[Remark]) -> None:
    if lines := sentences(problems):
        raise RefusalError(*lines)


def to_property(target: Target, animation: Animation, property_name: str = "") -> Iterator[Remark]:
    override = target.object.override_library
    noun = (property_name or target.property_name).partition("_")[0]
    if target.object.library or (override and override.is_system_override):
        yield target, "is linked from another file"
    if animation.is_driven(target, property_name):
        yield target, f"has a driver on its {noun}"
    if not np.isfinite(target.values(property_name)).all():
        yield target, f"has a {noun} that is not a number"


def to_action(target: Target, action: Any) -> Iterator[Remark]:
    if action.library or action.override_library:
        yield target, f"plays '{action.name}', which is linked from another file"


def to_curves(curve_set: CurveSet) -> Iterator[Remark]:
    target, noun, curves = curve_set.target, curve_set.noun, curve_set.curves.values()
    yield from to_action(target, curve_set.clip.action)
    for curve in curves:
        if curve.mute or (curve.group and getattr(curve.group, "mute", False)):
            yield target, f"has a muted {noun} curve"
        if curve.sampled_points:
            yield target, f"has a {noun} curve baked to samples"
        for modifier in curve.modifiers:
            if not modifier.mute and modifier.type not in TIME_MODIFIERS:
                yield target, f"has a {modifier.type.title()} modifier on a {noun} curve"
    timings = [_timing(curve) for curve in curves if curve.keyframe_points]
    if any(timing != timings[0] for timing in timings):
        yield target, f"has {noun} curves whose modifiers or cycles differ"


def _timing(curve: Any) -> tuple[Any, ...]:
    settings = modifier_settings(curve)
    cycles = any(kind == "CYCLES" for kind, _ in settings)
    return settings, cycles and tuple(curve.range())


def to_turning(curve_set: CurveSet, animation: Animation) -> Iterator[Remark]:
    """All that keeps a property's keys in one clip from being given a fixed change."""
    target = curve_set.target
    yield from to_property(target, animation, curve_set.property_name)
    yield from to_curves(curve_set)
    if curve_set.clip.is_layer:
        yield target, "blends its action with others in the NLA"
    if curve_set.noun == "rotation" and animation.changes(target, "rotation_mode"):
        yield target, "has an animated rotation mode"


def is_locked(curve: Any) -> bool:
    return bool(curve.lock or (curve.group and curve.group.lock))


def has_locks(target: Target, noun: str) -> bool:
    owner = target.owner
    return any(getattr(owner, f"lock_{noun}")) or (noun == "rotation" and owner.lock_rotation_w)


def to_locks(target: Target, noun: str, old: Array, new: Array) -> Iterator[Remark]:
    """`old` and `new` are rows of the channels' values."""
    owner, locks = target.owner, list(getattr(target.owner, f"lock_{noun}"))
    change = new - old
    if noun == "rotation" and old.shape[1] == 4:
        if owner.lock_rotations_4d:
            locks.insert(0, owner.lock_rotation_w)
        else:  # Blender then locks the XYZ Euler angles
            before, after = (channels.to_quaternions(rows, target.mode) for rows in (old, new))
            angles = to_euler(before)
            change = channels.nearest_euler(to_euler(after), angles) - angles
    if (np.abs(change[:, locks]) > _UNCHANGED_WITHIN * max(np.abs(old).max(), 1)).any():
        yield target, f"has a locked {noun} channel that would change"

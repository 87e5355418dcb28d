"""Find the clips that animate a target, and who else plays them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy

from .. import compat
from .targets import Target

Curves = dict[int, Any]
# These only change which frame is looked up, so they commute with changing the values.
TIME_MODIFIERS = ("CYCLES", "STEPPED")


@dataclass(eq=False)
class Clip:
    """One action, or one slot of it, as an object plays it."""

    # The AnimData, NLA strip or constraint that names the action.
    player: Any
    # Its NLA track's place from the bottom; the active action is above them all.
    level: float = math.inf
    # False if it is muted or stashed.
    is_playing: bool = True
    # True if it adds to what is below it, and does not replace it.
    is_layer: bool = False

    @property
    def action(self) -> Any:
        return self.player.action

    @cached_property
    def key(self) -> tuple[Any, int | None]:
        return self.action, compat.slot_handle(self.player)

    @cached_property
    def holder(self) -> Any:
        return compat.curve_holder(self.player)

    @cached_property
    def by_path(self) -> dict[str, Curves]:
        paths: dict[str, Curves] = {}
        for curve in self.holder.fcurves if self.holder else ():
            paths.setdefault(curve.data_path, {})[curve.array_index] = curve
        return paths

    @cached_property
    def range(self) -> tuple[float, float]:
        ranges = [curve.range() for curves in self.by_path.values() for curve in curves.values()]
        return min(first for first, _ in ranges), max(last for _, last in ranges)

    def curves(self, target: Target, property_name: str = "") -> Curves:
        return self.by_path.get(target.path(property_name), {})


class Animation:
    """Indexes built once for an operator's run, so that a whole rig costs one pass."""

    def __init__(self) -> None:
        self._clips: dict[Any, list[Clip]] = {}
        self._driven: dict[Any, set[str]] = {}

    def clips(self, obj: Any, which: str = "ALL") -> list[Clip]:
        """The active action first, if it has curves; then, for ALL, each other one in the NLA."""
        if obj not in self._clips:
            found: dict[Any, Clip] = {}
            for clip in sorted(played_by(obj), key=lambda clip: not clip.is_playing):
                if clip.by_path:
                    found.setdefault(clip.key, clip)
            self._clips[obj] = list(found.values())
        return [c for c in self._clips[obj] if which == "ALL" or c.player == obj.animation_data]

    def active(self, obj: Any) -> Clip | None:
        return next(iter(self.clips(obj, "ACTIVE")), None)

    def is_driven(self, target: Target, property_name: str = "") -> bool:
        obj = target.object
        if obj not in self._driven:
            drivers = obj.animation_data.drivers if obj.animation_data else ()
            self._driven[obj] = {driver.data_path for driver in drivers if not driver.mute}
        return target.path(property_name) in self._driven[obj]

    def is_in_strips(
        self, target: Target, property_name: str = "", below: float = math.inf
    ) -> bool:
        return any(
            clip.is_playing and clip.level < below and clip.curves(target, property_name)
            for clip in self.clips(target.object)
        )

    def changes(self, target: Target, property_name: str) -> bool:
        """Whether the property may differ from one frame to another."""
        if not hasattr(target.owner, property_name):
            return False
        active = self.active(target.object)
        return (
            self.is_driven(target, property_name)
            or self.is_in_strips(target, property_name)
            or any(map(moves, active.curves(target, property_name).values() if active else ()))
        )

    @cached_property
    def users(self) -> dict[Any, list[Any]]:
        """By a clip's key, every object that plays it."""
        users: dict[Any, list[Any]] = {}
        for obj in bpy.data.objects:
            for clip in (*played_by(obj), *played_by_constraints(obj)):
                users.setdefault(clip.key, []).append(obj)
        return users


def played_by(obj: Any) -> Iterator[Clip]:
    if not (data := obj.animation_data):
        return
    if data.action:
        yield Clip(data, is_layer=data.action_blend_type != "REPLACE" or data.action_influence < 1)
    solo = any(track.is_solo for track in data.nla_tracks)
    for level, track in enumerate(data.nla_tracks):
        is_on = data.use_nla and (track.is_solo if solo else not track.mute)
        yield from _in_strips(track.strips, level, is_on, is_layer=False)


def _in_strips(strips: Any, level: int, is_playing: bool, is_layer: bool) -> Iterator[Clip]:
    """A meta strip has no action of its own, and may hold more of its kind."""
    for strip in strips:
        state = is_playing and not strip.mute, is_layer or strip.blend_type != "REPLACE"
        if strip.action:
            yield Clip(strip, level, *state)
        yield from _in_strips(strip.strips, level, *state)


def played_by_constraints(obj: Any) -> Iterator[Clip]:
    for owner in (obj, *(obj.pose.bones if obj.pose else ())):
        for constraint in owner.constraints:
            if constraint.type == "ACTION" and constraint.action:
                yield Clip(constraint, is_playing=False)


def moves(curve: Any) -> bool:
    if curve.mute:
        return False
    first = curve.keyframe_points[0].co[1] if curve.keyframe_points else 0
    noise = 1e-6 * max(abs(first), 1)
    return (
        any(modifier.type not in TIME_MODIFIERS for modifier in curve.modifiers)
        or bool(curve.sampled_points)
        or any(
            abs(point[1] - first) > noise
            for key in curve.keyframe_points
            for point in (key.co, key.handle_left, key.handle_right)
        )
    )

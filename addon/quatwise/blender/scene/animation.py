"""Find the curves that animate a target, and who else plays them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import bpy

from .. import compat
from .targets import Target


class Animation:
    """Indexes built once for an operator's run, so that a whole rig costs one pass."""

    def __init__(self) -> None:
        self._indexes: dict[tuple[Any, str], dict[str, dict[int, Any]]] = {}
        self._changes: dict[tuple[Target, str], bool] = {}

    def _index(self, obj: Any, source: str) -> dict[str, dict[int, Any]]:
        if (obj, source) not in self._indexes:
            index = self._indexes[obj, source] = {}
            for curve in _curves(obj.animation_data, source) if obj.animation_data else ():
                index.setdefault(curve.data_path, {})[curve.array_index] = curve
        return self._indexes[obj, source]

    def curves(self, target: Target, property_name: str = "") -> dict[int, Any]:
        """The active action's curves for a property, by channel."""
        return self._index(target.object, "action").get(target.path(property_name), {})

    def is_driven(self, target: Target, property_name: str = "") -> bool:
        return target.path(property_name) in self._index(target.object, "drivers")

    def is_in_strips(self, target: Target, property_name: str = "") -> bool:
        return target.path(property_name) in self._index(target.object, "strips")

    def changes(self, target: Target, property_name: str) -> bool:
        """Whether the property may differ from one frame to another."""
        if not hasattr(target.owner, property_name):
            return False
        if (target, property_name) not in self._changes:
            self._changes[target, property_name] = (
                self.is_driven(target, property_name)
                or self.is_in_strips(target, property_name)
                or any(map(_moves, self.curves(target, property_name).values()))
            )
        return self._changes[target, property_name]

    @cached_property
    def _users(self) -> dict[tuple[Any, int | None], list[Any]]:
        users: dict[tuple[Any, int | None], list[Any]] = {}
        for obj in bpy.data.objects:
            bones = obj.pose.bones if obj.pose else ()
            players = [
                c for owner in (obj, *bones) for c in owner.constraints if c.type == "ACTION"
            ]
            if data := obj.animation_data:
                players += [data, *(strip for track in data.nla_tracks for strip in track.strips)]
            for player in players:
                users.setdefault(played_by(player), []).append(obj)
        return users

    def users(self, target: Target) -> list[Any]:
        """Every object that plays the same action, and the same slot of it."""
        return self._users[played_by(target.object.animation_data)]


def played_by(player: Any) -> tuple[Any, int | None]:
    return player.action, compat.slot_handle(player)


def _curves(data: Any, source: str) -> Iterator[Any]:
    if source == "action":
        yield from compat.fcurves(data)
    elif source == "drivers":
        yield from (driver for driver in data.drivers if not driver.mute)
    elif data.use_nla:
        for strip in (s for track in data.nla_tracks if not track.mute for s in track.strips):
            yield from (
                compat.fcurves(strip) if not strip.mute and strip.action != data.action else ()
            )


def _moves(curve: Any) -> bool:
    if curve.mute:
        return False
    first = curve.keyframe_points[0].co[1] if curve.keyframe_points else 0
    return bool(curve.modifiers or curve.sampled_points) or any(
        abs(point[1] - first) > 1e-6
        for key in curve.keyframe_points
        for point in (key.co, key.handle_left, key.handle_right)
    )

"""Everything that differs between Blender versions."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import bpy

from .._arrays import Array


def _lacks_bulk_access(name: str) -> bool:
    """In 3.4, foreach_get and foreach_set silently do nothing to handle types."""
    return name.endswith(("left_type", "right_type")) and bpy.app.version < (4, 2)


def key_enum_items(name: str) -> Any:
    return bpy.types.Keyframe.bl_rna.properties[name].enum_items


def read_keys(points: Any, name: str, out: Array) -> None:
    if _lacks_bulk_access(name):
        codes = {item.identifier: item.value for item in key_enum_items(name)}
        out[:] = [codes[getattr(point, name)] for point in points]
    else:
        points.foreach_get(name, out)


def write_keys(points: Any, name: str, values: Array) -> None:
    if _lacks_bulk_access(name):
        items = {item.value: item.identifier for item in key_enum_items(name)}
        for point, value in zip(points, values.tolist(), strict=True):
            setattr(point, name, items[value])
    else:
        points.foreach_set(name, values)


def slot_handle(user: Any) -> int | None:
    """Which slot of its action an AnimData, NLA strip or constraint plays; None before 4.4."""
    return getattr(user, "action_slot_handle", None)


def curve_holder(player: Any) -> Any:
    """What has the `fcurves` and `groups` that a player uses: its action, a channel bag or None."""
    if not player or not player.action:
        return None
    if slot_handle(player) is None or getattr(player.action, "is_action_legacy", False):
        return player.action if hasattr(player.action, "fcurves") else None
    strips = (strip for layer in player.action.layers for strip in layer.strips)
    bags = (strip.channelbag(player.action_slot) for strip in strips if player.action_slot)
    return next((bag for bag in bags if bag), None)


def stand_ins(action: Any) -> list[Any]:
    """A player for each slot of an action that nothing need play."""
    if not hasattr(action, "slots"):
        return [SimpleNamespace(action=action)]
    return [
        SimpleNamespace(action=action, action_slot=s, action_slot_handle=s.handle)
        for s in action.slots
    ]

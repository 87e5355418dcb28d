"""Set the present rotation of targets, and key it if Auto Keying is on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..._arrays import Array
from . import obstacles
from .animation import Animation
from .obstacles import Remark
from .targets import Target


def obstacles_to(context: Any, target: Target, animation: Animation) -> Iterator[Remark]:
    yield from obstacles.to_property(target, animation)
    if _is_auto_keyed(context, target, animation) and (clip := animation.active(target.object)):
        yield from obstacles.to_action(target, clip.action)
        if any(map(obstacles.is_locked, clip.curves(target).values())):
            yield target, "has a locked rotation curve, which Auto Keying would change"


def locks_against(target: Target, q: Array) -> Iterator[Remark]:
    if obstacles.has_locks(target, "rotation"):
        yield from obstacles.to_locks(
            target, "rotation", target.values()[None], target.channels_for(q)[None]
        )


def auto_key(context: Any, targets: list[Target], animation: Animation) -> int:
    """Returns how many were keyed."""
    tools, keyed = context.scene.tool_settings, 0
    options = {"INSERTKEY_REPLACE"} if tools.auto_keying_mode == "REPLACE_KEYS" else set()
    # Asked first, since the answer for one changes once another has made an action.
    for target in [t for t in targets if _is_auto_keyed(context, t, animation)]:
        details = {
            "group": target.group_name,
            "options": options,
            "frame": context.scene.frame_float,
        }
        keyed += target.owner.keyframe_insert(target.property_name, **details)
    return keyed


def _is_auto_keyed(context: Any, target: Target, animation: Animation) -> bool:
    tools = context.scene.tool_settings
    if not tools.use_keyframe_insert_auto:
        return False
    if (
        context.preferences.edit.use_keyframe_insert_available
        or tools.auto_keying_mode == "REPLACE_KEYS"
    ):
        clip = animation.active(target.object)
        return bool(clip and clip.curves(target))
    return True

"""Curves can be mixed only if they repeat alike. Find the timing that they can share."""

from __future__ import annotations

from collections.abc import Iterable

from ..base import RefusalError
from ..scene.clip import moves
from ..scene.targets import SAME_WITHIN
from .keys import Channel, CurveSet, Modifier, modifiers_of

_CYCLE_MODES = ("mode_before", "mode_after")


def aligned(curve_set: CurveSet, indices: Iterable[int] | None = None) -> CurveSet:
    """Those channels alone, modelled on one whose modifiers give each the motion that it has."""
    chosen = set(curve_set.channels if indices is None else indices)
    channels = {index: channel for index, channel in curve_set.channels.items() if index in chosen}
    if len({repr(_timing(channel)) for channel in channels.values()}) < 2:
        return curve_set.with_channels(channels, curve_set.rest)

    moving = {index: channel for index, channel in channels.items() if moves(channel.curve)}
    rest = curve_set.rest.copy()
    for index in channels.keys() - moving.keys():
        rest[index] = channels[index]["co"][0, 1]
    # A curve that ends where it began repeats alike with or without an offset, so it gives way.
    moving = dict(sorted(moving.items(), key=lambda item: _closes(item[1])))
    group = curve_set.with_channels(moving, rest)
    if not all(_repeats_like(channel, group.model) for channel in moving.values()):
        raise RefusalError(
            f"{curve_set.target.name} has {curve_set.noun} curves whose modifiers or cycles differ",
            "give them the same modifiers, and the same first and last frame",
        )
    return group


def _timing(channel: Channel) -> tuple[list[Modifier], tuple[float, ...]]:
    modifiers = modifiers_of(channel.curve)
    has_cycles = any(modifier.kind == "CYCLES" for modifier in modifiers)
    return modifiers, tuple(channel.frames[[0, -1]]) if has_cycles else ()


def _closes(channel: Channel) -> bool:
    heights = channel["co"][:, 1]
    return bool(abs(heights[-1] - heights[0]) <= SAME_WITHIN * max(abs(heights).max(), 1))


def _repeats_like(channel: Channel, model: Channel) -> bool:
    timings = _timing(channel), _timing(model)
    if _closes(channel):
        for modifiers, _ in timings:
            for modifier in modifiers:
                for side in _CYCLE_MODES:
                    if modifier.settings.get(side) == "REPEAT_OFFSET":
                        modifier.settings[side] = "REPEAT"
    return timings[0] == timings[1]

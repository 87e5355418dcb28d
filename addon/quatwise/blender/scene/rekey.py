"""Work out the keys of a turned or unflipped curve set. Nothing here changes Blender's data."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ... import compose, from_wxyz, to_wxyz
from ..._arrays import Array
from ...animation import channels, curves
from ..base import RefusalError
from .keys import HANDLE_TYPES, POINTS, CurveSet, Keys, code

MOST_FRAMES = 1_000_000
MOTION_KEPT_WITHIN = math.radians(0.01)
# A difference d between quaternions is a turn of 2 d; the rest is margin for what is not sampled.
_FIT_TOLERANCE = MOTION_KEPT_WITHIN / 6


@dataclass(frozen=True)
class Rekeying:
    curve_set: CurveSet
    keys: dict[int, Keys]
    extrapolation: str | None = None
    warning: str | None = None

    def write(self) -> None:
        self.curve_set.write(self.keys, self.extrapolation)


def turned(
    curve_set: CurveSet, left: Array, right: Array, keep_types: bool, scene_range: tuple[int, int]
) -> Rekeying:
    """The curve set whose rotation is left · r · right wherever it was r."""
    if not all(np.isfinite(channel["co"]).all() for channel in curve_set.channels.values()):
        raise RefusalError(f"{curve_set.target.name} has a key that is not a number")
    if curve_set.target.mode != "QUATERNION":
        return _baked(curve_set, left, right, scene_range)
    # The product is linear in r, so it maps handles just as it maps keys.
    mixing = to_wxyz(compose(left, from_wxyz(np.eye(4)), right))
    if not _can_mix_key_by_key(curve_set):
        return _refitted(curve_set, mixing, keep_types)
    heights = {point: curve_set.heights(point) @ mixing for point in POINTS}
    free = not keep_types and curve_set.uses("BEZIER").any()
    keys = {index: _with_heights(curve_set, index, heights) for index in range(4)}
    return Rekeying(curve_set, {i: _freed(own) if free else own for i, own in keys.items()})


def unflipped(curve_set: CurveSet) -> tuple[Rekeying, int]:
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
        return Rekeying(
            curve_set, {i: _with_heights(curve_set, i, heights) for i in changing}
        ), flips
    return Rekeying(
        curve_set, {i: _smooth(curve_set, i, curve_set.frames, values * signs) for i in changing}
    ), flips


def _with_heights(curve_set: CurveSet, index: int, heights: dict[str, Array]) -> Keys:
    channel = curve_set.channel(index)
    points = {
        name: np.column_stack([channel[name][:, 0], heights[name][:, index]]) for name in POINTS
    }
    return curve_set.existing(index) | points


def _freed(keys: Keys) -> Keys:
    """Blender would recompute automatic handles for each curve alone, and change the motion."""
    return keys | {name: np.full(len(keys["co"]), code(name, "FREE")) for name in HANDLE_TYPES}


def _smooth(curve_set: CurveSet, index: int, frames: Array, values: Array) -> Keys:
    """Keys with the given values, and handles left to Blender."""
    points = dict.fromkeys(POINTS, np.column_stack([frames, values[:, index]]))
    types = {name: np.full(len(frames), code(name, "AUTO_CLAMPED")) for name in HANDLE_TYPES}
    return curve_set.channel(index).carried_to(frames) | points | types


def _can_mix_key_by_key(curve_set: CurveSet) -> bool:
    """Whether all channels weigh their keys and handles alike at every moment."""
    if not curve_set.shares_frames or curve_set.uses("ELASTIC").any():
        return False
    names = ["interpolation"]
    if not (curve_set.uses("BEZIER") | curve_set.uses("LINEAR") | curve_set.uses("CONSTANT")).all():
        names += ["easing", "back"]
    model, has_handles = curve_set.model, curve_set.uses("BEZIER").any()
    spans = np.diff(curve_set.frames)
    slack = 1e-5 * spans.min(initial=1) + np.abs(np.spacing(model["co"][:, 0]))
    return all(
        channel.curve.extrapolation == model.curve.extrapolation
        and all(np.array_equal(channel[name], model[name]) for name in names)
        and not (
            has_handles
            and any((abs(channel[h][:, 0] - model[h][:, 0]) > slack).any() for h in POINTS[1:])
        )
        for channel in curve_set.channels.values()
    )


def _refitted(curve_set: CurveSet, mixing: Array, keep_types: bool) -> Rekeying:
    """Put all channels on the same keys first, adding as few as keep the motion."""
    if "STEPPED" in curve_set.modifiers:
        raise RefusalError(
            f"{curve_set.target.name} has a Stepped modifier on curves keyed differently"
        )
    jumps = _frames_before_jumps(curve_set)
    spans = curves.fit(curve_set.sample, curves.distinct(curve_set.frames, jumps), _FIT_TOLERANCE)
    frames, values = spans.frames, spans.values
    held = spans.held | np.isin(frames[:-1], jumps)
    # Outer handles carry a linear extrapolation; sampled far out, rounding hardly tilts them.
    outer = values[[0, -1]]
    if curve_set.extrapolates and "CYCLES" not in curve_set.modifiers:
        outer = outer + (curve_set.sample(frames[[0, -1]] + (-64, 64)) - outer) / 64
    thirds = np.diff(frames) / 3
    times = (frames, frames - np.append(1, thirds), frames + np.append(thirds, 1))
    heights = (values, np.vstack([outer[0], spans.entering]), np.vstack([spans.leaving, outer[1]]))
    modes = [code("interpolation", name) for name in ("CONSTANT", "BEZIER")]
    keys = {}
    for index in range(4):
        own = curve_set.channel(index).carried_to(frames)
        own["interpolation"] = np.where(np.append(held, False), *modes)
        for name, time, height in zip(POINTS, times, heights, strict=True):
            own[name] = np.column_stack([time, height @ mixing[:, index]])
        keys[index] = own if keep_types else _freed(own)
    drift = 2 * spans.error[~held].max(initial=0)
    warning = None
    if drift > MOTION_KEPT_WITHIN:
        warning = f"may be {math.degrees(drift):.2g}° off at a sharp corner between keys"
    elif len(jumps):
        warning = "mixes steps with motion, so it holds still for 0.01 frame before each step"
    return Rekeying(curve_set, keys, "LINEAR" if curve_set.extrapolates else None, warning)


def _frames_before_jumps(curve_set: CurveSet) -> Array:
    """Where one channel steps while another moves, the mixed curves need a key just before."""
    if curve_set.uses("CONSTANT").all():
        return np.zeros(0)
    stepping = code("interpolation", "CONSTANT")
    jumps = np.concatenate(
        [
            channel.frames[1:][
                (channel["interpolation"][:-1] == stepping) & (np.diff(channel["co"][:, 1]) != 0)
            ]
            for channel in curve_set.channels.values()
        ]
    )
    lead = np.maximum(curves.SHORTEST_SPAN, np.abs(np.spacing(jumps.astype(np.float32))))
    return np.maximum(curves.as_stored(jumps - lead), curve_set.frames[0])


def _baked(
    curve_set: CurveSet, left: Array, right: Array, scene_range: tuple[int, int]
) -> Rekeying:
    """Angles do not turn linearly, so every whole frame gets a key, unless they only shift."""
    mode, frames = curve_set.target.mode, _frames_to_bake(curve_set, scene_range)
    old = curve_set.sample(frames)
    rotations = compose(left, channels.to_quaternions(old, mode), right)
    new = channels.from_quaternions(rotations, mode, near=old[0])
    shift = new[0] - old[0]
    # A turn about the first or last Euler axis only adds to that one angle.
    if np.abs(new - old - shift).max() < 1e-6:
        return Rekeying(curve_set, _shifted(curve_set, shift))

    repeats = curve_set.modifiers.get("CYCLES", {})
    if "REPEAT_OFFSET" in repeats.values() or (repeats and (frames[[0, -1]] % 1).any()):
        raise RefusalError(
            f"{curve_set.target.name} cycles with an offset, or between whole frames"
        )
    keys = {index: _smooth(curve_set, index, frames, new) for index in range(new.shape[1])}
    if not curve_set.uses("CONSTANT").all():
        shape = "LINEAR" if curve_set.uses("LINEAR").all() else "BEZIER"
        for own in keys.values():
            own["interpolation"] = np.full(len(frames), code("interpolation", shape))
    if curve_set.extrapolates and not repeats:
        return Rekeying(
            curve_set,
            keys,
            warning=f"is extrapolated, and exact only from frame {frames[0]:g} to {frames[-1]:g}",
        )
    return Rekeying(curve_set, keys)


def _frames_to_bake(curve_set: CurveSet, scene_range: tuple[int, int]) -> Array:
    if curve_set.uses("CONSTANT").all() and "STEPPED" not in curve_set.modifiers:
        return curve_set.frames
    first, last = curve_set.frames[[0, -1]]
    if curve_set.extrapolates and "CYCLES" not in curve_set.modifiers:
        first, last = min(first, scene_range[0]), max(last, scene_range[1])
    if last - first > MOST_FRAMES:
        raise RefusalError(
            f"{curve_set.target.name} would need keys on over {MOST_FRAMES:,} frames"
        )
    return curves.distinct(curve_set.frames, np.arange(math.ceil(first), math.floor(last) + 1))


def _shifted(curve_set: CurveSet, shift: Array) -> dict[int, Keys]:
    keys = {}
    for index in np.flatnonzero(np.abs(shift) > 1e-9).tolist():
        if channel := curve_set.channels.get(index):
            keys[index] = {name: channel[name] + (0, shift[index]) for name in POINTS}
        else:
            ends = np.unique(curve_set.frames[[0, -1]])
            keys[index] = _smooth(
                curve_set, index, ends, np.tile(curve_set.rest + shift, (len(ends), 1))
            )
    return keys

"""Work out the new keys of a curve set. Nothing here changes Blender's data."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ...animation import curves
from ..base import RefusalError
from .keys import HANDLE_TYPES, POINTS, CurveSet, Keys, code, stored
from .targets import property_for

MOTION_KEPT_WITHIN = math.radians(0.01)
# A difference d between quaternions is a turn of 2 d; the rest is margin for what is not sampled.
_FIT_TOLERANCE = MOTION_KEPT_WITHIN / 6
_ROUNDING = 1e-7


@dataclass
class Rekeying:
    curve_set: CurveSet
    # Only the channels that change.
    keys: dict[int, Keys]
    extrapolation: str | None = None
    warning: str | None = None
    new_mode: str | None = None

    def __post_init__(self) -> None:
        self.keys = {index: stored(keys) for index, keys in self.keys.items()}

    @property
    def property_name(self) -> str:
        return property_for(self.new_mode) if self.new_mode else self.curve_set.property_name

    @property
    def keys_added(self) -> int:
        before = {index: len(own.frames) for index, own in self.curve_set.channels.items()}
        if self.new_mode:  # only new frames count
            before = dict.fromkeys(self.keys, len(self.curve_set.frames))
        return sum(max(len(own["co"]) - before.get(i, 0), 0) for i, own in self.keys.items())

    def values(self, frames: Array) -> Array:
        """The new rows, which are exact on frames where every changed channel has a key."""
        rows = self.curve_set.sample(frames)
        for index, keys in self.keys.items():
            rows[:, index] = np.interp(frames, *keys["co"].T)
        return rows

    def write(self) -> None:
        self.curve_set.write(self.keys, self.property_name, self.extrapolation)


def require_numbers(curve_set: CurveSet) -> None:
    if not all(np.isfinite(channel["co"]).all() for channel in curve_set.channels.values()):
        raise RefusalError(f"{curve_set.target.name} has a key that is not a number")


def constant(curve_set: CurveSet, values: Array) -> Rekeying:
    """Keys at both ends of the clip, for a property that had none."""
    if np.allclose(values, curve_set.rest, rtol=_ROUNDING, atol=_ROUNDING):
        return Rekeying(curve_set, {})
    frames = np.unique(curve_set.clip.range)
    keys = {
        index: dict.fromkeys(POINTS, np.column_stack([frames, np.full(len(frames), value)]))
        for index, value in enumerate(values)
    }
    return Rekeying(curve_set, keys)


def mapped(curve_set: CurveSet, mixing: Array, offset: Array, keep_types: bool = False) -> Rekeying:
    """The curves whose row is r @ mixing + offset wherever it was r.

    That is linear in r, so it maps handles just as it maps keys.
    """
    require_numbers(curve_set)
    if not curve_set.channels:
        return constant(curve_set, curve_set.rest @ mixing + offset)
    factors = np.diag(mixing)
    if np.abs(mixing - np.diag(factors)).max() < _ROUNDING:
        return Rekeying(curve_set, each_alone(curve_set, factors, offset))
    if not _can_mix_key_by_key(curve_set):
        return _refitted(curve_set, mixing, offset, keep_types)
    heights = {point: curve_set.heights(point) @ mixing + offset for point in POINTS}
    free = not keep_types and curve_set.uses("BEZIER").any()
    same = np.abs(np.vstack([mixing - np.eye(len(mixing)), offset])).max(axis=0) < _ROUNDING
    keys = {i: with_heights(curve_set, i, heights) for i in np.flatnonzero(~same).tolist()}
    return Rekeying(curve_set, {i: _freed(own) if free else own for i, own in keys.items()})


def each_alone(curve_set: CurveSet, factors: Array, shifts: Array) -> dict[int, Keys]:
    """Scale and shift each curve by itself, which needs no new keys and no other handles."""
    keys = {}
    for index in np.flatnonzero(np.maximum(abs(factors - 1), abs(shifts)) > _ROUNDING).tolist():
        if channel := curve_set.channels.get(index):
            scale, shift = (1, factors[index]), (0, shifts[index])
            keys[index] = {name: channel[name] * scale + shift for name in POINTS}
        else:
            ends = np.unique(curve_set.frames[[0, -1]])
            values = np.tile(curve_set.rest * factors + shifts, (len(ends), 1))
            keys[index] = smooth(curve_set, index, ends, values)
    return keys


def with_heights(curve_set: CurveSet, index: int, heights: dict[str, Array]) -> Keys:
    channel = curve_set.channel(index)
    points = {
        name: np.column_stack([channel[name][:, 0], heights[name][:, index]]) for name in POINTS
    }
    return curve_set.existing(index) | points


def _freed(keys: Keys) -> Keys:
    """Blender would recompute automatic handles for each curve alone, and change the motion."""
    return keys | {name: np.full(len(keys["co"]), code(name, "FREE")) for name in HANDLE_TYPES}


def smooth(curve_set: CurveSet, index: int, frames: Array, values: Array) -> Keys:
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


def _refitted(curve_set: CurveSet, mixing: Array, offset: Array, keep_types: bool) -> Rekeying:
    """Put all channels on the same keys first, adding as few as keep the motion."""
    if "STEPPED" in curve_set.modifiers:
        raise RefusalError(
            f"{curve_set.target.name} has a Stepped modifier on curves keyed differently"
        )
    jumps = frames_before_jumps(curve_set)
    spans = curves.fit(curve_set.sample, curves.distinct(curve_set.frames, jumps), _FIT_TOLERANCE)
    held = spans.held | np.isin(spans.frames[:-1], jumps)
    # Outer handles carry a linear extrapolation; sampled far out, rounding hardly tilts them.
    outer = spans.values[[0, -1]]
    if curve_set.extrapolates and "CYCLES" not in curve_set.modifiers:
        outer = outer + (curve_set.sample(spans.frames[[0, -1]] + (-64, 64)) - outer) / 64
    heights = [h @ mixing + offset for h in handle_heights(spans, outer)]
    keys = from_spans(curve_set, spans.frames, heights, held, keep_types)
    drift = 2 * spans.error[~held].max(initial=0)
    warning = corner_warning(drift, MOTION_KEPT_WITHIN, jumps)
    return Rekeying(curve_set, keys, "LINEAR" if curve_set.extrapolates else None, warning)


def handle_heights(spans: curves.Spans, outer: Array) -> list[Array]:
    """Rows for each of POINTS; `outer` holds those of the first and the last handle."""
    return [
        spans.values,
        np.vstack([outer[0], spans.entering]),
        np.vstack([spans.leaving, outer[1]]),
    ]


def from_spans(
    curve_set: CurveSet, frames: Array, heights: list[Array], held: Array, keep_types: bool = False
) -> dict[int, Keys]:
    thirds = np.diff(frames) / 3
    times = (frames, frames - np.append(1, thirds), frames + np.append(thirds, 1))
    modes = [code("interpolation", name) for name in ("CONSTANT", "BEZIER")]
    keys = {}
    for index in range(heights[0].shape[1]):
        own = curve_set.channel(index).carried_to(frames)
        own["interpolation"] = np.where(np.append(held, False), *modes)
        for name, time, height in zip(POINTS, times, heights, strict=True):
            own[name] = np.column_stack([time, height[:, index]])
        keys[index] = own if keep_types else _freed(own)
    return keys


def corner_warning(drift: float, promised: float, jumps: Array) -> str | None:
    if drift > promised:
        return f"may be {math.degrees(drift):.2g}° off at a sharp corner between keys"
    if len(jumps):
        return "mixes steps with motion, so it holds still for 0.01 frame before each step"
    return None


def frames_before_jumps(curve_set: CurveSet) -> Array:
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

"""Read and write the keys of a property's curves in bulk."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..._arrays import Array
from ...animation import bezier
from ...animation.curves import distinct
from .. import compat
from .animation import Clip
from .targets import Target

POINTS = ("co", "handle_left", "handle_right")
HANDLE_TYPES = ("handle_left_type", "handle_right_type")
_DTYPES = {
    **dict.fromkeys((*POINTS, "back", "amplitude", "period"), np.float32),
    **dict.fromkeys((*HANDLE_TYPES, "interpolation", "easing", "type"), np.uint8),
    **dict.fromkeys(("select_control_point", "select_left_handle", "select_right_handle"), bool),
}
# A key's attributes by name, each an array with a row for each key.
Keys = dict[str, Array]


def code(attribute: str, item: str) -> int:
    """The number that bulk access uses for an enum item."""
    return compat.key_enum_items(attribute)[item].value


def stored(keys: Keys) -> Keys:
    """In the types that Blender holds, which also halves the memory of a plan."""
    return {name: np.ascontiguousarray(values, _DTYPES[name]) for name, values in keys.items()}


def modifier_settings(curve: Any) -> list[tuple[str, dict[str, Any]]]:
    cosmetic = ("name", "active", "show_expanded")
    return [
        (
            modifier.type,
            {
                item.identifier: getattr(modifier, item.identifier)
                for item in modifier.bl_rna.properties
                if not item.is_readonly and item.identifier not in cosmetic
            },
        )
        for modifier in curve.modifiers
        if not modifier.mute
    ]


class Channel:
    """One curve that has keys. An attribute is read when it is first needed."""

    def __init__(self, curve: Any) -> None:
        self.curve = curve
        self._read: Keys = {}

    def __getitem__(self, name: str) -> Array:
        if name not in self._read:
            count = len(self.curve.keyframe_points)
            values: Array = np.empty((count, 2) if name in POINTS else count, _DTYPES[name])
            compat.read_keys(self.curve.keyframe_points, name, values.ravel())
            self._read[name] = values
        return self._read[name]

    @cached_property
    def frames(self) -> Array:
        return self["co"][:, 0].astype(float)

    @cached_property
    def _bezier(self) -> bezier.Curve:
        return bezier.Curve(self["co"], self["handle_left"], self["handle_right"])

    def key_before(self, frames: Array) -> Array:
        return np.maximum(np.searchsorted(self.frames, frames, side="right") - 1, 0)

    def sample(self, frames: Array) -> Array:
        nearest = self.key_before(frames)
        values = self["co"][:, 1].take(nearest).astype(float)
        between = (self.frames[nearest] != frames) | bool(self.curve.modifiers)
        values[between] = np.nan
        if not self.curve.modifiers:
            inside = between & (frames > self.frames[0]) & (frames < self.frames[-1])
            values[inside] = self._interpolated(frames[inside], nearest[inside])
        unknown = np.isnan(values)
        values[unknown] = list(map(self.curve.evaluate, frames[unknown].tolist()))
        return values

    def _interpolated(self, frames: Array, spans: Array) -> Array:
        """The usual interpolations, in bulk; NaN for those that Blender must be asked about."""
        values = np.full(len(frames), np.nan)
        if not len(frames):
            return values
        shapes = self["interpolation"].take(spans)
        constant, linear, curved = (
            shapes == code("interpolation", name) for name in ("CONSTANT", "LINEAR", "BEZIER")
        )
        values[constant] = self["co"][spans[constant], 1]
        values[linear] = np.interp(frames[linear], self.frames, self["co"][:, 1])
        if curved.any():
            values[curved] = self._bezier.evaluate(frames[curved], spans[curved])
        return values

    def carried_to(self, frames: Array) -> Keys:
        """Keys at other frames, each with the settings of the key before it."""
        nearest = self.key_before(frames)
        keys = {name: self[name][nearest] for name in _DTYPES}
        added = self.frames[nearest] != frames
        keys["type"][added] = code("type", "KEYFRAME")
        for name in HANDLE_TYPES:
            keys[name][added] = code(name, "AUTO_CLAMPED")
        return keys


class CurveSet:
    """One property's channels in one clip. A channel without keys holds its value in `rest`."""

    def __init__(
        self, target: Target, clip: Clip, property_name: str = "", rest: Array | None = None
    ) -> None:
        self.target, self.clip = target, clip
        self.property_name = property_name or target.property_name
        self.path, self.curves = target.path(property_name), clip.curves(target, property_name)
        self.rest = target.values(property_name) if rest is None else rest
        self.channels = {
            index: Channel(curve)
            for index, curve in self.curves.items()
            if index < len(self.rest) and curve.keyframe_points
        }

    @property
    def noun(self) -> str:
        return self.property_name.partition("_")[0]

    @property
    def model(self) -> Channel:
        """The channel that a missing one is modelled on."""
        return next(iter(self.channels.values()))

    def channel(self, index: int) -> Channel:
        return self.channels.get(index, self.model)

    @cached_property
    def frames(self) -> Array:
        if self.shares_frames:
            return self.model.frames
        return distinct(*(channel.frames for channel in self.channels.values()))

    @cached_property
    def shares_frames(self) -> bool:
        frames = self.model.frames
        same = all(np.array_equal(channel.frames, frames) for channel in self.channels.values())
        return same and bool((np.diff(frames) > 0).all())

    @property
    def modifiers(self) -> dict[str, dict[str, Any]]:
        return dict(modifier_settings(self.model.curve))

    @property
    def extrapolates(self) -> bool:
        return any(channel.curve.extrapolation == "LINEAR" for channel in self.channels.values())

    def uses(self, interpolation: str) -> Array:
        """For each key of every channel, whether it has that interpolation."""
        codes = np.concatenate([channel["interpolation"] for channel in self.channels.values()])
        return codes == code("interpolation", interpolation)

    def sample(self, frames: Array) -> Array:
        rows = np.tile(self.rest, (len(frames), 1))
        for index, channel in self.channels.items():
            rows[:, index] = channel.sample(frames)
        return rows

    def heights(self, point: str) -> Array:
        """The values of keys or handles, a column for each channel, if they share frames."""
        rows = np.tile(self.rest, (len(self.frames), 1))
        for index, channel in self.channels.items():
            rows[:, index] = channel[point][:, 1]
        return rows

    def existing(self, index: int) -> Keys:
        """What must be written besides the points, for the channel to have the shared keys."""
        return {} if index in self.channels else self.model.carried_to(self.frames)

    def write(self, new: dict[int, Keys], property_name: str, extrapolation: str | None) -> None:
        """Under another property's name, the new curves take the place of these."""
        old = {} if property_name == self.property_name else self.curves
        existing = self.clip.curves(self.target, property_name)
        for index, keys in new.items():
            if old and index in existing:  # left from an earlier mode, with settings of its own
                self.clip.holder.fcurves.remove(existing.pop(index))
            curve = existing.get(index) or self._new_curve(self.target.path(property_name), index)
            points = curve.keyframe_points
            while len(points) > len(keys["co"]):  # keys that lay on the same frame
                points.remove(points[-1], fast=True)
            points.add(len(keys["co"]) - len(points))
            for name, values in keys.items():
                compat.write_keys(points, name, values.ravel())
            if extrapolation:
                curve.extrapolation = extrapolation
            curve.update()
        for curve in old.values():
            self.clip.holder.fcurves.remove(curve)
        self.clip.action.update_tag()

    def _new_curve(self, path: str, index: int) -> Any:
        holder = self.clip.holder
        curve = holder.fcurves.new(path, index=index)
        if not self.channels:
            name = self.target.group_name
            curve.group = holder.groups.get(name) or holder.groups.new(name)
            return curve
        model = self.model.curve
        curve.extrapolation, curve.color_mode = model.extrapolation, model.color_mode
        curve.auto_smoothing = model.auto_smoothing
        if model.group:
            curve.group = model.group
        for kind, settings in modifier_settings(model):
            modifier = curve.modifiers.new(kind)
            for name, value in settings.items():
                setattr(modifier, name, value)
        return curve

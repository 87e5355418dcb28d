"""Find the clips that animate a target, and who else plays them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import bpy
from bpy.types import Object

from .. import compat
from .clip import Clip, moves, played_by, played_by_constraints
from .targets import Target

if TYPE_CHECKING:
    from .clip import ClipKey

# The active action; also those in NLA strips; also the unused ones that fit the rig.
Scope = Literal["ACTIVE", "ALL", "RIG"]


class Animation:
    """Indexes built once for an operator's run, so that a whole rig costs one pass."""

    def __init__(self) -> None:
        self._played: dict[Object, list[Clip]] = {}
        self._unused: dict[Object, list[Clip]] = {}
        self._driven_paths: dict[Object, set[str]] = {}

    def clips(self, obj: Object, scope: Scope = "ALL") -> list[Clip]:
        """Each action that has curves, once, with the active one first."""
        if obj not in self._played:
            by_key: dict[ClipKey, Clip] = {}
            for clip in sorted(played_by(obj), key=lambda clip: not clip.is_playing):
                if clip.curves_by_path:
                    by_key.setdefault(clip.key, clip)
            self._played[obj] = list(by_key.values())
        played = self._played[obj]
        if scope == "ACTIVE":
            return [clip for clip in played if clip.is_active]
        if scope == "ALL":
            return played
        return played + [clip for clip in self.unused(obj) if not clip.is_pose_asset]

    def active(self, obj: Object) -> Clip | None:
        return next(iter(self.clips(obj, "ACTIVE")), None)

    def unused(self, rig: Object) -> list[Clip]:
        """The clips that fit this rig and that nothing plays, as an FBX import leaves them."""
        if rig not in self._unused:
            self._unused[rig] = [clip for clip in self.fitting(rig) if clip.key not in self.users]
        return self._unused[rig]

    def fitting(self, rig: Object) -> Iterator[Clip]:
        """Every clip in the file that keys bones, and only bones that this rig has."""
        if not rig.pose:
            return
        bone_paths = {bone.path_from_id() for bone in rig.pose.bones}
        for slots in self._clips_by_action:
            fitting = [clip for clip in slots if clip.bone_paths and clip.bone_paths <= bone_paths]
            # One action can hold a slot for each of several rigs with the same bones.
            named = [clip for clip in fitting if clip.slot and clip.slot.name_display == rig.name]
            yield from named or fitting

    def nearly_fitting(self, rig: Object) -> Iterator[Clip]:
        """The unused clips that key mostly this rig's bones, and some that it lacks."""
        bone_paths = {bone.path_from_id() for bone in rig.pose.bones} if rig.pose else set()
        for slots in self._clips_by_action:
            for clip in slots:
                lacking = len(clip.bone_paths - bone_paths)
                if 0 < lacking < len(clip.bone_paths) / 2 and clip.key not in self.users:
                    yield clip

    def is_driven(self, target: Target, property_name: str = "") -> bool:
        obj = target.object
        if obj not in self._driven_paths:
            drivers = obj.animation_data.drivers if obj.animation_data else ()
            self._driven_paths[obj] = {driver.data_path for driver in drivers if not driver.mute}
        return target.path(property_name) in self._driven_paths[obj]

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
        if self.is_driven(target, property_name) or self.is_in_strips(target, property_name):
            return True
        active = self.active(target.object)
        return bool(active) and any(map(moves, active.curves(target, property_name).values()))

    @cached_property
    def users(self) -> dict[ClipKey, list[Object]]:
        """Every object that plays a clip, in any scene."""
        users: dict[ClipKey, list[Object]] = {}
        for obj in bpy.data.objects:
            for clip in (*played_by(obj), *played_by_constraints(obj)):
                users.setdefault(clip.key, []).append(obj)
        return users

    @cached_property
    def _clips_by_action(self) -> list[list[Clip]]:
        return [
            [Clip(action, slot) for slot in compat.object_slots(action)]
            for action in bpy.data.actions
        ]

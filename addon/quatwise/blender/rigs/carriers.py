"""The motion that a clip gives the armature as an object, and the empties above it."""

from __future__ import annotations

import re
from collections.abc import Callable

import bpy
import numpy as np
from bpy.types import ID, Object

from ..._arrays import Array
from ...animation import channels, matrices
from .. import compat
from ..scene.clip import Clip, moves, played_by
from ..scene.keys import CurveSet
from ..scene.targets import TRANSFORM, Target
from . import skeleton

# What an FBX import puts after a take's name.
_LAYER = re.compile(r"\|(Base ?Layer|Layer ?\d+|AnimLayer\d*|BaseAnimation)(\.\d+)?$")


def take_of(action_name: str) -> str:
    """Such as "Run" for the "Armature|Armature|Run|BaseLayer" of an FBX import."""
    return _LAYER.sub("", action_name).rpartition("|")[2]


def transforms(curve_sets: list[CurveSet], frames: Array) -> Array:
    """A 4×4 matrix for each frame, from the curves of TRANSFORM."""
    location, rotation, scale = (curve_set.sample(frames) for curve_set in curve_sets)
    target = curve_sets[0].target
    if target.bone and target.bone.bone.use_connect:
        location = np.zeros_like(location)
    return matrices.composed(location, channels.to_quaternions(rotation, target.mode), scale)


class Carriers:
    """The rig's object and the empties above it, with their curves in one clip."""

    def __init__(
        self, rig: Object, clip: Clip, curve_set: Callable[[Target, Clip, str], CurveSet] = CurveSet
    ) -> None:
        # From the top down.
        self.objects = [*reversed(skeleton.empties_above(rig)), rig]
        self.curve_sets: dict[Object, list[CurveSet]] = {}
        for obj in self.objects:
            if objects_clip := clip if obj == rig else companion(obj, rig, clip):
                sets = [curve_set(Target(obj), objects_clip, name) for name in TRANSFORM]
                if any(candidate.channels for candidate in sets):
                    self.curve_sets[obj] = sets
        self.moving = [
            curve_set
            for sets in self.curve_sets.values()
            for curve_set in sets
            if any(moves(channel.curve) for channel in curve_set.channels.values())
        ]

    def world(self, frames: Array) -> Array:
        """The armature's matrix in the world, on each frame."""
        top = self.objects[0]
        above = Target(top).location_frame() if top.parent else np.eye(4)
        world = np.tile(above, (len(frames), 1, 1))
        for obj in self.objects:
            if obj != top:
                world = world @ np.array(obj.matrix_parent_inverse)
            if obj in self.curve_sets:
                world = world @ transforms(self.curve_sets[obj], frames)
            else:
                world = world @ np.array(obj.matrix_basis)
        return world


def companion(block: ID, rig: Object, clip: Clip) -> Clip | None:
    """What an empty, a prop or its shape keys play along with a clip of the rig."""
    played = list(played_by(block))
    if not played and "|" not in clip.action.name:
        return None
    take, tracks = take_of(clip.action.name), _tracks_of(rig, clip)
    for candidate in played:
        if candidate.action == clip.action or (candidate.strip and track_of(candidate) in tracks):
            return candidate
    if "|" in clip.action.name:
        for action in bpy.data.actions:
            if action.name.startswith(f"{block.name}|") and take_of(action.name) == take:
                known = [candidate for candidate in played if candidate.action == action]
                slots = compat.slots_for(action, compat.id_type(block))
                unplayed = [Clip(action, slot) for slot in slots]
                return next(iter(known or unplayed), None)
    if not (clip.is_active and played and played[0].is_active):
        return None
    # What is active may be left over from another clip.
    rigs_tracks = {track.name for track in rig.animation_data.nla_tracks}
    return None if rigs_tracks.intersection(_tracks_of(block, played[0])) else played[0]


def _tracks_of(block: ID, clip: Clip) -> list[str]:
    """A name that Blender gave a track says less than what is active beside an active clip."""
    if not clip.is_active:
        return [track_of(clip)] if clip.strip else []
    tracks = [
        track_of(other) for other in played_by(block) if other.strip and other.key == clip.key
    ]
    return [name for name in tracks if not name.startswith(("NlaTrack", "[Action Stash]"))]


def track_of(clip: Clip) -> str:
    """An import gives the tracks of one take the same name."""
    return clip.strip.id_data.animation_data.nla_tracks[int(clip.level)].name

"""Work out the channels with which a character plays a take of another file's rig."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..._arrays import Array
from ...animation import curves, matrices, skeletons
from ...animation.rebasing import scale_of
from ...animation.skeletons import Skeleton
from ...animation.travel import heading_angles
from ..base import RefusalError, first_few_quoted
from ..rigs import history, skeleton
from ..rigs.carriers import Carriers, transforms
from ..scene import ties
from ..scene.animation import Animation
from ..scene.clip import Clip, active_clip
from ..scene.keys import CurveSet
from ..scene.targets import TRANSFORM, Target

_UP = np.array([0, 0, 1.0])
# A smaller turn in radians, or a smaller share of the figure's size, is only rounding.
_ROUNDING = 1e-3
_MOST_FRAMES = 100_000


class Character:
    """The rig that clips are added to."""

    def __init__(self, rig: Object) -> None:
        self.rig, self.history = rig, history.load(rig)
        self.rests, self.size = skeleton.rest_matrices(rig), skeleton.size_of(rig)
        self.active_clip = active_clip(rig)
        self.world = np.array(rig.matrix_world)
        if self.active_clip:  # which may have moved the object by now
            first = np.array(self.active_clip.frame_range[:1])
            self.world = Carriers(rig, self.active_clip).world(first)[0]
        if matrices.has_uneven_scale(self.world, _ROUNDING) or np.linalg.det(self.world) <= 0:
            cause = f"'{rig.name}' has an uneven or negative scale"
            raise RefusalError(cause, "give it one positive scale for all three axes")
        # Where the armature's space, as it was imported, is in the world now.
        self.first_space = self.world @ self.history.applied
        rests = self.history.rests_as_imported(rig)
        parents = skeleton.parents_of(rig)
        self.skeleton = Skeleton(
            parents, {name: self.first_space @ rests[name] for name in parents}
        )
        self.offsets = _offsets(parents, self.rests)
        weighted = {group.name for skin in ties.skins_of(rig) for group in skin.vertex_groups}
        bones = [bone.name for bone in rig.data.bones if bone.use_deform]
        self.deforming = [name for name in bones if name in weighted] or bones

    def may_disconnect(self, name: str) -> bool:
        """Whether the bone would stay where it is, once Blender stops ignoring its location."""
        target = Target(self.rig, self.rig.pose.bones[name])
        locations = [target.values("location")]
        for clip in Animation().possible_clips(self.rig):
            channels = CurveSet(target, clip, "location").channels.values()
            locations += [channel["co"][:, 1] for channel in channels]
        stays = np.abs(np.concatenate(locations)).max() < _ROUNDING * self.size / 10
        is_bendy = any(
            bone.bbone_segments > 1 for bone in (target.bone.bone, target.bone.bone.parent)
        )
        return bool(stays) and not is_bendy and not any(skeleton.obstacles_to_editing(self.rig))


class Motion(NamedTuple):
    frames: Array
    # For each bone, its `matrix_basis` on each frame.
    bases: dict[str, Array]
    remarks: list[str]
    # Connected bones that the take moves away from their parents.
    to_disconnect: list[str]


@dataclass
class Transfer:
    character: Character
    source: Object
    has_axes: bool

    def __post_init__(self) -> None:
        character, world = self.character, np.array(self.source.matrix_world)
        self.source_rests = skeleton.rest_matrices(self.source)
        parents = skeleton.parents_of(self.source)
        self.pairs = skeletons.pair_up(character.skeleton.parents, parents)
        turn = _turn_in_the_scene(character.first_space, world)
        rests = {name: turn @ world @ self.source_rests[name] for name in parents}
        self.skeleton = Skeleton(parents, rests)
        self._require_the_same_skeleton()
        self.unit = skeletons.unit_ratio(character.skeleton, self.skeleton, self.pairs)
        self.axes = skeletons.axes_between(
            character.skeleton, self.skeleton, self.pairs, self.has_axes
        )
        # From the file's world to this one.
        self.placement = turn @ matrices.scaling(self.unit)
        origin = character.first_space[:3, 3]
        if np.linalg.norm(origin) > _ROUNDING * character.size * scale_of(character.world):
            self.placement[:3, 3] = origin - self.placement[:3, :3] @ world[:3, 3]

    def _require_the_same_skeleton(self) -> None:
        character = self.character
        found = skeletons.differences(
            character.skeleton, self.skeleton, self.pairs, character.deforming
        )
        differences = {
            "it lacks": found.missing,
            f"'{character.rig.name}' lacks": found.extra,
            "it has other parents for": found.reparented,
            "it has other lengths for": found.stretched,
        }
        causes = [
            f"{text} {first_few_quoted(names)}" for text, names in differences.items() if names
        ]
        if causes:
            cause = f"it has another skeleton: {', and '.join(causes)}"
            raise RefusalError(cause, "retarget it first, which Quatwise does not do")

    def motion(self, clip: Clip, all_clips: list[Clip], speed: float) -> Motion:
        """`speed` is how many of the file's frames go to one of the scene's."""
        carriers = Carriers(self.source, clip)
        curve_sets = {
            name: [self._curve_set(name, clip, all_clips, part) for part in TRANSFORM]
            for name in self.skeleton.parents
        }
        keys = _key_frames(chain(*curve_sets.values(), *carriers.curve_sets.values()))
        start = keys[0]
        keys = start + (keys - start) / speed
        if not keys[-1] - start < _MOST_FRAMES:
            raise RefusalError(f"it is longer than {_MOST_FRAMES:,} frames", "split it")
        frames = curves.distinct(keys, np.arange(math.ceil(start), keys[-1]))
        in_the_file = start + (frames - start) * speed
        bases = {name: transforms(sets, in_the_file) for name, sets in curve_sets.items()}
        if not all(np.isfinite(basis).all() for basis in bases.values()):
            raise RefusalError("it has a key that is not a number", "export it again")

        to_armature = (
            np.linalg.inv(self.character.world) @ self.placement @ carriers.world(in_the_file)
        )
        shrink = matrices.scaling(1 / scale_of(to_armature[0]))
        poses = _poses(self.skeleton.parents, self.source_rests, bases)
        wanted = {
            name: to_armature @ poses[theirs] @ shrink @ self._turn_of(name)
            for name, theirs in self.pairs.items()
        }
        motion = Motion(frames, {}, list(self._remarks()), [])
        self._find_bases(wanted, motion)
        return motion

    def _curve_set(self, name: str, clip: Clip, all_clips: list[Clip], part: str) -> CurveSet:
        """A channel that only other takes key has a stale value."""
        target = Target(self.source, self.source.pose.bones[name])
        is_stale = not clip.curves(target, part) and any(
            clip.curves(target, part) for clip in all_clips
        )
        return CurveSet(target, clip, part, target.default(part) if is_stale else None)

    def _turn_of(self, name: str) -> Array:
        return matrices.padded(self.axes.turns[name]) @ self.character.history.roll_of(name)

    def _remarks(self) -> Iterator[str]:
        if self.axes.is_estimated:
            yield "its bones have other axes and another rest pose, so their twist is an estimate"
        if abs(self.unit - 1) > _ROUNDING:
            yield f"its lengths were multiplied by {self.unit:.4g}"
        bones = self.character.rig.pose.bones
        if constrained := [name for name in self.pairs if bones[name].constraints]:
            yield f"constraints may change how it plays, as on bone '{constrained[0]}'"

    def _find_bases(self, wanted: dict[str, Array], motion: Motion) -> None:
        """For the paired bones, and at rest for those above them, such as an added root."""
        character, bases, count = self.character, motion.bases, len(motion.frames)
        above = {parent for name in wanted for parent in character.skeleton.ancestors(name)}
        poses: dict[str | None, Array] = {None: np.tile(np.eye(4), (count, 1, 1))}
        for name, parent in character.skeleton.parents.items():
            if name not in wanted and name not in above:
                continue
            bone, rest = character.rig.data.bones[name], character.rests[name]
            outer = poses[parent] @ character.offsets[name]
            if not bone.use_inherit_rotation:
                outer[:, :3, :3] = rest[:3, :3]
            poses[name] = wanted.get(name, outer)
            bases[name] = matrices.inverses(outer) @ poses[name]
            step = poses[name][:, :3, 3:] - outer[:, :3, 3:]
            if not bone.use_local_location:
                bases[name][:, :3, 3:] = matrices.inverses(poses[parent])[:, :3, :3] @ step
            if not bone.use_connect:
                continue
            share = np.linalg.norm(step, axis=1).max() / character.size
            if share > _ROUNDING and character.may_disconnect(name):
                motion.to_disconnect.append(name)
                continue
            bases[name][:, :3, 3] = 0
            poses[name] = outer @ bases[name]
            if share > _ROUNDING:
                motion.remarks.append(
                    f"bone '{name}' is connected, so it is {share:.1%} of the figure off"
                )


def _key_frames(curve_sets: Iterable[CurveSet]) -> Array:
    frames = [channel.frames for curve_set in curve_sets for channel in curve_set.channels.values()]
    return np.unique(np.concatenate(frames)) if frames else np.zeros(1)


def _turn_in_the_scene(characters_space: Array, files_space: Array) -> Array:
    """A character that was turned about the vertical takes its clips along."""
    rotations = [matrices.decomposed(space[None])[1] for space in (characters_space, files_space)]
    ours, theirs = (float(heading_angles(rotation, _UP)[0]) for rotation in rotations)
    is_turned = abs(math.remainder(ours, math.tau)) > _ROUNDING
    return np.array(Matrix.Rotation(ours - theirs, 4, "Z"), float) if is_turned else np.eye(4)


def _poses(
    parents: dict[str, str | None], rests: dict[str, Array], bases: dict[str, Array]
) -> dict[str, Array]:
    """In the armature's space. An importer's bones inherit everything."""
    poses: dict[str, Array] = {}
    for name, offset in _offsets(parents, rests).items():
        outer = poses[parent] @ offset if (parent := parents[name]) else offset
        poses[name] = outer @ bases[name]
    return poses


def _offsets(parents: dict[str, str | None], rests: dict[str, Array]) -> dict[str, Array]:
    """Each bone's rest pose in its parent's."""
    above = np.array([rests[parent] if parent else np.eye(4) for parent in parents.values()])
    offsets = matrices.inverses(above) @ np.array([rests[name] for name in parents])
    return dict(zip(parents, offsets, strict=True))

"""Turn a whole clip rigidly, by the rotation and location keys of whatever leads it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import multiply, to_matrix
from ..._arrays import Array, snapped
from ...animation import channels, frames
from ..base import RefusalError
from ..scene import obstacles, rekey, rotations
from ..scene.animation import Animation, Clip, moves
from ..scene.editing import Edit
from ..scene.keys import CurveSet
from ..scene.obstacles import Remark
from ..scene.targets import Target

_FOLLOWS_WITHIN = 1e-3


@dataclass(frozen=True)
class _Part:
    """One property to turn in one clip."""

    curve_set: CurveSet
    pivot: Array


def turn(
    context: Any, edit: Edit, objects: list[Any], q: Array, pivot: Array | None, which: str
) -> None:
    """With no `pivot`, each clip turns about where its root starts."""
    animation = edit.animation
    clips = {obj: own for obj in objects if (own := animation.clips(obj, which))}
    if not clips:
        has_strips = any(map(animation.clips, objects))
        lack = "no active action; set Actions to All" if has_strips else "no animation"
        obstacles.refuse((Target(obj), f"has {lack}") for obj in objects)
        raise RefusalError("no object is selected")
    leaders = {obj: _leaders(obj, own, q, animation) for obj, own in clips.items()}
    leaders = {obj: own for obj, own in leaders.items() if not _is_carried_by(obj, leaders)}

    parts = []
    problems: list[Remark] = []
    for obj, properties in leaders.items():
        problems += _obstacles(obj, properties, q, animation)
        for clip in clips[obj]:
            centre = (
                _start(edit, obj, _setting_the_pivot(clip, clips[obj])) if pivot is None else pivot
            )
            for curve_set in (edit.curve_set(target, clip, name) for target, name in properties):
                if curve_set.curves or not _leaves_it_to_others(curve_set, animation):
                    parts.append(_Part(curve_set, centre))
                    problems += obstacles.to_turning(curve_set, animation)
                elif which == "ACTIVE":
                    problems.append(
                        (curve_set.target, "is moved by NLA strips; set Actions to All")
                    )
    obstacles.refuse(problems)
    edit.plans += [_plan(part, q, edit) for part in edit.planning(parts)]
    edit.check()

    constrained = [obj for obj in leaders if any(t.has_constraints() for t in _members(obj))]
    before = _world_matrices(context, constrained, animation)
    edit.write()
    after = _world_matrices(context, constrained, animation)
    edit.remarks += _left_behind(before, after, q)


def _members(obj: Any) -> list[Target]:
    return (
        [Target(obj, bone) for bone in obj.pose.bones] + [Target(obj)]
        if obj.pose
        else [Target(obj)]
    )


def _leaders(
    obj: Any, clips: list[Clip], q: Array, animation: Animation
) -> list[tuple[Target, str]]:
    """The properties whose turn carries all the rest."""
    whole = Target(obj)
    if obj.pose and obj.pose.bones and not _moves_itself(whole, clips, animation):
        leaders, root = list(_leading_bones(obj)), _main_root(obj)
        # A rig's locked mechanism is not ours to key, and the object carries it just as well.
        has_mechanism = any(
            all(target.bone.lock_rotation) or animation.is_driven(target, name)
            for target, name in leaders
            if target != root
        )
        if not has_mechanism and frames.stays_rigid(np.array(obj.matrix_world)[:3, :3], q):
            return leaders
    return [(whole, whole.property_name), (whole, "location")]


def _main_root(obj: Any) -> Target:
    """The bone from which most others hang."""
    above = {bone: _followed_by_constraint(bone) or bone.parent for bone in obj.pose.bones}

    def top(bone: Any) -> Any:
        seen = set()
        while above[bone] and bone not in seen:
            seen.add(bone)
            bone = above[bone]
        return bone

    return Target(obj, Counter(map(top, above)).most_common(1)[0][0])


def _leading_bones(obj: Any) -> Iterator[tuple[Target, str]]:
    for bone in obj.pose.bones:
        target = Target(obj, bone)
        if not _followed_by_constraint(bone):
            if not bone.parent or not bone.bone.use_inherit_rotation:
                yield target, target.property_name
            if not bone.parent:
                yield target, "location"


def _moves_itself(whole: Target, clips: list[Clip], animation: Animation) -> bool:
    """FBX keys an armature object that stands still, which does not count."""
    names = [
        n
        for n in ("location", "delta_location", *whole.orientation_names)
        if hasattr(whole.owner, n)
    ]
    return any(animation.changes(whole, name) for name in names) or any(
        moves(curve) or not math.isclose(curve.evaluate(0), whole.values(name)[index], abs_tol=1e-5)
        for clip in clips
        for name in names
        for index, curve in clip.curves(whole, name).items()
    )


def _followed_by_constraint(bone: Any) -> Any:
    """Rigs such as Rigify parent some bones by a constraint, so that the parent can be switched."""
    for constraint in bone.constraints:
        if constraint.enabled and constraint.influence == 1:
            links = (
                [t for t in constraint.targets if t.weight] if constraint.type == "ARMATURE" else []
            )
            if (
                constraint.type in ("CHILD_OF", "COPY_TRANSFORMS")
                and constraint.target_space != "LOCAL"
            ):
                links = [constraint]
            for link in links:
                if link.target == bone.id_data and link.subtarget in link.target.pose.bones:
                    return link.target.pose.bones[link.subtarget]
    return None


def _is_carried_by(obj: Any, leaders: dict[Any, list[tuple[Target, str]]]) -> bool:
    turned = {target for own in leaders.values() for target, _ in own}
    return not turned.isdisjoint(Target(obj).ancestors(inheriting=False))


def _obstacles(
    obj: Any, leaders: list[tuple[Target, str]], q: Array, animation: Animation
) -> Iterator[Remark]:
    whole = Target(obj)
    for link in whole.ancestors(inheriting=False):
        names = ("location", "delta_location", *link.orientation_names)
        if any(animation.changes(link, name) for name in names):
            yield whole, f"is carried by the animated '{link.object.name}'; select that instead"
            break
    if whole.follows_geometry:
        yield whole, f"follows the geometry of '{obj.parent.name}'"
    if any(target == whole for target, _ in leaders):
        if any(animation.changes(whole, f"delta_{n}") for n in ("location", whole.property_name)):
            yield whole, "has an animated delta transform"
        if not frames.stays_rigid(whole.frame(), q):
            yield whole, "is under an uneven scale, so it would be sheared"


def _leaves_it_to_others(curve_set: CurveSet, animation: Animation) -> bool:
    """New keys in a clip would hide those of the strips below it."""
    clip = curve_set.clip
    return clip.is_layer or (
        clip.is_playing
        and animation.is_in_strips(curve_set.target, curve_set.property_name, clip.level)
    )


def _setting_the_pivot(clip: Clip, clips: list[Clip]) -> Clip:
    """Clips that play together share the pivot of the one seen first; a stashed one has its own."""
    if not clip.is_playing:
        return clip
    playing = [other for other in clips if other.is_playing and not other.is_layer] or [clip]
    return min(playing, key=lambda other: getattr(other.player, "frame_start", -math.inf))


def _start(edit: Edit, obj: Any, clip: Clip) -> Array:
    """Where in the world the root is on the clip's first frame."""

    def at_first(target: Target, property_name: str = "") -> Array:
        return edit.curve_set(target, clip, property_name).sample(np.array(clip.range[:1]))[0]

    whole, inside = Target(obj), np.zeros(3)
    if obj.pose and obj.pose.bones:
        root = _main_root(obj)
        inside = (root.location_frame() @ [*at_first(root, "location"), 1])[:3]
    rotation = multiply(
        whole.delta(), channels.to_quaternions(at_first(whole)[None], whole.mode)[0]
    )
    inside = to_matrix(rotation) @ (inside * at_first(whole, "scale") * whole.values("delta_scale"))
    return (whole.location_frame() @ [*(inside + at_first(whole, "location")), 1])[:3]


def _plan(part: _Part, q: Array, edit: Edit) -> rekey.Rekeying:
    curve_set, target = part.curve_set, part.curve_set.target
    if curve_set.noun == "rotation":
        return rotations.turned(curve_set, *target.sides(q, "WORLD"), edit.scene_range)
    outside = target.location_frame()
    if target.bone:
        outside = np.array(target.object.matrix_world) @ outside
    in_world = np.eye(4)
    in_world[:3, :3] = to_matrix(q)
    in_world[:3, 3] = part.pivot - in_world[:3, :3] @ part.pivot
    own = np.linalg.solve(outside, in_world @ outside)
    # Float32 matrices leave a little of an exact zero, which would key a channel for nothing.
    mixing, offset = own[:3, :3].T, own[:3, 3]
    mixing = snapped(mixing, 1e-6)
    return rekey.mapped(curve_set, mixing, np.where(np.abs(offset) < 1e-6, 0, offset))


def _world_matrices(context: Any, objects: list[Any], animation: Animation) -> dict[Target, Array]:
    """As the keys have them on the current frame, without any unkeyed posing."""
    for obj in objects:
        for clip in animation.clips(obj):
            clip.action.update_tag()
    if objects:
        context.view_layer.update()
    return {
        target: np.array(target.world_matrix())
        for obj in objects
        for target in _members(obj)
        if target.bone or not obj.pose
    }


def _left_behind(
    before: dict[Target, Array], after: dict[Target, Array], q: Array
) -> Iterator[Remark]:
    for target, old in before.items():
        wanted = to_matrix(q) @ old[:3, :3]
        if np.abs(after[target][:3, :3] - wanted).max() > _FOLLOWS_WITHIN * np.abs(wanted).max():
            yield target, "did not follow: a constraint ties it to something that was not turned"

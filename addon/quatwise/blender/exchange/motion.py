"""Key an object from a track, and record an object's motion as one. Both are in Blender's axes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ... import conjugate, multiply, to_wxyz
from ..._arrays import Array, snapped
from ...animation import channels, curves
from ...exchange.tracks import Track
from ..base import RefusalError, counted
from ..scene import obstacles
from ..scene.animation import Animation
from ..scene.keys import CurveSet, code
from ..scene.rekey import Rekeying
from ..scene.targets import Target
from .clipboard import outside

_LAST_FRAME = 1_048_574


def key(scene: Any, obj: Any, track: Track, name: str) -> list[str]:
    """Give the object a new action, from the scene's first frame on. Returns warnings."""
    target, animation = Target(obj), Animation()
    frames, kept = _frames(scene, track)
    rotations = multiply(conjugate(outside(target, "WORLD")), track.rotations[kept])
    values = {"rotation_quaternion": to_wxyz(rotations)}
    if track.positions is not None:
        inward = np.linalg.pinv(target.location_frame())
        values["location"] = track.positions[kept] @ inward[:3, :3].T + inward[:3, 3]
    obstacles.refuse(p for n in values for p in _obstacles(target, n, animation))
    warnings = obstacles.sentences((target, told) for told in _cautions(target, animation))
    if merged := len(track) - len(frames):
        warnings.append(
            f"Left out {counted(merged, 'pose')} too close in time; raise the frame rate"
        )

    _stash(obj)
    obj.delta_rotation_quaternion = to_wxyz(target.delta())
    obj.rotation_mode = "QUATERNION"
    # Blender's own call makes the action, with whatever slot and layer this version needs.
    obj.keyframe_insert("rotation_quaternion", frame=frames[0], group=target.group_name)
    obj.animation_data.action.name = name
    clip = Animation().clips(obj)[0]
    for property_name, rows in values.items():
        Rekeying(CurveSet(target, clip, property_name), _linear_keys(frames, rows)).write()
    scene.frame_end = max(scene.frame_end, int(np.floor(frames[-1])))
    return warnings


def _frames(scene: Any, track: Track) -> tuple[Array, Array]:
    """The frames to key, and which poses have one. With no time, each count is a frame."""
    steps = track.steps - track.steps[0]
    frames = scene.frame_start + steps * (1 if track.seconds is None else rate(scene))
    if frames[-1] > _LAST_FRAME:
        raise RefusalError(
            f"it would end on frame {frames[-1]:,.0f}, past Blender's last; check Time Unit"
        )
    frames = curves.as_stored(snapped(frames, 1e-4))
    slots = np.floor(frames / (2 * curves.SHORTEST_SPAN))
    is_crowded = np.append(False, np.diff(frames) < curves.SHORTEST_SPAN)
    # Blender merges closer keys. In a crowd, keep the first of every other slot.
    is_first = np.append(True, np.diff(slots) > 0) & (slots % 2 == 0)
    kept = np.flatnonzero(~is_crowded | is_first)
    kept = kept[np.append(True, np.diff(frames[kept]) >= curves.SHORTEST_SPAN)]
    return frames[kept], kept


def _obstacles(
    target: Target, property_name: str, animation: Animation
) -> Iterator[obstacles.Remark]:
    yield from obstacles.to_property(target, animation, property_name)
    noun, data = property_name.partition("_")[0], target.object.animation_data
    if any(getattr(target.owner, f"lock_{noun}")):
        yield target, f"has a locked {noun} channel that would change"
    if data and data.use_tweak_mode:
        yield target, "is in the NLA's Tweak Mode"


def _cautions(target: Target, animation: Animation) -> Iterator[str]:
    if target.mode != "QUATERNION" and any(
        c.curves(target) for c in animation.clips(target.object)
    ):
        yield f"is now in Quaternion mode; its earlier keys need {target.mode} again"
    if target.has_constraints():
        yield "has constraints, which may override the track"
    links = target.ancestors(inheriting=False)
    if any(
        animation.changes(link, n) for link in links for n in ("location", *link.orientation_names)
    ):
        yield "has a moving parent, whose motion is added to the track's"


def _stash(obj: Any) -> None:
    """Keep the active action as Blender's own Stash does, in a muted NLA track."""
    if (data := obj.animation_data) and (action := data.action):
        track = data.nla_tracks.new()
        track.name, track.mute = f"[Action Stash] {action.name}", True
        strip = track.strips.new(action.name, int(action.frame_range[0]), action)
        if getattr(data, "action_slot", None):
            strip.action_slot = data.action_slot
        data.action = None
    if data:
        data.action_blend_type, data.action_influence = "REPLACE", 1


def _linear_keys(frames: Array, rows: Array) -> dict[int, dict[str, Array]]:
    linear = np.full(len(frames), code("interpolation", "LINEAR"), np.uint8)
    return {
        index: {"co": np.column_stack([frames, column]), "interpolation": linear}
        for index, column in enumerate(rows.T)
    }


def rate(scene: Any) -> float:
    return scene.render.fps / scene.render.fps_base


def record(context: Any, target: Target, progress: Callable[[float], None]) -> Track:
    """The evaluated world pose on every frame of the scene's range."""
    scene = context.scene
    frames, now = (
        range(scene.frame_start, scene.frame_end + 1),
        (scene.frame_current, scene.frame_subframe),
    )
    posed = {name: target.values(name) for name in (target.property_name, "location", "scale")}
    rows = np.empty((len(frames), 7))
    try:
        for index, frame in enumerate(frames):
            progress(index / len(frames))
            scene.frame_set(frame)
            position, rotation, _ = target.world_matrix().decompose()
            rows[index] = (*rotation, *position)
    finally:
        scene.frame_set(now[0], subframe=now[1])
        for name, values in posed.items():  # a change of frame undoes what was not keyed
            if not np.array_equal(values, target.values(name)):
                setattr(target.owner, name, values.tolist())
    if not np.isfinite(rows).all():
        raise RefusalError(f"{target.name} has a transform that is not a number")
    q = channels.to_quaternions(rows[:, :4], "QUATERNION")
    return Track(q, seconds=np.arange(len(frames)) / rate(scene), positions=rows[:, 4:])

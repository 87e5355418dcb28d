"""The operators in real Blender, against the usual scripts. Run by a Python with bpy."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from functools import partial

import bpy
import numpy as np
from bpy.types import FCurve, Object
from mathutils import Quaternion
from numpy.typing import NDArray

from measuring import Job, duration, peak_bytes, race, table, times

TURN = Quaternion((1, 2, 3), 1.0)
TIMED_FRAMES = 40


def animated(count: int) -> list[FCurve]:
    """A new scene with one selected object, keyed on every frame."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.object.empty_add()
    obj = bpy.context.object
    obj.rotation_mode = "QUATERNION"
    obj.keyframe_insert("rotation_quaternion", frame=1)
    frames = np.arange(1, count + 1, dtype=np.float32)
    for index, curve in enumerate(curves_of(obj)):
        fill(curve, frames, np.cos(frames / 50 + index))
    return curves_of(obj)


def curves_of(obj: Object) -> list[FCurve]:
    data = obj.animation_data
    return list(data.action.layers[0].strips[0].channelbag(data.action_slot).fcurves)


def fill(curve: FCurve, frames: NDArray[np.floating], values: NDArray[np.floating]) -> None:
    curve.keyframe_points.add(len(frames) - 1)
    curve.keyframe_points.foreach_set("co", np.column_stack([frames, values]).ravel())
    curve.update()


def per_key_loop(curves: list[FCurve]) -> None:
    """The same job: turn keys and both handles, and free the handles."""
    for keys in zip(*(curve.keyframe_points for curve in curves), strict=True):
        for key in keys:
            key.handle_left_type = key.handle_right_type = "FREE"
        for name in ("co", "handle_left", "handle_right"):
            points = [getattr(key, name) for key in keys]
            turned = TURN @ Quaternion([point.y for point in points])
            for point, value in zip(points, turned[:], strict=True):
                point.y = value
    for curve in curves:
        curve.update()


def ours() -> None:
    bpy.ops.quatwise.rotate(quaternion=TURN, scope="ACTION")


def rig(frames: int, bones: int = 100) -> Object:
    """A chain of bones that all swing, keyed on every frame, with a root that travels."""
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.object.armature_add(enter_editmode=True)
    obj = bpy.context.object
    for index in range(1, bones):
        bone = obj.data.edit_bones.new(f"Bone {index}")
        bone.tail, bone.parent = (0, 0, 1), obj.data.edit_bones[index - 1]
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.pose.bones[0].keyframe_insert("location", frame=1)
    for bone in obj.pose.bones:
        bone.keyframe_insert("rotation_quaternion", frame=1)
    at = np.arange(1, frames + 1, dtype=np.float32)
    for index, curve in enumerate(curves_of(obj)):
        is_w = curve.array_index == 0 and curve.data_path.endswith("quaternion")
        fill(curve, at, 0.4 * np.cos(at / (9 + index % 7) + index) + (0.8 if is_w else 0))
    return obj


def usual_turn(obj: Object, frames: range) -> None:
    root = obj.pose.bones[0]
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        root.matrix = TURN.to_matrix().to_4x4() @ root.matrix
        root.keyframe_insert("location")
        root.keyframe_insert("rotation_quaternion")


def usual_conversion(obj: Object, frames: range) -> None:
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        for bone in obj.pose.bones:
            bone.rotation_euler = bone.rotation_quaternion.to_euler("XYZ", bone.rotation_euler)
            bone.keyframe_insert("rotation_euler")


def key_eulers(obj: Object, frames: int) -> None:
    usual_conversion(obj, range(1, 2))
    at = np.arange(1, frames + 1, dtype=np.float32)
    for curve in curves_of(obj):
        if curve.data_path.endswith("euler"):
            fill(curve, at, np.cos(at / 9))


def seconds_for(job: Job) -> float:
    return race({"job": job}, rounds=1)["job"]


def clip_rows() -> Iterator[list[str]]:
    convert = partial(bpy.ops.quatwise.convert_mode, mode="XYZ")
    for name, operator, script in (
        ("Turn Clip", bpy.ops.quatwise.turn_clip, usual_turn),
        ("Convert Rotation Mode", convert, usual_conversion),
    ):
        for frames in (1_000, 10_000):
            # The script takes many minutes, so its rate is timed halfway through its work.
            obj, half = rig(frames), frames // 2
            if script is usual_conversion:
                key_eulers(obj, half)
            some = range(half + 1, half + 1 + TIMED_FRAMES)
            theirs = seconds_for(partial(script, obj, some)) * frames / TIMED_FRAMES
            rig(frames)
            our_seconds = seconds_for(operator)
            rig(frames)
            yield row(
                f"{name}, 100 bones, {frames:,} frames", our_seconds, peak_bytes(operator), theirs
            )


def usual_rekeying(obj: Object, frames: range) -> None:
    """The least that a repair script does: put each bone back where it was, and key it."""
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        for bone in obj.pose.bones:
            bone.matrix = bone.matrix.copy()
            bone.keyframe_insert("location")
            bone.keyframe_insert("rotation_quaternion")


def rig_to_repair(frames: int) -> Object:
    obj = rig(frames)
    obj.rotation_euler.x, obj.scale = 1, (0.01, 0.01, 0.01)
    bpy.ops.object.mode_set(mode="EDIT")
    for bone, x, name in zip(obj.data.edit_bones[-2:], (1, -1), ("Arm.L", "Arm.R"), strict=True):
        bone.name, bone.head, bone.tail = name, (x, 0, 0), (2 * x, 0, 0)
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    return obj


def rig_rows() -> Iterator[list[str]]:
    for frames in (1_000, 10_000):
        some = range(frames // 2, frames // 2 + TIMED_FRAMES)
        theirs = {
            script: seconds_for(partial(script, rig(frames), some)) * frames / TIMED_FRAMES
            for script in (usual_rekeying, usual_turn)
        }
        for name in ("apply_transform", "pose_to_rest", "roll_bones", "mirror_clip", "root_motion"):
            operator = getattr(bpy.ops.quatwise, name)
            rig_to_repair(frames)
            seconds = seconds_for(operator)
            rig_to_repair(frames)
            script = usual_turn if name == "root_motion" else usual_rekeying
            yield row(f"`{name}`, {frames:,} frames", seconds, peak_bytes(operator), theirs[script])


def action_rows() -> Iterator[list[str]]:
    for count in (5_000, 50_000):
        seconds = race({"ours": ours, "loop": partial(per_key_loop, animated(count))})
        yield row(f"Rotate, {count:,} keys", seconds["ours"], peak_bytes(ours), seconds["loop"])


def row(name: str, seconds: float, peak: int, theirs: float) -> list[str]:
    return [name, duration(seconds), f"{peak / 1e6:.0f} MB", times(seconds / theirs)]


bpy.ops.extensions.package_install_files(
    filepath=sys.argv[1], repo="user_default", enable_on_install=True
)
headings = ["", "time", "memory", "against the usual script"]
table(f"In Blender {bpy.app.version_string}", headings, [*action_rows(), *clip_rows(), *rig_rows()])
os._exit(0)  # the bpy module can hang or crash while Python shuts down

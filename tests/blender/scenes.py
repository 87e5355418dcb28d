"""Build scenes, and measure them by Blender's own evaluated matrices."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix, Quaternion

from guard import OPS

MODES = ["QUATERNION", "XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "AXIS_ANGLE"]
TURN = Quaternion((1, -2, 3), 1.1)
START = Quaternion((2, 1, -1), 0.7)
POSES = [Quaternion(axis, angle) for axis, angle in [
    ((1, 0, 0), 0.2), ((1, 2, 0), 1.3), ((0, 1, 1), 0.6), ((-1, 1, 3), 2.0), ((1, 0, 2), 1.0),
]]  # fmt: skip


def path(owner):
    names = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
    return names.get(owner.rotation_mode, "rotation_euler")


def pose(owner, q):
    if owner.rotation_mode == "QUATERNION":
        owner.rotation_quaternion = q
    elif owner.rotation_mode == "AXIS_ANGLE":
        owner.rotation_axis_angle = (q.angle, *q.axis)
    else:
        owner.rotation_euler = q.to_euler(owner.rotation_mode)


def empty(name="Thing", mode="QUATERNION", parent=None, select=True):
    obj = bpy.data.objects.new(name, None)
    bpy.context.scene.collection.objects.link(obj)
    obj.rotation_mode, obj.location, obj.parent = mode, (1, 2, 3), parent
    pose(obj, START)
    if parent:
        obj.matrix_parent_inverse = Matrix.Rotation(0.8, 4, (1, 1, 0))
    obj.select_set(select)
    if select:
        bpy.context.view_layer.objects.active = obj
    return obj


def rig(selected, mode="QUATERNION"):
    """An armature in Pose Mode, with the chain root, middle, tip."""
    obj = bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.scene.collection.objects.link(obj)
    obj.rotation_euler, obj.scale = Euler((0.3, -0.5, 1.0)), (2, 2, 2)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for index, name in enumerate(("root", "middle", 'tip "L"')):
        bone = obj.data.edit_bones.new(name)
        bone.head, bone.tail, bone.roll = (index, 0, 0), (index + 1, index, 1), 0.4 + index
        bone.parent, parent = parent, bone
    bpy.ops.object.mode_set(mode="POSE")
    for index, bone in enumerate(obj.pose.bones):
        bone.rotation_mode = mode
        pose(bone, POSES[index])
        (bone if hasattr(bone, "select") else bone.bone).select = index in selected
    obj.data.bones.active = obj.data.bones[selected[0]]
    return obj


def animate(owner, frames=(1, 8, 13, 24, 30), poses=POSES):
    for frame, q in zip(frames, poses, strict=True):
        pose(owner, q)
        owner.keyframe_insert(path(owner), frame=frame)
    return owner


def travel(owner, frames=(1, 13, 30)):
    for step, frame in enumerate(frames):
        owner.location = (0.5 + step, 2 * step * step, 0.3 * step)
        owner.keyframe_insert("location", frame=frame)
    return owner


def stash(obj, mute=True, start=1):
    """Move the active action to an NLA track of its own."""
    data = obj.animation_data
    action, track = data.action, data.nla_tracks.new()
    track.strips.new(action.name, start, action).extrapolation = "HOLD_FORWARD"
    track.mute, data.action = mute, None
    return action


def play(obj, action):
    obj.animation_data.action = action
    if hasattr(action, "slots"):
        obj.animation_data.action_slot = action.slots[0]


def in_meta_strips(obj, depth):
    """Only the NLA editor's own operator makes a meta strip."""
    window = bpy.context.window_manager.windows[0]
    area = window.screen.areas[0]
    area.type = "NLA_EDITOR"
    area.spaces.active.dopesheet.show_only_selected = False
    with bpy.context.temp_override(window=window, area=area, region=area.regions[-1]):
        for _ in range(depth):
            bpy.ops.nla.select_all(action="SELECT")
            bpy.ops.nla.meta_add()
    assert obj.animation_data.nla_tracks[0].strips[0].type == "META"


def curves(obj):
    data = obj.animation_data
    if hasattr(data, "action_slot"):
        return data.action.layers[0].strips[0].channelbag(data.action_slot).fcurves
    return data.action.fcurves


def share_action(source, obj):
    data = obj.animation_data_create()
    data.action = source.animation_data.action
    if hasattr(data, "action_slot"):
        data.action_slot = source.animation_data.action_slot


def keys(fcurves):
    return [
        (
            curve.data_path,
            curve.array_index,
            key.handle_left_type,
            *key.co,
            *key.handle_left,
            *key.handle_right,
        )
        for curve in fcurves
        for key in curve.keyframe_points
    ]


def world(owner):
    bpy.context.view_layer.update()
    obj = owner.id_data
    return linear(obj.matrix_world if owner == obj else obj.matrix_world @ owner.matrix)


def linear(matrix):
    return np.array([tuple(row) for row in matrix.to_3x3()])


def matrix(q):
    return linear(q.to_matrix())


def motion(owner, frames):
    matrices = []
    for frame in frames:
        bpy.context.scene.frame_set(math.floor(frame), subframe=frame % 1)
        matrices.append(world(owner))
    return np.array(matrices)


def figure(obj, frames=range(1, 31)):
    """World matrices by frame and bone."""
    rows = []
    for frame in frames:
        bpy.context.scene.frame_set(math.floor(frame), subframe=frame % 1)
        basis = (
            [obj.matrix_world @ b.matrix for b in obj.pose.bones]
            if obj.pose
            else [obj.matrix_world]
        )
        rows.append([np.array(matrix) for matrix in basis])
    return np.array(rows)


def degrees_apart(a, b):
    """The largest angle between matching rotations, which may be scaled alike."""
    gaps = np.linalg.norm(a - b, axis=(-1, -2)) / np.linalg.norm(a, axis=(-1, -2))
    return math.degrees(np.max(gaps) * math.sqrt(1.5))


def rotate(**options):
    assert OPS.rotate(**{"quaternion": TURN, **options}) == {"FINISHED"}


def assert_refused(operator, message):
    """The operator names the cause. The guard sees to it that nothing changed."""
    with pytest.raises(
        RuntimeError, match=rf"(?s)(Nothing changed:|poll\(\)) .*{message}"
    ) as refusal:
        operator()
    assert "Traceback" not in str(refusal.value)

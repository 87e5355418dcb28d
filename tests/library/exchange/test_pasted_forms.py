"""Brackets, labels and units decide what pasted numbers are. SciPy gives the expected rotations."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from quatwise.exchange import text

TURN = Rotation.from_euler("xyz", (0.3, 0.5, 0.7))
X, Y, Z, W = TURN.as_quat().tolist()
AXIS, ANGLE = tuple((TURN.as_rotvec() / TURN.magnitude()).tolist()), TURN.magnitude()
ROWS, PLACE = TURN.as_matrix(), (4.0, 5.0, 6.0)
POSE = np.block([[ROWS, np.array(PLACE)[:, None]], [np.array([0, 0, 0, 1])]])
AT_THE_ORIGIN = np.block([[ROWS, np.zeros((3, 1))], [np.array([0, 0, 0, 1])]])


def flat(matrix):
    return np.ravel(matrix).tolist()


def bare(numbers):
    return ", ".join(map(str, numbers))


def assert_read(pasted, preset, expected=TURN):
    reading = text.read(pasted, preset)
    assert (Rotation.from_quat(reading.xyzw) * expected.inv()).magnitude() < 1e-6
    return reading


@pytest.mark.parametrize(
    ("pasted", "preset"),
    [
        # A scalar beside a vector wins over the preset's order.
        (f"[{W}, [{X}, {Y}, {Z}]]", "ros"),
        (f"[[{X}, {Y}, {Z}], {W}]", "mujoco"),
        # An angle beside an axis wins over the order of the words.
        (f"axis_angle = [{ANGLE}, {list(AXIS)}]", "ros"),
        (f"angle_axis = [{list(AXIS)}, {ANGLE}]", "ros"),
        (f"axis_angle = [{bare(AXIS)}, {ANGLE}]", "ros"),
        (f"axis_angle = [{bare(AXIS)}, {math.degrees(ANGLE)}] # in degrees", "ros"),
        (
            f'<compiler angle="radian"/><body axisangle="{AXIS[0]} {AXIS[1]} {AXIS[2]} {ANGLE}"/>',
            "mujoco",
        ),
        (f"angle_axis = [{ANGLE}, {bare(AXIS)}]", "ros"),
        (f"obj.rotation_axis_angle = ({ANGLE}, {bare(AXIS)})", "blender"),
        (f"simd_quatf(angle: {ANGLE}, axis: SIMD3<Float>{AXIS})", "arkit"),
        (f"Quaternion(({W}, {X}, {Y}, {Z}))", "ros"),
        (f"Quaternion({X}, {Y}, {Z}, {W})", "ros"),
        (f"q.coeffs = {X} {Y} {Z} {W}", "mujoco"),
        (f"obj.rotation_quaternion = ({W}, {X}, {Y}, {Z})", "ros"),
        (f"xformOp:orient = ({W}, {X}, {Y}, {Z})", "ros"),
        ("obj.rotation_euler = (0.3, 0.5, 0.7)", None),
        ("mount_rpy: [0.3, 0.5, 0.7]", None),
        ("mount_rpy: [0.3, 0.5, 0.7]", "px4"),
        ("q.setRPY(0.3, 0.5, 0.7)", "px4"),
        ("euler: {z: 0.7, x: 0.3, y: 0.5}", "ros"),
        ("(0.7, 0.5, 0.3) # yaw pitch roll", "ros"),
        (f"rpy = {tuple(np.degrees((0.3, 0.5, 0.7)).tolist())} # the mount in degrees", "ros"),
        (f"rvec = {TURN.as_rotvec().tolist()}", "unity"),
        (f"rotation = {flat(ROWS)}", "ros"),
        (f"rotation = {ROWS.tolist()}", "gltf"),
        (f"rotation = {flat(ROWS.T)}", "gltf"),
        (f"elements: {flat(ROWS.T)}", "ros"),
        (f"elements: {flat(AT_THE_ORIGIN.T)}", "ros"),
        (f"column_major: {flat(AT_THE_ORIGIN.T[:3])}", "ros"),
        (f"rotation = {AT_THE_ORIGIN.T.tolist()}", "unreal"),
        (f"rotation = {ROWS.tolist()}", "unreal"),
        (f"Basis({bare(flat(ROWS))})", "godot"),
        (f"transform = {AT_THE_ORIGIN.tolist()}", "ros"),
        (f"simd_float3x3(rows: {ROWS.tolist()})", "arkit"),
        (f"(X: {tuple(flat(ROWS[:, 0]))}, Y: {flat(ROWS[:, 1])}, Z: {flat(ROWS[:, 2])})", "ros"),
    ],
)
def test_the_rotation(pasted, preset):
    assert_read(pasted, preset)


@pytest.mark.parametrize(
    ("pasted", "preset", "expected"),
    [
        ("localEulerAngles = (1, 2, 3)", None, Rotation.from_euler("zxy", (3, 1, 2), True)),
        (
            '{"isEuler": true, "_x": 1, "_y": 2, "_z": 3}',
            None,
            Rotation.from_euler("XYZ", (1, 2, 3)),
        ),
        ("Euler((1, 2, 3))", "blender", Rotation.from_euler("xyz", (1, 2, 3))),
        ("Euler(1, 2, 3)", "unity", Rotation.from_euler("zxy", (3, 1, 2), True)),
        ("rotation = (10, 20, 30)", "blender", Rotation.from_euler("xyz", (10, 20, 30), True)),
        ("Vector3(2, deg_to_rad(0), 0)", "godot", Rotation.from_euler("x", 2)),
        ("euler_rad = (0, 0, 7)", "ros", Rotation.from_euler("z", 7)),
        ("euler_deg = (1, 2, 3)", "ros", Rotation.from_euler("xyz", (1, 2, 3), True)),
        ("euler = (1, 2, 3) # in degrees", "ros", Rotation.from_euler("xyz", (1, 2, 3), True)),
        ("euler_rad = (1, 2, 3)", "unity", Rotation.from_euler("zxy", (3, 1, 2))),
        ("euler = (1, 2, 3) # in radians", "unity", Rotation.from_euler("zxy", (3, 1, 2))),
        ("euler = (1, 2, 3), degrees=False", "unity", Rotation.from_euler("zxy", (3, 1, 2))),
        ("(1 deg, 2, 3)", "ros", Rotation.from_euler("xyz", (1, 2, 3), True)),
        ("(0.5 rad, 90 deg, 0 deg)", "ros", Rotation.from_euler("xyz", (0.5, math.pi / 2, 0))),
        ("rpy: [0, 0, 7 rad]", "ros", Rotation.from_euler("z", 7)),
        # A full turn is the most that is taken for radians.
        ("Vector3(0, 6.28, 0)", "godot", Rotation.from_euler("y", 6.28)),
        ("Vector3(0, 6.3, 0)", "godot", Rotation.from_euler("y", 6.3, True)),
        ("Vector3(0, 0, 0)", "godot", Rotation.identity()),
        ("--qz 1", "ros", Rotation.from_euler("z", 90, True)),
        ("--yaw 0.5", "ros", Rotation.from_euler("z", 0.5)),
    ],
)
def test_the_unit(pasted, preset, expected):
    assert_read(pasted, preset, expected)


@pytest.mark.parametrize(
    ("pasted", "preset"),
    [
        (f"{POSE.tolist()}", "gltf"),
        (f"{POSE.T.tolist()}", "ros"),
        (f"{flat(POSE[:3])}", "gltf"),
        (f"Transform3D({bare(flat(ROWS))}, {bare(PLACE)})", "godot"),
        (f"{[*ROWS.T.tolist(), list(PLACE)]}", "ros"),
        (f"3 {W} {X} {Y} {Z} 4 5 6 1 a.jpg", "colmap"),
        (f"--x 4 --y 5 --z 6 --qx {X} --qy {Y} --qz {Z} --qw {W}", "ros"),
        ("static_transform_publisher 4 5 6 0.7 0.5 0.3 map cam", "ros"),
    ],
)
def test_the_position_beside_it(pasted, preset):
    assert assert_read(pasted, preset).position == PLACE


@pytest.mark.parametrize("axis", range(3))
def test_a_translation_along_any_axis_shows_that_a_matrix_is_by_columns(axis):
    pose = AT_THE_ORIGIN.copy()
    pose[axis, 3] = 2
    assert assert_read(f"{pose.T.tolist()}", "ros").position == tuple(pose[:3, 3])
    assert assert_read(f"{flat(pose)}", "gltf").position == tuple(pose[:3, 3])


@pytest.mark.parametrize(
    ("pasted", "preset", "message"),
    [
        ("[[1,0,0,1], [0,1,0,0], [0,0,1,0], [0,0,1,1]]", "ros", "projection"),
        ("[[1,0,0], [0,0,0], [0,0,1]]", "ros", "flattens"),
        ("(1 deg, 2 rad, 3)", "ros", "both degrees and radians"),
        ("THREE.Euler(0, 6.3, 0)", "threejs", "looks like degrees"),
        ("Vector3(0, 1, 0)", "godot", "degrees from radians"),
        ("Euler((1, 2, 3), 'XYX')", "blender", "no order XYX"),
        ("R.from_euler(order, [1, 2, 3])", "ros", "no sequence"),
        ("R.from_euler('xYZ', [1, 2, 3])", "ros", "sequence|order"),
        ("x=0.6 0 0 0.8", "ros", "the labels are x;"),
        ("euler = (x=1, y=2, 3)", "ros", "the labels are x, y"),
        ("roll: 1, pitch: 2, yaw: 3", "threejs", "no roll, pitch and yaw"),
        ('<compiler eulerseq="xYz"/><body euler="1 2 3"/>', "mujoco", 'eulerseq="xYz"'),
    ],
)
def test_what_is_refused(pasted, preset, message):
    with pytest.raises(ValueError, match=message):
        text.read(pasted, preset)


@pytest.mark.parametrize(
    ("w", "is_doubted"), [(0.89, True), (0.91, False), (1.09, False), (1.11, True)]
)
def test_a_length_that_rounding_cannot_explain_is_doubted(w, is_doubted):
    assert bool(text.read(f"0 0 0 {w}", "ros").doubt) == is_doubted


def test_two_forms_are_one_rotation_up_to_two_degrees_apart():
    assert_read("quat: [0, 0, 0, 1]\nrpy: [0, 0, 1.9 deg]", "ros", Rotation.identity())
    with pytest.raises(ValueError, match="two rotations"):
        text.read("quat: [0, 0, 0, 1]\nrpy: [0, 0, 2.1 deg]", "ros")

"""Every field of every preset against what its program documents, and that breaking one shows.

Nothing expected here comes from Quatwise. Where a program can run, other tests run it as well:
Blender and its glTF and FBX exporters in tests/blender, MuJoCo, three.js, Godot 3 and COLMAP in
tests/cli, and Godot 4 in test_godot_preset.py.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import quatwise as qw
from quatwise.exchange import text
from quatwise.exchange.programs import PROGRAMS

AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
X, Y, Z = 10, 20, 30
# Blender's world, and a camera that looks along z. It is no preset, so breaking one leaves it.
OPTICAL = qw.Convention("xyzw", camera_axes="x, -y, -z")
TURN = Rotation.random(random_state=5)


def vectors(names):
    return np.array([np.multiply(AXES[n[-1]], -1 if n[0] == "-" else 1) for n in names.split()])


def turns(sequence, *degrees):
    """SciPy's spelling: capitals are moving axes."""
    return Rotation.from_euler(sequence, degrees, degrees=True)


@dataclass(frozen=True)
class Documented:
    title: str
    # The call or text that holds the quaternion 0.1 i + 0.3 j + 0.5 k + 0.8062258.
    code: str
    # Where Blender's x, y and z point, in the program's world; and in a body's and a bone's axes.
    world: str
    camera_looks_and_up: str
    body: str = ""
    bone: str = ""
    # How it shows 10°, 20° and 30° about x, y and z, and the rotation that those are.
    angles: tuple = ()
    # The rotation of roll 10°, pitch 20° and yaw 30°, if those words have one meaning.
    roll_pitch_yaw: Rotation = None
    order_names_fixed_axes: bool = False
    angle_beside_an_axis: str = "radians"
    lists_columns: bool = False
    world_to_camera: bool = False
    only_cameras: bool = False


Y_UP = {"world": "x -z y", "camera_looks_and_up": "-z y", "bone": "x y z"}
AEROSPACE = turns("ZYX", Z, Y, X)
DOCUMENTED = {
    # The manual, Rotation Modes; mathutils.Quaternion and Euler.
    "blender": Documented(
        "Blender", "Quaternion((0.8062258, 0.1, 0.3, 0.5))", "x y z", "-z y",
        angles=("10.0°, 20.0°, 30.0°", turns("xyz", X, Y, Z)),
        roll_pitch_yaw=AEROSPACE, order_names_fixed_axes=True,
    ),
    # Modeling, Frame orientations: eulerseq is "xyz" about moving axes, and angles are degrees.
    "mujoco": Documented(
        "MuJoCo", 'quat="0.8062258 0.1 0.3 0.5"', "x y z", "-z y",
        angles=('euler="10.0 20.0 30.0"', turns("XYZ", X, Y, Z)), angle_beside_an_axis="degrees",
    ),
    # REP 103: z up, the optical frame, and roll, pitch and yaw about fixed axes.
    "ros": Documented(
        "ROS", "Quaternion(x=0.1, y=0.3, z=0.5, w=0.8062258)", "x y z", "z -y",
        angles=('rpy="0.1745329 0.3490659 0.5235988"', turns("xyz", X, Y, Z)),
        roll_pitch_yaw=AEROSPACE,
    ),
    # The specification, Coordinate System and Transformations: matrices are column-major.
    "gltf": Documented(
        "glTF", '"rotation": [0.1, 0.3, 0.5, 0.8062258]', lists_columns=True, **Y_UP,
    ),
    # Node3D: the order is YXZ, with yaw about y, pitch about x and roll about z.
    "godot": Documented(
        "Godot", "Quaternion(0.1, 0.3, 0.5, 0.8062258)",
        angles=("rotation_degrees = Vector3(10.0, 20.0, 30.0)", turns("YXZ", Y, X, Z)),
        roll_pitch_yaw=turns("YXZ", 30, 20, 10), **Y_UP,
    ),
    # Euler: intrinsic XYZ in radians. Matrix4: `elements` is column-major.
    "threejs": Documented(
        "three.js", "new THREE.Quaternion(0.1, 0.3, 0.5, 0.8062258)",
        angles=("new THREE.Euler(0.1745329, 0.3490659, 0.5235988)", turns("XYZ", X, Y, Z)),
        lists_columns=True, **Y_UP,
    ),
    # Quaternion.Euler: z, then x, then y. Its importers negate x in every node, bones too.
    "unity": Documented(
        "Unity", "new Quaternion(0.1f, 0.3f, 0.5f, 0.8062258f)", "-x -z y", "z y", bone="-x y z",
        angles=("Vector3(10.0, 20.0, 30.0)", turns("zxy", Z, X, Y)),
        roll_pitch_yaw=turns("zxy", 10, 20, 30), angle_beside_an_axis="degrees",
    ),
    # FRotator: positive pitch looks up and positive roll is clockwise. FMatrix has axes as rows.
    "unreal": Documented(
        "Unreal", "FQuat(0.1, 0.3, 0.5, 0.8062258)", "x -y z", "x z",
        angles=("(Pitch=20.0,Yaw=30.0,Roll=10.0)", turns("ZYX", Z, -Y, -X)),
        roll_pitch_yaw=turns("ZYX", Z, -Y, -X), lists_columns=True,
    ),
    # Output Format: QW QX QY QZ, world to camera, with x right, y down and z ahead.
    "colmap": Documented(
        "COLMAP", "0.8062258 0.1 0.3 0.5", "x y z", "z -y", body="x -y -z",
        world_to_camera=True, only_cameras=True,
    ),
    # calib3d, the pinhole model: x right, y down and z ahead. The pose is the camera's.
    "opencv": Documented(
        "OpenCV", "x=0.1, y=0.3, z=0.5, w=0.8062258", "x y z", "z -y", body="x -y -z",
        only_cameras=True,
    ),
    # ARConfiguration.WorldAlignment.gravity: y is up. A simd matrix lists its columns.
    "arkit": Documented(
        "ARKit", "simd_quatf(ix: 0.1, iy: 0.3, iz: 0.5, r: 0.8062258)", lists_columns=True, **Y_UP,
    ),
    # VehicleAttitude: q is (w, x, y, z), from forward-right-down to north-east-down.
    "px4": Documented(
        "PX4", "matrix::Quatf(0.8062258f, 0.1f, 0.3f, 0.5f)", "y x -z", "x -z", body="x -y -z",
        angles=("roll=10.0° pitch=20.0° yaw=30.0°", AEROSPACE), roll_pitch_yaw=AEROSPACE,
    ),
}  # fmt: skip


def assert_read_as(pasted, name, expected):
    assert (Rotation.from_quat(text.read(pasted, name).xyzw) * expected.inv()).magnitude() < 1e-6


def check_axes(name):
    known, preset = DOCUMENTED[name], qw.PRESETS[name]
    world, body = vectors(known.world).T, vectors(known.body or known.world).T
    assert_allclose(preset.axis_map("bone"), vectors(known.bone).T if known.bone else body)
    is_scalar_first = known.code.index("0.8") < known.code.index("0.1")

    def converted(camera, source=OPTICAL):
        stored = qw.convert(TURN.as_quat(), source, name, camera)
        rotation = Rotation.from_quat(stored, scalar_first=is_scalar_first)
        return (rotation.inv() if known.world_to_camera else rotation).as_matrix()

    looks_and_up = world @ TURN.as_matrix() @ vectors("z -y").T  # of an optical frame
    for camera in (True, False):
        if camera or known.only_cameras:
            actual = converted(camera) @ vectors(known.camera_looks_and_up).T
            assert_allclose(actual, looks_and_up, atol=1e-12)
        else:
            for source in (OPTICAL, qw.Convention("xyzw")):
                actual = converted(camera, source) @ body
                assert_allclose(actual, world @ TURN.as_matrix(), atol=1e-12)


def check_text(name):
    known, layout = DOCUMENTED[name], qw.PRESETS[name].layout
    assert PROGRAMS[name].title == known.title
    assert text.write((0.1, 0.3, 0.5, 0.8062258), layout, name, "code") == known.code
    angle = np.radians(2) if known.angle_beside_an_axis == "degrees" else 2
    assert_read_as("axis: (0, 0, 1), angle: 2", name, Rotation.from_rotvec((0, 0, angle)))
    flat = TURN.as_matrix().ravel("F" if known.lists_columns else "C")
    assert_read_as(" ".join(map(str, flat)), name, TURN)


def check_angles(name):
    known, layout = DOCUMENTED[name], qw.PRESETS[name].layout
    if not known.angles:
        assert PROGRAMS[name].euler is None
        return
    shown, rotation = known.angles
    assert text.write(rotation.as_quat(), layout, name, "euler") == shown
    assert_read_as(shown, name, rotation)
    is_read_by_size = name in ("blender", "godot", "px4")  # they show degrees, and store radians
    assert (PROGRAMS[name].euler.unit is None) == is_read_by_size
    by_words = "roll=10° pitch=20° yaw=30°"
    if known.roll_pitch_yaw is None:
        assert PROGRAMS[name].euler.roll_pitch_yaw is None
    else:
        assert_read_as(by_words, name, known.roll_pitch_yaw)
    x, y = (-X, -Y) if name == "unreal" else (X, Y)
    ordered = turns("yzx" if known.order_names_fixed_axes else "YZX", y, Z, x)
    assert_read_as("x=10°, y=20°, z=30°, 'YZX'", name, ordered)


def check(name):
    check_axes(name)
    check_text(name)
    check_angles(name)


@pytest.mark.parametrize("name", qw.PRESETS)
def test_a_preset_is_as_its_program_documents(name):
    check(name)


def half_turned(axes):
    """Other axes of the same handedness."""
    x, y, z = axes.split(", ")
    return f"-{x}, -{y}, {z}".replace("--", "")


def broken_values(name):
    """(which table, the broken record) for each field."""
    preset, program = qw.PRESETS[name], PROGRAMS[name]
    local = preset.body_axes or preset.axes
    for field in fields(preset):
        value = getattr(preset, field.name)
        if field.name == "layout":
            value = "wxyz" if value == "xyzw" else "xyzw"
        else:
            value = not value if isinstance(value, bool) else half_turned(value or local)
        yield field.name, qw.PRESETS, replace(preset, **{field.name: value})

    other_unit = {"degrees": "radians", "radians": "degrees", None: "degrees"}
    broken = {
        "title": "Maya",
        "code": program.code.replace("{0}", "{1}"),
        "euler": None if program.euler else PROGRAMS["ros"].euler,
        "moving_axes": not program.moving_axes,
        "axis_angle_unit": other_unit[program.axis_angle_unit],
        "lists_columns": not program.lists_columns,
    }
    assert broken.keys() == {field.name for field in fields(program)}
    for field, value in broken.items():
        if program.euler or field != "moving_axes":  # which says nothing without angles
            yield field, PROGRAMS, replace(program, **{field: value})
    if euler := program.euler:
        broken = {
            "sequence": euler.sequence[::-1],
            "unit": other_unit[euler.unit],
            "template": euler.template.replace("{0}", "{1}"),
            "signs": (-euler.signs[0], *euler.signs[1:]),
            "roll_pitch_yaw": (euler.roll_pitch_yaw or "xyz")[::-1],
        }
        assert broken.keys() == {field.name for field in fields(euler)}
        for field, value in broken.items():
            yield (
                f"euler.{field}",
                PROGRAMS,
                replace(program, euler=replace(euler, **{field: value})),
            )


@pytest.mark.parametrize("name", qw.PRESETS)
def test_breaking_any_field_fails_that_check(name, monkeypatch):
    unnoticed = []
    for field, table, record in list(broken_values(name)):
        with monkeypatch.context() as patch:
            patch.setitem(table, name, record)
            try:
                check(name)
                unnoticed.append(field)
            except (AssertionError, ValueError):
                pass
    assert unnoticed == []

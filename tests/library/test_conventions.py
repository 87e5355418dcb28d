import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import quatwise as qw
from quatwise.conventions import axes_in_words, conversion

TARGETS = {
    "blender": ("wxyz", lambda x, y, z: (x, y, z)),
    "mujoco": ("wxyz", lambda x, y, z: (x, y, z)),
    "ros": ("xyzw", lambda x, y, z: (x, y, z)),
    "gltf": ("xyzw", lambda x, y, z: (x, z, -y)),
    "godot": ("xyzw", lambda x, y, z: (x, z, -y)),
    "threejs": ("xyzw", lambda x, y, z: (x, z, -y)),
    "unity": ("xyzw", lambda x, y, z: (-x, z, -y)),
    "UNREAL": ("xyzw", lambda x, y, z: (x, -y, z)),
    qw.Convention("wxyz", "(Y, −Z, +X)"): ("wxyz", lambda x, y, z: (y, -z, x)),
    qw.Convention("xyzw", "y x z"): ("xyzw", lambda x, y, z: (y, x, z)),
}
ROTATION = Rotation.random(random_state=3)
V = (0.3, -1.2, 2.0)


@pytest.mark.parametrize("source", TARGETS)
@pytest.mark.parametrize("target", TARGETS)
def test_convert_then_rotate_equals_rotate_then_map(source, target):
    layout, mapped = TARGETS[target]
    start = qw.convert(ROTATION.as_quat(scalar_first=True), "blender", source)
    converted = Rotation.from_quat(qw.convert(start, source, target), scalar_first=layout == "wxyz")
    assert_allclose(converted.apply(mapped(*V)), mapped(*ROTATION.apply(V)), atol=1e-14)


def test_reflections_reverse_the_sense():
    assert qw.convert((4, 1, 2, 3), "blender", "unity") == (1, -3, 2, 4)
    assert qw.convert(np.array([[4, 1, 2, 3]]), "blender", "unreal").tolist() == [[-1, 2, -3, 4]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qw.convert((0, 0, 0, 1), "ros", "maya"), "the presets are blender"),
        (lambda: qw.Convention("xyzw", "x, x, z"), "once each"),
        (lambda: qw.Convention("xyzw", "x, y, z, w"), "once each"),
        (lambda: qw.Convention("zyxw"), "layout must be"),
    ],
)
def test_bad_conventions(call, message):
    with pytest.raises(ValueError, match=message):
        call()


# The world's map; the local axes that a camera looks along and has up.
CAMERAS = {
    **dict.fromkeys(("blender", "mujoco", "gltf", "godot", "threejs"), ((0, 0, -1), (0, 1, 0))),
    "ros": ((0, 0, 1), (0, -1, 0)),
    "unity": ((0, 0, 1), (0, 1, 0)),
    "UNREAL": ((1, 0, 0), (0, 0, 1)),
}


@pytest.mark.parametrize("source", CAMERAS)
@pytest.mark.parametrize("target", CAMERAS)
def test_a_camera_looks_the_same_way_with_the_same_way_up(source, target):
    layout, mapped = TARGETS[target]
    start = qw.convert(ROTATION.as_quat(scalar_first=True), "blender", source, camera=True)
    theirs = Rotation.from_quat(
        qw.convert(start, source, target, True), scalar_first=layout == "wxyz"
    )
    for ours, blenders in zip(CAMERAS[target], CAMERAS["blender"], strict=True):
        assert_allclose(theirs.apply(ours), mapped(*ROTATION.apply(blenders)), atol=1e-14)


def test_colmap_is_always_a_camera_and_stores_the_inverse():
    w, x, y, z = q = ROTATION.as_quat(scalar_first=True)
    stored = qw.convert(q, "blender", "colmap")
    assert_allclose(stored * np.sign(stored[0] * x), (x, w, z, -y))
    in_unity = qw.convert(stored, "colmap", "unity")
    assert abs(in_unity @ qw.convert(q, "blender", "unity", camera=True)) == pytest.approx(1)


def test_px4_has_north_east_down_and_forward_right_down():
    theirs = Rotation.from_quat(qw.convert(ROTATION.as_quat(), "ros", "px4"), scalar_first=True)
    east, north, up = ROTATION.apply(V)
    assert_allclose(theirs.apply(np.multiply(V, (1, -1, -1))), (north, east, -up), atol=1e-14)
    with pytest.raises(ValueError, match="same handedness"):
        qw.Convention("xyzw", body_axes="-x, y, z")


def test_conventions_are_equal_if_they_store_a_body_alike():
    plain = qw.Convention("xyzw")
    assert plain == qw.PRESETS["ros"] == qw.Convention("xyzw", bone_axes="-x, -y, z")
    assert plain == qw.Convention("xyzw", always_camera=True)
    assert plain != qw.Convention("xyzw", body_axes="-x, -y, z")
    assert plain != qw.Convention("xyzw", inverse=True)
    with pytest.raises(TypeError):
        qw.Convention("xyzw", "x, y, z", "x, y, z")


def test_a_conversion_is_for_a_body_unless_a_camera_is_named():
    q = ROTATION.as_quat()
    assert_allclose(qw.convert(q, "ros", qw.Convention("xyzw")), q)
    assert (conversion(qw.PRESETS["ros"], qw.Convention("xyzw")) == np.eye(4)).all()


@pytest.mark.parametrize("target", ["unreal", "px4"])
def test_no_zero_comes_out_negative(target):
    converted = qw.convert(np.array([[-0.0, -0.0, -0.0, 1], [0, 0, 0, 1]]), "ros", target)
    assert not np.signbit(converted[converted == 0]).any()


def test_a_reordering_keeps_a_nan_in_its_place():
    converted = qw.convert(np.array([np.nan, 0.5, 0.5, 0.5]), "blender", "unity")
    assert np.isnan(converted).tolist() == [False, False, False, True]


@pytest.mark.parametrize("axes", ["x, y, z", "-z, x, -y", "y, -x, z"])
def test_axes_in_words(axes):
    assert axes_in_words(qw.Convention("xyzw", axes).axis_map()) == axes


def test_presets_with_the_same_axes_change_no_digit():
    q = Rotation.random(20, random_state=0).as_quat()
    assert (qw.convert(q, "gltf", "godot", camera=True) == q).all()


def test_a_caller_cannot_change_a_presets_axes():
    with pytest.raises(ValueError, match="read-only"):
        qw.PRESETS["unity"].axis_map()[0, 0] = 5


def test_a_quaternion_of_mathutils_is_taken_only_where_w_is_first():
    turn = pytest.importorskip("mathutils").Quaternion((0.8, 0, 0, 0.6))
    assert_allclose(qw.convert(turn, "blender", "ros"), (0, 0, 0.6, 0.8), atol=1e-7)
    with pytest.raises(TypeError, match="from_wxyz"):
        qw.convert(turn, "ros", "blender")

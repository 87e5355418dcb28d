"""The godot preset against Godot 4: what we write is run there, and what it prints is read here."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import godot
import quatwise
from quatwise.exchange import text

TURN = Rotation.random(random_state=5)
XYZW = tuple(TURN.as_quat().tolist())
# In Blender a camera looks along -z with y up. Godot's world has Blender's x, z and -y.
LOOK, UP = (TURN.apply([(0, 0, -1), (0, 1, 0)])[:, [0, 2, 1]] * (1, 1, -1)).tolist()
CAMERA = quatwise.convert(TURN.as_quat(scalar_first=True), "blender", "godot", True)

FUNCTIONS = f"""
func xyzw(q):
	return [q.x, q.y, q.z, q.w]

func placed():
	var node = Node3D.new()
	node.quaternion = Quaternion{XYZW}
	node.position = Vector3(7, 8, 9)
	node.scale = Vector3(2, 3, 4)
	root.add_child(node)
	return node

func with_our_angles():
	var node = placed()
	node.rotation = Vector3.ZERO
	node.{text.write(XYZW, "xyzw", "godot", "euler")}
	return xyzw(node.quaternion)
"""
WRITTEN = [f"xyzw({text.write(XYZW, 'xyzw', 'godot', 'code')})", "with_our_angles()"]
PRINTED = [
    f"'{name} = ' + {spelling}(placed().{name})"
    for name in ("quaternion", "basis", "transform", "rotation", "rotation_degrees")
    for spelling in ("str", "var_to_str")
]
AIMED = f"xyzw(Quaternion(Basis.looking_at(Vector3{tuple(LOOK)}, Vector3{tuple(UP)})))"


@pytest.fixture(scope="module")
def values(tmp_path_factory):
    return godot.evaluate(tmp_path_factory.mktemp("godot"), [*WRITTEN, *PRINTED, AIMED], FUNCTIONS)


def assert_same(actual, expected):
    assert_allclose(np.multiply(actual, np.sign(np.dot(actual, expected))), expected, atol=1e-5)


@pytest.mark.parametrize("expression", WRITTEN, ids=["code", "euler"])
def test_godot_runs_what_we_write(expression, values):
    assert_same(values[expression], XYZW)


@pytest.mark.parametrize("expression", PRINTED)
def test_we_read_what_godot_prints(expression, values):
    assert_same(quatwise.read_rotation(values[expression], "godot"), XYZW)


def test_a_converted_camera_is_where_godot_would_aim_it(values):
    assert_same(CAMERA, values[AIMED])

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import quatwise as qw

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

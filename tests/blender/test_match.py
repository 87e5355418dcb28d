import bpy
import numpy as np
import pytest
from mathutils import Quaternion

from guard import OPS
from scenes import POSES, START, TURN, assert_refused, degrees_apart, empty, matrix, world


def on_a_mount(q):
    w, x, y, z = TURN @ q @ POSES[0]
    return f"({x:.6f}, {y:.6f}, {z:.6f}, {w:.6f})"


def as_zxy_degrees(q):
    return str(tuple(np.degrees(q.to_euler("ZXY")).round(4).tolist()))


@pytest.mark.parametrize("shown", [on_a_mount, as_zxy_degrees])
def test_pairs_become_the_convention(shown, reports, tmp_path):
    obj = empty()
    obj.rotation_quaternion = Quaternion()
    OPS.add_pair(text=shown(Quaternion()))
    assert "Try next" in reports()
    assert_refused(OPS.use_match, "fit")
    assert_refused(lambda: OPS.add_pair(text="hello"), "pair 2, B")
    for q in POSES:
        obj.rotation_quaternion = q
        OPS.add_pair(text=shown(q))
    OPS.use_match()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "match.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "match.blend"))

    OPS.paste(convention="CUSTOM", text=shown(START))
    assert degrees_apart(world(bpy.context.object), matrix(START)) < 0.01
    OPS.copy(convention="CUSTOM")
    copied, wanted = (
        np.array(t.strip("()").split(","), float)
        for t in (bpy.context.window_manager.quatwise.copied, shown(START))
    )
    np.testing.assert_allclose(copied * np.sign(copied @ wanted), wanted, atol=2e-3)
    OPS.copy(convention="CUSTOM", custom_layout="WXYZ")  # a script's own axes still win
    assert bpy.context.window_manager.quatwise.copied.startswith(f"{START.w:.7f}"[:7])


def test_a_saved_match_of_version_1_serves_tracks(tmp_path):
    """Blender's numbers, written w first, to (x, z, -y, w)."""
    (path := tmp_path / "saved.json").write_text(
        '{"version": 1, '
        '"story": "y up", "a": {"labelled": false, "layout": "xyzw", "angles": null},'
        '"b": {"labelled": false, "layout": "xyzw", "angles": null},'
        '"matrix": [[0, 1, 0, 0], [0, 0, 0, 1], [0, 0, -1, 0], [1, 0, 0, 0]],'
        '"world": [[1, 0, 0], [0, 0, 1], [0, -1, 0]]}'
    )
    empty()
    OPS.load_match(filepath=str(path))
    for name in ("CUSTOM", "GLTF"):
        OPS.export_track(filepath=str(tmp_path / name), convention=name)
    assert (tmp_path / "CUSTOM").read_text() == (tmp_path / "GLTF").read_text()
    assert_refused(lambda: OPS.load_match(filepath=str(tmp_path / "GLTF")), "not valid JSON")

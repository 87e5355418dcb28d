"""Released operators and saved files keep working. Add to these tests; never change them."""

from pathlib import Path

import bpy
import pytest

SAVED = Path(__file__).parents[1] / "released"
READABLE = [
    path
    for path in sorted(SAVED.glob("settings-*.blend"))
    if int(path.stem.removeprefix("settings-")) <= bpy.app.version[0]
]
EXCHANGE = {
    "convention": "UNITY",
    "custom_layout": "XYZW",
    "custom_axes": "x, y, z",
    "relative_to": "CHANNELS",
}
DEFAULTS = {
    "rotate": {"space": "WORLD", "scope": "POSE", "keep_handle_types": False, "quaternion": 0},
    "copy": EXCHANGE | {"style": "NUMBERS"},
    "paste": EXCHANGE | {"text": ""},
    "add_step": {"kind": "AXIS_ANGLE"},
    "move_step": {"direction": "UP"},
    **{name: {} for name in ("fix_flips", "self_check", "remove_step", "load_example")},
}


@pytest.mark.parametrize("name", DEFAULTS)
def test_operators_keep_their_arguments(name):
    properties = getattr(bpy.ops.quatwise, name).get_rna_type().properties
    assert {key: properties[key].default for key in DEFAULTS[name]} == DEFAULTS[name]


@pytest.mark.parametrize("path", READABLE, ids=lambda path: path.name)
def test_a_file_of_the_first_release_opens_whole(path):
    """Each was saved by commit 7c591e4, in the Blender that its name gives."""
    bpy.ops.wm.open_mainfile(filepath=str(path))
    settings = bpy.data.scenes["Saved"].quatwise
    expected = {
        "active_step": 1,
        "show_overlay": True,
        "space": "LOCAL",
        "scope": "ACTION",
        "keep_handle_types": True,
        "convention": "CUSTOM",
        "custom_layout": "WXYZ",
        "custom_axes": "y, -x, z",
        "style": "CODE",
        "relative_to": "WORLD",
    }
    assert {name: getattr(settings, name) for name in expected} == expected
    assert [
        (step.kind, step.axis, step.vector[:], step.angle, step.quaternion[:], step.mute)
        for step in settings.steps
    ] == [
        ("QUATERNION", "CUSTOM", (1, 2, 3), 0.5, (0.5, -0.5, 0.5, 0.5), True),
        ("AXIS_ANGLE", "Z", (1, 1, 1), -0.25, (1, 0, 0, 0), False),
    ]

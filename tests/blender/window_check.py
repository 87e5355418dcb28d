"""Drive the add-on in a real window: draw everything, use the clipboard, undo and redo.

Run with --enable-event-simulate. Screenshots go to the folder that QUATWISE_SHOTS names.
"""

import os
import sys
import traceback
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).parent))
sys.path.append(os.environ["QUATWISE_PYTEST"])

import characters
import installing
import scenes

SHOTS = Path(os.environ["QUATWISE_SHOTS"])
WINDOW = bpy.context.window_manager.windows[0]
drawn = set()


def view():
    area = next(area for area in WINDOW.screen.areas if area.type == "VIEW_3D")
    return area, {region.type: region for region in area.regions}


def call(operator, **options):
    """As a click does it, with an undo step."""
    area, regions = view()
    with bpy.context.temp_override(window=WINDOW, area=area, region=regions["WINDOW"]):
        return operator("EXEC_DEFAULT", True, **options)


def click(x, y):
    for kind, value in (("MOUSEMOVE", "NOTHING"), ("LEFTMOUSE", "PRESS"), ("LEFTMOUSE", "RELEASE")):
        WINDOW.event_simulate(kind, value, x=x, y=y)
        yield


def press(key, **modifiers):
    main = view()[1]["WINDOW"]
    place = {"x": main.x + main.width // 2, "y": main.y + main.height - 120}
    WINDOW.event_simulate("MOUSEMOVE", "NOTHING", **place)
    yield
    for value in ("PRESS", "RELEASE"):
        WINDOW.event_simulate(key, value, **place, **modifiers)
    yield


def screenshot(name):
    view()[0].tag_redraw()
    yield
    yield
    path = str(SHOTS / f"{name}.png")
    with bpy.context.temp_override(window=WINDOW):
        bpy.ops.screen.screenshot(filepath=path)
    image = bpy.data.images.load(path)
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    bpy.data.images.remove(image)
    return pixels.reshape(-1, 4)


def pixels_changed(a, b):
    return int((np.abs(a - b).max(axis=1) > 0.05).sum())


def open_our_tab():
    """No property selects a sidebar tab in 3.4, so click down the strip until ours draws."""
    for panel in (getattr(bpy.types, name) for name in dir(bpy.types) if "QUATWISE_PT" in name):
        panel.append(lambda self, _: drawn.add(self.bl_label))
    view()[0].spaces.active.show_region_ui = True
    yield
    yield
    sidebar = view()[1]["UI"]
    for down in range(130, 400, 30):
        yield from click(sidebar.x + sidebar.width - 10, sidebar.y + sidebar.height - down)
        if drawn:
            return
    raise AssertionError("the Quatwise tab was never drawn")


def open_every_section():
    """No property opens a panel, so register the closed ones again under new names."""
    for name in ("match", "compose", "self_check"):
        panel = getattr(bpy.types, f"QUATWISE_PT_{name}")
        if "DEFAULT_CLOSED" in getattr(panel, "bl_options", ()):
            bpy.utils.unregister_class(panel)
            panel.bl_options, panel.bl_idname = set(), f"{panel.__name__}_open"
            bpy.utils.register_class(panel)


def check_drawing():
    settings = bpy.context.scene.quatwise
    yield from screenshot("empty")
    call(bpy.ops.quatwise.load_example)
    without = yield from screenshot("example")
    settings.show_overlay = True
    assert pixels_changed(without, (yield from screenshot("overlay"))) > 20_000

    for kind in ("QUATERNION", "ACTIVE", "AXIS_ANGLE", "AXIS_ANGLE", "AXIS_ANGLE", "AXIS_ANGLE"):
        call(bpy.ops.quatwise.add_step, kind=kind)
    settings.steps[1].mute, settings.steps[-1].axis = True, "CUSTOM"
    settings.scope, settings.convention = "ACTION", "CUSTOM"
    yield from screenshot("crowded")
    call(bpy.ops.quatwise.add_pair, text="0 0 0 1")
    yield from screenshot("match")
    settings.active_step, settings.steps[2].quaternion, settings.custom_axes = 2, (0, 0, 0, 0), "x"
    yield from screenshot("mistakes")
    call(bpy.ops.quatwise.load_example)
    settings.scope, settings.convention = "POSE", "UNITY"


def check_undo_of_repairs():
    """Each is one step, although some pass through Edit Mode."""

    def state():
        rig = bpy.data.objects["Rig"]
        rests = [np.array(bone.matrix_local).round(4).tolist() for bone in rig.data.bones]
        return rests, scenes.keys(scenes.curves(rig))

    bpy.context.scene.frame_set(9)
    for name in ("apply_transform", "pose_to_rest", "root_motion"):
        call(bpy.ops.ed.undo_push, message="Before")
        before = state()
        call(getattr(bpy.ops.quatwise, name))
        assert state() != before, name
        yield from press("Z", ctrl=True)
        assert state() == before, name
    bpy.context.scene.frame_set(1)


def check_undo():
    def keys():
        return scenes.keys(scenes.curves(bpy.data.objects["Suzanne"]))

    scenes.animate(bpy.data.objects["Suzanne"])
    call(bpy.ops.ed.undo_push, message="Animate")
    before = keys()
    call(bpy.ops.quatwise.rotate, axis="X", angle=1, scope="ACTION")
    turned = keys()
    assert turned != before
    yield from press("F9")
    yield from screenshot("redo")
    yield from press("ESC")
    yield from press("Z", ctrl=True)
    assert keys() == before
    yield from press("Z", ctrl=True, shift=True)
    assert keys() == turned
    bpy.data.objects["Suzanne"].animation_data_clear()


def check_clips():
    """Each is one undo step."""

    def keys():
        return scenes.keys(scenes.curves(bpy.data.objects["Suzanne"]))

    scenes.travel(scenes.animate(bpy.data.objects["Suzanne"]))
    bpy.context.scene.frame_set(1)
    call(bpy.ops.ed.undo_push, message="Animate")
    before = keys()
    for name, options in (
        ("turn_clip", {}),
        ("convert_mode", {"mode": "QUATERNION"}),
        ("apply_offset", {}),
    ):
        yield  # an undo leaves the keys to be evaluated again
        if name == "apply_offset":
            bpy.data.objects["Suzanne"].rotation_euler.x += 1
        call(getattr(bpy.ops.quatwise, name), **options)
        assert keys() != before
        yield from press("F9")
        yield from screenshot(name)
        yield from press("ESC")
        yield from press("Z", ctrl=True)
        assert keys() == before
    bpy.data.objects["Suzanne"].animation_data_clear()
    bpy.data.objects["Suzanne"].location = (0, 0, 2.2)
    call(bpy.ops.wm.call_menu, name="QUATWISE_MT_operators")
    yield from screenshot("menu")
    yield from press("ESC")


def check_a_character():
    """The panel beside a rig in Pose Mode, and the file browser's settings."""
    rig = characters.character()
    rig.location, rig.scale, rig.show_in_front = (0, 0, -2), (2.5, 2.5, 2.5), True
    characters.add_skin(rig)
    characters.select_bones(rig, "hips")
    bpy.context.scene.quatwise.actions = "RIG"
    call(bpy.ops.quatwise.turn_clip)
    yield from screenshot("character")
    bpy.ops.object.mode_set(mode="OBJECT")
    yield from check_undo_of_repairs()
    rig = bpy.data.objects["Rig"]
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    area, regions = view()
    with bpy.context.temp_override(window=WINDOW, area=area, region=regions["WINDOW"]):
        bpy.ops.quatwise.import_track("INVOKE_DEFAULT")
    for _ in range(4):
        yield
    with bpy.context.temp_override(window=WINDOW):
        bpy.ops.screen.screenshot(filepath=str(SHOTS / "import.png"))
    for value in ("PRESS", "RELEASE"):
        WINDOW.event_simulate("ESC", value, x=700, y=500)
        yield
    for obj in (*rig.children, rig):
        bpy.data.objects.remove(obj)
    characters.select_only(bpy.data.objects["Suzanne"])


def check_the_question():
    """With two characters, a click asks whose the unplayed actions are, and changes nothing yet."""
    characters.character().location.x = -3
    rig = characters.character()
    rig.scale = (2, 2, 2)
    main = view()[1]["WINDOW"]
    WINDOW.event_simulate("MOUSEMOVE", "NOTHING", x=main.x + main.width // 2, y=main.y + 500)
    yield
    area, regions = view()
    with bpy.context.temp_override(window=WINDOW, area=area, region=regions["WINDOW"]):
        assert bpy.ops.quatwise.apply_transform("INVOKE_DEFAULT", True) == {"RUNNING_MODAL"}
    yield from screenshot("question")
    assert rig.scale.x == 2
    for value in ("PRESS", "RELEASE"):
        WINDOW.event_simulate("RET", value, x=main.x + main.width // 2, y=main.y + 500)
        yield
    assert rig.scale.x == 1
    with bpy.context.temp_override(window=WINDOW, area=area, region=regions["WINDOW"]):
        assert bpy.ops.quatwise.turn_clip("INVOKE_DEFAULT", True, actions="RIG") == {"FINISHED"}
    for obj in [obj for obj in bpy.data.objects if obj.pose]:
        bpy.data.objects.remove(obj)
    characters.select_only(bpy.data.objects["Suzanne"])


def check_clipboard():
    obj, manager = bpy.data.objects["Suzanne"], bpy.context.window_manager
    obj.rotation_euler = (0, 0, 0)
    manager.clipboard = "new Quaternion(0.6830127f, -0.1830127f, 0.1830127f, 0.6830127f)"
    call(bpy.ops.quatwise.paste, convention="UNITY")
    call(bpy.ops.quatwise.copy, convention="BLENDER")
    copied = np.array(manager.clipboard.split(", "), float)
    assert np.allclose(copied, (0.6830127, 0.6830127, 0.1830127, 0.1830127), atol=1e-6), copied
    call(bpy.ops.quatwise.copy, convention="UNITY")


def script():
    installing.install()
    # The screen is drawn in software, where smooth edges take most of the time.
    bpy.context.preferences.system.viewport_aa = "OFF"
    bpy.context.preferences.system.use_overlay_smooth_wire = False
    yield from press("ESC")  # the splash screen
    bpy.data.objects.remove(bpy.data.objects["Cube"])
    call(bpy.ops.mesh.primitive_monkey_add, size=3, location=(0, 0, 2.2))
    yield from open_our_tab()
    assert drawn == {"Clip", "Character", "Rotate Selected", "Exchange"}, drawn
    yield from check_clips()
    yield from check_a_character()
    yield from check_the_question()
    yield from check_undo()
    open_every_section()
    yield from check_drawing()
    check_clipboard()
    call(bpy.ops.quatwise.self_check)
    enabled = yield from screenshot("addon")
    assert drawn == {
        "Clip",
        "Character",
        "Rotate Selected",
        "Exchange",
        "Match",
        "Compose",
        "Self-Check",
    }, drawn
    call(bpy.ops.preferences.addon_disable, module=installing.MODULE)
    assert pixels_changed(enabled, (yield from screenshot("disabled"))) > 20_000
    print("window check passed")


def advance(steps=script()):  # noqa: B008
    try:
        next(steps)
    except BaseException as end:
        if not isinstance(end, StopIteration):
            traceback.print_exc()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0 if isinstance(end, StopIteration) else 1)
    return 0.08


bpy.app.timers.register(advance, first_interval=1, persistent=True)

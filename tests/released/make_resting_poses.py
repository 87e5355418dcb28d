"""Wrote resting-*.blend, in a Blender with the zip of commit ee7a780."""

import os
import sys
import tempfile
from pathlib import Path

import bpy

sys.path.append(str(Path(__file__).parents[1] / "blender"))
sys.path.append(os.environ["QUATWISE_PYTEST"])

from characters import add_strip, character, select_bones, watch
from installing import install

install()
bpy.ops.wm.read_homefile(use_empty=True)
rig = character()
add_strip(rig, "Idle", mute=True)
rig.pose.bones["root"].location = (1, 0, 0)
bpy.ops.quatwise.turn_clip(pivot="ORIGIN")
select_bones(rig, "hand")
rig.pose.bones["hand"].rotation_quaternion = (0.8, 0.6, 0, 0)
bpy.ops.quatwise.apply_offset()
bpy.ops.object.mode_set(mode="OBJECT")
# What the release showed, for the test to compare with.
played = {name: watch(rig, "Walk", name).ravel().tolist() for name in ("Idle", "Wave", "Walk")}
rig["played"] = played
saved = Path(tempfile.gettempdir(), f"resting-{bpy.app.version[0]}.blend")
bpy.ops.wm.save_as_mainfile(filepath=str(saved), compress=True)
os._exit(0)

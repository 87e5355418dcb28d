"""Runs in Blender: the operators against its import of a character, and the command against a bare
import and export. Its arguments are the add-on's zip and the `quatwise` program.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import bpy
import numpy as np

# As a public character with many clips has them: 13 bones hang from the root, most as controls.
BONES, CONTROLS, CLIPS, FRAMES = 41, 12, 76, 33
BARE = """
import bpy, os, pathlib, sys
bpy.ops.wm.read_homefile(use_empty=True)
character, folder, output = sys.argv[1:]
bpy.ops.import_scene.fbx(filepath=character)
rig = next(obj for obj in bpy.data.objects if obj.pose)
for path in sorted(pathlib.Path(folder).iterdir()):
    bpy.ops.import_scene.fbx(filepath=str(path))
    source = next(obj for obj in bpy.context.selected_objects if obj.pose)
    track = rig.animation_data_create().nla_tracks.new()
    track.strips.new(path.stem, 1, source.animation_data.action)
    bpy.data.objects.remove(source)
bpy.ops.export_scene.fbx(
    filepath=output, add_leaf_bones=False,
    bake_anim_use_all_actions=False, bake_anim_simplify_factor=0,
)
os._exit(0)
"""
BARE_GLTF = """
import bpy, os, sys
bpy.ops.wm.read_homefile(use_empty=True)
bpy.ops.import_scene.gltf(filepath=sys.argv[1])
bpy.ops.export_scene.gltf(filepath=sys.argv[2])
os._exit(0)
"""
OPERATORS = {
    "To Root, with the heading": lambda: bpy.ops.quatwise.root_motion(turn=True, actions="RIG"),
    "In Place": lambda: bpy.ops.quatwise.root_motion(mode="IN_PLACE", actions="RIG"),
    "Convert Rotation Mode": lambda: bpy.ops.quatwise.convert_mode(mode="XYZ"),
    "Mirror Clip": lambda: bpy.ops.quatwise.mirror_clip(actions="RIG"),
    "Turn Clip": lambda: bpy.ops.quatwise.turn_clip(actions="RIG"),
    "Fix Sign Flips": lambda: bpy.ops.quatwise.fix_flips(actions="RIG"),
}


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


run = partial(subprocess.run, check=True, capture_output=True)


def this_blender(folder: Path) -> Path:
    """The command and the bare scripts get the same one."""
    blender = folder / "blender"
    blender.write_text(f'#!/bin/sh\nshift 4\nexec "{sys.executable}" "$@"\n')
    blender.chmod(0o755)
    return blender


def clear() -> None:
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.actions, *bpy.data.armatures])


def character() -> bpy.types.Object:
    clear()
    bpy.ops.object.armature_add(enter_editmode=True)
    rig = bpy.context.object
    bones = rig.data.edit_bones
    bones[0].name = "root"
    for index in range(1, BONES):
        side, pair = ("L", "R")[index % 2], index // 2
        bone = bones.new("hips" if index == 1 else f"bone{pair}.{side}")
        x = 0 if index == 1 else (0.1 if side == "L" else -0.1)
        bone.head, bone.tail = (x, 0, 1 + pair / 20), (x, 0, 1.04 + pair / 20)
        is_top = index <= CONTROLS + 1
        bone.parent = bones[0] if is_top else bones[1 if index < CONTROLS + 4 else index - 2]
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.mesh.primitive_uv_sphere_add(location=(0, 0, 1))
    skin = bpy.context.object
    skin.vertex_groups.new(name="hips").add(range(len(skin.data.vertices)), 1, "REPLACE")
    skin.parent = skin.modifiers.new("Skin", "ARMATURE").object = rig
    return rig


def animate(rig: bpy.types.Object, seed: int) -> None:
    rig.animation_data_create().action = None
    speeds = np.random.default_rng(seed).uniform(-1, 1, (BONES, 3))
    for frame in (1, FRAMES // 2, FRAMES):
        for bone, speed in zip(rig.pose.bones[1:], speeds, strict=False):
            bone.rotation_quaternion = (1, *(0.3 * np.sin(frame / 6 * speed)))
            if bone.parent.name == "root":
                bone.location = 0.1 * np.sin(frame / 6 * speed) + (0, 0, frame / 20)
            for name in ("location", "rotation_quaternion", "scale"):
                bone.keyframe_insert(name, frame=frame)
    rig.animation_data.action.use_fake_user = True


def operator_rows(path: Path) -> Iterator[str]:
    for title, operator in OPERATORS.items():
        clear()
        theirs = seconds_for(partial(bpy.ops.import_scene.gltf, filepath=str(path)))
        rig = next(obj for obj in bpy.data.objects if obj.pose)
        for obj in bpy.context.view_layer.objects:
            obj.select_set(obj == rig)
        bpy.context.view_layer.objects.active = rig
        yield f"| {title} | {seconds_for(operator) / theirs:.2g}× | Blender's import |"


def gltf_rows(path: Path, program: str) -> Iterator[str]:
    ours, theirs = path.with_name("ours.glb"), path.with_name("theirs.glb")
    command = [program, "character", path, "--to", "godot", "-o", ours]
    seconds = seconds_for(partial(run, [*command, "--blender", this_blender(path.parent)]))
    bare = seconds_for(partial(run, [sys.executable, "-c", BARE_GLTF, path, theirs]))
    size_ratio = ours.stat().st_size / theirs.stat().st_size
    ratios = f"{seconds / bare:.2g}×, and {size_ratio:.2g}× the size"
    yield f"| `quatwise character`, one glTF | {ratios} | a bare import and export |"


def fbx_rows(folder: Path, program: str) -> Iterator[str]:
    rig, hero, output = character(), folder / "hero.fbx", folder / "out.fbx"
    export = partial(
        bpy.ops.export_scene.fbx, add_leaf_bones=False, bake_anim_use_all_actions=False
    )
    export(filepath=str(hero), bake_anim=False)
    bpy.context.scene.frame_end = FRAMES
    animate(rig, 0)
    clip = folder / "clip.fbx"
    export(filepath=str(clip), object_types={"ARMATURE"}, bake_anim_use_nla_strips=False)
    ours = {}
    for count in (30, 300):
        (clips := folder / str(count)).mkdir()
        for number in range(count):
            (clips / f"clip{number}.fbx").write_bytes(clip.read_bytes())
        command = [program, "character", hero, clips, "--to", "unity", "-o", output]
        command += ["--blender", this_blender(folder)]
        ours[count] = seconds_for(partial(run, command))
    theirs = seconds_for(partial(run, [sys.executable, "-c", BARE, hero, folder / "30", output]))
    yield (
        f"| `quatwise character`, 30 clips | {ours[30] / theirs:.2g}× | a bare import and export |"
    )
    yield f"| `quatwise character`, 300 clips | {ours[300] / ours[30]:.3g}× | 30 clips |"


bpy.ops.extensions.package_install_files(
    filepath=sys.argv[1], repo="user_default", enable_on_install=True
)
with tempfile.TemporaryDirectory() as scratch:
    many = character()
    for seed in range(CLIPS):
        animate(many, seed)
    bpy.ops.export_scene.gltf(filepath=f"{scratch}/many.glb")
    path, program = Path(scratch, "many.glb"), sys.argv[2]
    rows = [*operator_rows(path), *gltf_rows(path, program), *fbx_rows(Path(scratch), program)]
print(
    "\n## A character\n\n| job | ratio | against |\n| --- | --- | --- |",
    *rows,
    sep="\n",
    flush=True,
)
os._exit(0)  # the bpy module can hang or crash while Python shuts down

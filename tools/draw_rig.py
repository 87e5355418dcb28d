"""Render docs/rig.png with a Python that has bpy: draw_rig.py ADDON_ZIP OUTPUT."""

import math
import os
import sys

import bpy
from mathutils import Matrix, Vector

# Each bone's parent, head and tail. Those on the left are mirrored for the right.
BONES = {
    "hips": ("", (0, 0, 0.95), (0, 0, 1.45)),
    "head": ("hips", (0, 0, 1.55), (0, 0, 1.72)),
    "arm.L": ("hips", (0.17, 0, 1.42), (0.36, 0, 1.19)),
    "forearm.L": ("arm.L", (0.36, 0, 1.19), (0.55, 0, 0.96)),
    "thigh.L": ("hips", (0.09, 0, 0.92), (0.1, 0, 0.5)),
    "shin.L": ("thigh.L", (0.1, 0, 0.5), (0.1, 0, 0.06)),
}
RADII = {"hips": 0.14, "head": 0.1}
COLOURS = {"L": (0.9, 0.3, 0.05, 1), "R": (0.05, 0.3, 0.9, 1)}


def figure(place: float, caption: str) -> bpy.types.Object:
    bpy.ops.object.text_add(location=(place, 0, -0.2), rotation=(math.pi / 2, 0, 0), radius=0.17)
    text = bpy.data.curves[bpy.context.object.data.name]
    text.body, text.align_x = caption, "CENTER"
    paint(bpy.context.object, (0.02, 0.02, 0.02, 1))
    bpy.ops.object.armature_add(location=(place, 0, 0), enter_editmode=True)
    rig = bpy.context.object
    bones = rig.data.edit_bones
    bones.remove(bones[0])
    for name, (parent, head, tail) in BONES.items():
        for side, x in (("L", 1), ("R", -1))[: 1 + name.endswith("L")]:
            bone = bones.new(name.replace("L", side))
            bone.head, bone.tail = ((x * end[0], *end[1:]) for end in (head, tail))
            bone.parent = bones.get(parent.replace("L", side))
    bpy.ops.object.mode_set(mode="OBJECT")
    for bone in rig.data.bones:
        add_limb(rig, bone)
    bpy.ops.object.select_all(action="DESELECT")
    rig.select_set(True)
    bpy.context.view_layer.objects.active = rig
    return rig


def add_limb(rig: bpy.types.Object, bone: bpy.types.Bone) -> None:
    radius = RADII.get(bone.name, 0.055)
    bpy.ops.mesh.primitive_uv_sphere_add(location=(0, 0, 0))
    bpy.ops.object.shade_smooth()
    limb = bpy.context.object
    shape = Matrix.LocRotScale((0, bone.length / 2, 0), None, (radius, bone.length * 0.62, radius))
    limb.data.transform(bone.matrix_local @ shape)
    limb.vertex_groups.new(name=bone.name).add(range(len(limb.data.vertices)), 1, "REPLACE")
    limb.parent = limb.modifiers.new("Skin", "ARMATURE").object = rig
    paint(limb, COLOURS.get(bone.name[-1], (0.4, 0.4, 0.4, 1)))


def paint(obj: bpy.types.Object, colour: tuple[float, ...]) -> None:
    obj.active_material = bpy.data.materials.new("Paint")
    obj.active_material.diffuse_color = colour


def raise_bones(rig: bpy.types.Object, degrees: dict[str, float], key: bool) -> None:
    for name, angle in degrees.items():
        bone = rig.pose.bones[name]
        axis = Vector((0, -1, 0)) @ bone.bone.matrix_local.to_3x3()
        bone.matrix_basis = Matrix.Rotation(math.radians(angle), 4, axis)
        if key:
            bone.keyframe_insert("rotation_quaternion")


bpy.ops.extensions.package_install_files(
    filepath=sys.argv[1], repo="user_default", enable_on_install=True
)
bpy.ops.wm.read_homefile(use_empty=True)
figure(0, "Rest pose")
raise_bones(rig := figure(1.7, "After Pose to Rest"), {"arm.L": 50, "arm.R": -50}, key=False)
bpy.ops.quatwise.pose_to_rest()
rig.data.pose_position = "REST"
for place, caption in ((3.6, "A clip"), (5.3, "After Mirror Clip")):
    raise_bones(
        figure(place, caption), {"arm.L": 70, "forearm.L": 65, "thigh.R": -30, "hips": 8}, key=True
    )
bpy.ops.quatwise.mirror_clip()

scene = bpy.context.scene
bpy.ops.object.camera_add(location=(2.65, -9, 0.8), rotation=(math.pi / 2, 0, 0))
scene.camera = bpy.context.object
scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 7
scene.world = bpy.data.worlds.new("White")
scene.world.color, scene.view_settings.view_transform = (1, 1, 1), "Standard"
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 48, False
scene.render.resolution_x, scene.render.resolution_y, scene.render.dither_intensity = 1000, 340, 0
scene.render.filepath, scene.render.use_stamp_filename = os.path.abspath(sys.argv[2]), False
bpy.ops.render.render(write_still=True)
os._exit(0)  # the bpy module can hang or crash while Python shuts down

"""Prepare a copy of a character as an engine wants it, and have Blender's exporter write that."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix

from ...animation.character_files import ENGINE_SUFFIXES, FBX, GLTF
from ...animation.matrices import scaling
from ...animation.rebasing import Rebasing, is_identity, scale_of
from ...exchange import saving
from .. import compat
from ..base import RefusalError, quoted
from ..rigs import rebase, root_motion, roots, transform
from ..rigs.carriers import Carriers
from ..rigs.top_poses import Options
from ..scene import ties
from ..scene.animation import Animation
from ..scene.clip import Clip
from ..scene.editing import Edit
from ..scene.remarks import Obstacle, refuse
from ..scene.targets import Target
from . import files, scratch, stand_in, takes
from .stand_in import StandIn

_FBX_SETTINGS = {
    "UNITY": {"apply_scale_options": "FBX_SCALE_ALL", "axis_forward": "-Z", "axis_up": "Y"},
    "UNREAL": {"apply_scale_options": "FBX_SCALE_NONE", "axis_forward": "Y", "axis_up": "Z"},
}
# Unreal's importer is reported to skip a top node of this name, and to take any other as a bone.
_SKIPPED_BY_UNREAL = "Armature"


class Outcome(NamedTuple):
    path: Path
    # By the name of each take.
    clips: dict[str, Clip]
    remarks: list[str]


def export(context: Context, edit: Edit, rig: Object, path: Path, engine: str) -> Outcome:
    path = checked_path(path, engine)
    with _refusing_save_errors(path):
        saving.check([saving.File(path)])
    clips, remarks = named_clips(rig, edit.animation)
    for name, clip in clips.items():
        moving = {curve_set.target.object for curve_set in Carriers(rig, clip).moving}
        for empty in moving - {rig}:
            cause = f"travels in '{name}', and an engine's file has no place for it"
            refuse([Obstacle(Target(empty), cause, "use Root Motion first")])
        if moving and engine == "UNREAL":
            remarks.append("Unreal ignores travel that is on the object; To Root puts it on a bone")
    with scratch.scene_kept(context), stand_in.copied(context, rig, clips, edit.animation) as copy:
        _prepare(context, copy, engine)
        scratch.select_only(context, list(copy.objects.values()))
        context.view_layer.objects.active = copy.rig
        with _one_track_at_a_time(copy.rig) if engine in _FBX_SETTINGS else nullcontext():
            _write(path, engine)
        return Outcome(path, clips, remarks + copy.remarks)


def checked_path(path: Path, engine: str) -> Path:
    suffixes = ENGINE_SUFFIXES[engine]
    if path.is_dir() or not path.stem:
        raise RefusalError("no file is named", "give the file a name")
    if path.suffix.lower() in (*FBX, *GLTF) and path.suffix.lower() not in suffixes:
        cause = f"'{path.name}' is not the kind of file that is written for this engine"
        raise RefusalError(cause, f"name it {path.stem}{suffixes[0]}")
    if not path.parent.is_dir():
        raise RefusalError(f"there is no folder {path.parent}", "make it first")
    return path if path.suffix.lower() in suffixes else path.with_name(path.name + suffixes[0])


def named_clips(rig: Object, animation: Animation) -> tuple[dict[str, Clip], list[str]]:
    """The rig's clips by the names of their takes, and what there is to say about the rest."""
    clips: dict[str, Clip] = {}
    left_out = []
    for clip in animation.clips(rig, "RIG"):
        name = takes.plain_name(clip)
        if takes.is_unnamed(name) and not takes.is_moving(rig, clip):
            left_out.append(clip.action.name)  # such as the T-pose that comes with a character
            continue
        if clip.strip and clip.action.name == f"{clip.strip.name}_{rig.name}":
            name = clip.strip.name  # as the glTF importer of Blender 3 names it
        clips[compat.unused_name(name or rig.name, clips)] = clip
    return clips, [f"Left out {quoted(left_out)}, which does not move"] if left_out else []


def _prepare(context: Context, copy: StandIn, engine: str) -> None:
    rig = copy.rig
    context.view_layer.update()
    for skin in ties.skins_of(rig):
        _make_a_plain_skin(context, copy, skin)
    _apply_transform(context, rig, _objects_transform(context, engine))
    if len(roots.strays(rig, None)) > 1:
        _give_one_root(context, rig, list(copy.clips.values()))
    for skin in ties.skins_of(rig):
        transform.apply_to_mesh(skin)
    if engine == "UNREAL":
        copy.lend_name(rig, _SKIPPED_BY_UNREAL, bpy.data.objects)
    for track in rig.animation_data.nla_tracks:
        track.strips[0].mute = False


def _objects_transform(context: Context, engine: str) -> np.ndarray:
    """What the exporter's change of axes and unit cancels, so that the top nodes have none."""
    if engine == "UNITY":
        return np.array(Matrix.Rotation(math.pi / 2, 4, "X")).round()
    if engine == "UNREAL":
        units = context.scene.unit_settings
        centimetre = 0.01 / (1 if units.system == "NONE" else units.scale_length)
        return scaling(centimetre)
    return np.eye(4)


def _make_a_plain_skin(context: Context, copy: StandIn, skin: Object) -> None:
    """A child of the armature with no other modifier, since those depend on the mesh's axes."""
    if skin.type != "MESH":
        refuse([Obstacle(Target(skin), "is bound to the rig, and is no mesh", "convert it to one")])
    world = skin.matrix_world.copy()
    skin.parent, skin.parent_type = copy.rig, "OBJECT"
    skin.matrix_parent_inverse = copy.rig.matrix_world.inverted_safe() @ world
    skin.matrix_basis = Matrix()
    others = [modifier for modifier in skin.modifiers if not ties.binds(modifier, copy.rig)]
    if others and skin.data.shape_keys:
        copy.remarks.append(f"'{skin.name}' has shape keys, so its modifiers are not in the file")
    elif others:
        bindings = [modifier for modifier in skin.modifiers if modifier not in others]
        for modifier in bindings:
            modifier.show_viewport = False
        graph = context.evaluated_depsgraph_get()
        skin.data = bpy.data.meshes.new_from_object(
            skin.evaluated_get(graph), preserve_all_data_layers=True, depsgraph=graph
        )
        for modifier in bindings:
            modifier.show_viewport = True
    for modifier in others:
        skin.modifiers.remove(modifier)


def _apply_transform(context: Context, rig: Object, wanted: np.ndarray) -> None:
    """Leave the object with that rotation and scale and no parent, and the rest in its bones."""
    above = Target(rig).location_frame() if rig.parent else np.eye(4)
    holder = bpy.data.objects.new("Holder", None)
    context.scene.collection.objects.link(holder)
    holder.matrix_basis = Matrix((np.linalg.inv(wanted) @ above).tolist())
    rig.parent, rig.parent_type, rig.matrix_parent_inverse = holder, "OBJECT", Matrix()
    context.view_layer.update()
    transform.apply(
        Edit.unattended(context.scene),
        rig,
        transform.Parts(location=False, rotation=True, scale=True),
    )
    outer = wanted @ np.array(holder.matrix_basis)
    rig.parent = None
    if not is_identity(outer):
        edit, scale = Edit.unattended(context.scene), scale_of(outer)
        change = Rebasing(outer[:3, :3] / scale, np.eye(3), outer[:3, :3], outer[:3, 3], scale)
        mappings = rebase.mappings({Target(rig): change})
        rebase.plan(edit, mappings, edit.animation.every_clip(rig))
        edit.check(held=())
        rebase.write(edit, rebase.new_poses(mappings))
    context.view_layer.update()


def _give_one_root(context: Context, rig: Object, clips: list[Clip]) -> None:
    _, root = root_motion.find_bones(rig, clips)
    if root and clips:
        root_motion.move(context, Edit.unattended(context.scene), rig, Options("AS_IT_IS"), "ALL")
    else:
        with roots.carrying_everything(context, rig, root):
            pass


@contextmanager
def _one_track_at_a_time(rig: Object) -> Iterator[None]:
    """The FBX exporter mutes strips, not tracks, so each frame would cost as much as all clips."""
    pairs = [(track, track.strips[0]) for track in rig.animation_data.nla_tracks]

    def mute_tracks(*_: object) -> None:
        for track, strip in pairs:
            if track.mute != strip.mute:
                track.mute = strip.mute

    handlers = bpy.app.handlers.frame_change_pre
    handlers.append(mute_tracks)
    try:
        yield
    finally:
        handlers.remove(mute_tracks)


def _write(path: Path, engine: str) -> None:
    """Blender's exporters may stop half way, so they write to a scratch folder."""
    with _refusing_save_errors(path), tempfile.TemporaryDirectory(prefix="quatwise-") as folder:
        draft = Path(folder, path.stem + path.suffix.lower())
        if engine in _FBX_SETTINGS:
            files.export_fbx(draft, **_FBX_SETTINGS[engine])
        else:
            files.export_gltf(draft)
        saving.save(saving.File(path, [draft.read_bytes()]))


@contextmanager
def _refusing_save_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except saving.SaveError as error:
        raise RefusalError(str(error), "choose another file or folder") from None
    except OSError as error:
        cause = f"cannot prepare {path.name}: {error.strerror}"
        raise RefusalError(cause, "make room in the system's temporary folder") from None

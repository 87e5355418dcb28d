"""Call Blender's own importers and exporters."""

from __future__ import annotations

import base64
import json
import logging
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import addon_utils
import bpy

from ...animation.character_files import CLIP_SUFFIXES
from ...exchange import inputs
from ...exchange.decoding import decode
from .. import compat
from ..base import RefusalError

# A .glb has a header of 12 bytes, and then 8 before its JSON and 8 before its buffer.
_GLB_HEADER, _CHUNK_HEADER = 12, 8
_ADD_ONS = {"fbx": "io_scene_fbx", "gltf": "io_scene_gltf2", "bvh": "io_anim_bvh"}


def _call(group: str, name: str, **options: Any) -> None:
    """An option that this version of Blender lacks is left out."""
    operator = getattr(getattr(bpy.ops, group), name)
    if not addon_utils.check(_ADD_ONS[name])[1]:
        raise RefusalError(f"Blender's add-on {_ADD_ONS[name]} is off", "turn it on in Preferences")
    compat.mend_old_importer(name)
    known = operator.get_rna_type().properties
    try:
        result = operator(**{key: value for key, value in options.items() if key in known})
    except RuntimeError as error:
        lines = str(error).splitlines()
        errors = [line for line in lines if re.match(r"[\w.]*(Error|error)\b", line)]
        cause = (errors or ["no reason given"])[-1]
        cause = cause.removeprefix("Error: ").strip()[:200]
        if group.startswith("import"):
            raise RefusalError(f"Blender could not read it ({cause})", "check the file") from None
        remedy = "check the scene"
        if cause.startswith("OSError"):
            remedy = "make room in the system's temporary folder"
        raise RefusalError(f"Blender could not write it ({cause})", remedy) from None
    if "FINISHED" not in result:
        raise RefusalError("Blender gave up on it", "check the file")


def readable(file_name: str) -> str:
    """Blender holds only UTF-8, and a name from an old archive may be in another encoding."""
    return decode(os.fsencode(file_name))


def import_file(path: Path) -> None:
    """Keys end up at the scene's frame rate, which an FBX file sets to its own."""
    suffix = path.suffix.lower()
    if not path.is_file():
        raise RefusalError("there is no such file", "check its name")
    if suffix not in CLIP_SUFFIXES:
        raise RefusalError("it is not an FBX, glTF or BVH file", "export it as one")
    inputs.add(path)
    if suffix == ".fbx":
        _call("import_scene", "fbx", filepath=str(path))
    elif suffix == ".bvh":
        _call("import_anim", "bvh", filepath=str(path), use_fps_scale=True)
    else:
        _call("import_scene", "gltf", filepath=str(path), loglevel=logging.ERROR)


@contextmanager
def _images_named() -> Iterator[None]:
    """An image from a .glb has no file name, and FBX readers tell its format by that."""
    unnamed = [image for image in bpy.data.images if image.packed_file and not image.filepath_raw]
    try:
        for image in unnamed:
            suffix = "jpg" if image.packed_file.data.startswith(b"\xff\xd8") else "png"
            image.filepath_raw = f"{bpy.path.clean_name(image.name)}.{suffix}"
        yield
    finally:
        for image in unnamed:
            image.filepath_raw = ""


@_images_named()
def export_fbx(path: Path, **axes_and_scale: str) -> None:
    """The selected objects, with a take for each NLA strip."""
    _call(
        "export_scene",
        "fbx",
        filepath=str(path),
        use_selection=True,
        object_types={"ARMATURE", "MESH", "EMPTY"},
        use_mesh_modifiers=False,
        mesh_smooth_type="FACE",
        add_leaf_bones=False,
        use_armature_deform_only=False,
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=True,
        bake_anim_simplify_factor=0,
        path_mode="COPY",
        embed_textures=True,
        **axes_and_scale,
    )


def export_gltf(path: Path) -> None:
    """The selected objects, with an animation for each NLA track, in one file."""
    binary = path.with_suffix(".glb")
    _call(
        "export_scene",
        "gltf",
        filepath=str(binary),
        export_format="GLB",
        use_selection=True,
        use_active_scene=True,
        export_anim_single_armature=False,
        export_anim_slide_to_zero=True,
        export_frame_range=False,
        export_optimize_anim_keep_anim_object=True,
    )
    if path.suffix.lower() == ".gltf":
        path.write_text(_as_text(binary.read_bytes()), "utf-8")


def _as_text(glb: bytes) -> str:
    """Blender's own .gltf comes with other files, which might replace someone's."""
    (length,) = struct.unpack_from("<I", glb, _GLB_HEADER)
    chunks = glb[_GLB_HEADER + _CHUNK_HEADER :]
    document, buffer = json.loads(chunks[:length]), chunks[length + _CHUNK_HEADER :]
    for entry in document.get("buffers", ()):
        entry["uri"] = "data:application/octet-stream;base64," + base64.b64encode(buffer).decode()
    return json.dumps(document)

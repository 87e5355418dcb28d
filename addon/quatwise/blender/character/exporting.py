"""Bake a character, write it as a plain rig with its takes, and read that file back."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np
from bpy.types import Context, Object

from ..._arrays import Array
from ..._wording import counted
from ...animation import baked, matrices, root_motion
from ...animation.baked import BakedClip, Figure
from ...animation.character_files import ENGINE_SUFFIXES, FBX, GLTF
from ...animation.formats import fbx, gltf
from ...animation.formats.contents import Contents
from ...animation.formats.read_back import TOLERANCE, ReadBack
from ...animation.formats.takes import Placement, takes_of
from ...animation.travel import Options
from ...exchange import saving
from .. import compat
from ..base import Progress, RefusalError, first_few_quoted, frame_rate
from ..rigs.root_motion import find_bones
from ..scene.animation import Animation
from ..scene.clip import Clip
from . import baking, files, materials, plain_rig, scratch
from .parts import Parts
from .playback import changed

_Y_UP = matrices.padded(np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]]))


class _Engine(NamedTuple):
    format: ModuleType
    # From metres with z up to the file's world.
    to_file: Array
    # The armature's rotation and scale that the exporter cancels, so that the top node has none.
    top: Array
    settings: dict[str, str] = {}
    # How many bones may move one vertex. FBX leaves that to the engine's settings.
    most_weights: int = 8


_ENGINES = {
    "UNITY": _Engine(
        fbx,
        _Y_UP,
        _Y_UP.T,
        {"apply_scale_options": "FBX_SCALE_ALL", "axis_forward": "-Z", "axis_up": "Y"},
    ),
    "UNREAL": _Engine(
        fbx,
        matrices.scaling(100),
        matrices.scaling(0.01),
        {"apply_scale_options": "FBX_SCALE_NONE", "axis_forward": "Y", "axis_up": "Z"},
    ),
    "GODOT": _Engine(gltf, _Y_UP, np.eye(4)),
    "GLTF": _Engine(gltf, _Y_UP, np.eye(4), most_weights=4),
}
# Unreal's importer is reported to skip a top node of this name, and to take any other as a bone.
_SKIPPED_BY_UNREAL = "Armature"
_LOOPED_BY_GODOT = re.compile(r"^(loop|cycle)|(loop|cycle)$", re.IGNORECASE)


class Request(NamedTuple):
    path: Path
    engine: str
    # What to do with the travel, if anything.
    travel: Options | None = None
    hips: str = ""
    root: str = ""


@dataclass
class Take:
    name: str
    seconds: float
    frames: int
    # In metres.
    travel: float
    loop: bool
    # How far the file is from Blender's result, as a share of the figure's size.
    error: float = 0
    remarks: list[str] = field(default_factory=list)


@dataclass
class Outcome:
    path: Path
    fps: float
    takes: list[Take]
    # What the character has and the file lacks.
    left_out: list[str]
    # What is wrong with the file as a whole.
    flaws: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # A sentence on what was read back.
    checked: str = ""

    @property
    def is_whole(self) -> bool:
        return not (self.left_out or self.flaws) and all(t.error <= TOLERANCE for t in self.takes)


def export(
    context: Context,
    animation: Animation,
    rig: Object,
    clips: dict[str, Clip],
    request: Request,
    progress: Progress,
) -> Outcome:
    path, engine = checked_path(request.path, request.engine), _ENGINES[request.engine]
    with _refusing_save_errors(path):
        saving.check([saving.File(path)])
    parts = Parts.of(rig)
    bones = find_bones(rig, list(clips.values()), request.hips, request.root)
    with scratch.scene_kept(context), scratch.temporary_data(), _refusing_save_errors(path):
        found = baking.bake(context, animation, parts, clips, bones, progress)
        outcome = _outcome(path, found, request, frame_rate(context.scene))
        figure, ready = _for_the_engine(found.figure, found.clips, parts, request, outcome)
        meshes = list(found.meshes.values())
        images = materials.images_of(meshes)
        file_names = materials.simplify_for_fbx(meshes, parts.names) if engine.format is fbx else {}
        for mesh in meshes:
            materials.use_shown_colours(mesh)
        plain_rig.build(context, figure, parts, found.meshes, engine.top)
        still = _written_at_rest(context, path, engine, outcome.fps)

        contents = engine.format.read(still)
        placement = Placement(engine.to_file, _indices(contents, figure, parts))
        takes = takes_of(figure, ready, contents, placement)
        data = engine.format.with_takes(still, takes, parts.names.restored)
        if path.suffix.lower() == ".gltf":
            data = gltf.as_text(data)

        contents = engine.format.read(data)
        _compare(
            ReadBack(contents, placement, figure, found.surfaces), ready, parts, engine, outcome
        )
        for image in images:
            if not materials.has_pixels(image):
                outcome.left_out.append(f"the texture '{image.name}', whose file is missing")
            elif file_names.get(image) not in contents.textures and (
                file_names or not materials.is_among(image, contents.textures)
            ):
                outcome.left_out.append(f"the texture '{image.name}', which the format cannot use")
        outcome.checked += (
            f", and the lists of meshes, shape keys and {counted(len(images), 'texture')}"
        )
        saving.save(saving.File(path, [data]))
    if parts.hidden:
        outcome.remarks.append(
            f"Hidden, so not exported: {first_few_quoted(o.name for o in parts.hidden)}"
        )
    return outcome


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


def _outcome(path: Path, found: baking.Baked, request: Request, scene_rate: float) -> Outcome:
    takes, rates = [], []
    for name, clip in found.clips.items():
        rates.append(baked.key_rate(clip.times, scene_rate))
        distance = root_motion.travel_of(found.figure, clip, Options("AS_IT_IS")).distance
        loops = request.engine == "GODOT" and bool(_LOOPED_BY_GODOT.search(name))
        takes.append(Take(name, clip.seconds, round(clip.seconds * rates[-1]) + 1, distance, loops))
        if not clip.moves(found.figure.size):
            takes[-1].remarks.append("it does not move")
    return Outcome(path, max(rates, default=scene_rate), takes, found.left_out)


def _for_the_engine(
    figure: Figure, clips: dict[str, BakedClip], parts: Parts, request: Request, outcome: Outcome
) -> tuple[Figure, dict[str, BakedClip]]:
    """With one root that has no rotation, and with the travel where it was asked for."""
    to_root = request.travel and request.travel.mode == "TO_ROOT"
    is_unreal = request.engine == "UNREAL"
    new_name = compat.unused_name("root", figure.bones)
    # Blender imports the root of an Unreal skeleton as the armature itself.
    was_the_root = is_unreal and parts.rig.name.lower() == new_name and not figure.root
    has_usable_root = figure.root and not (to_root and figure.root in figure.weighted)
    if has_usable_root:
        figure = root_motion.under_the_root(figure)
    elif to_root or was_the_root or len(root_motion.top_bones(figure)) > 1:
        place = figure.skeleton.rests[figure.armature].copy()
        if not was_the_root:
            place[:3, 3] = figure.floor
        name = parts.rig.name if was_the_root else new_name
        figure, clips = root_motion.with_root(figure, clips, name, place)
    if request.travel:
        outcome.remarks.append(_about_the_travel(figure, clips, parts, request.travel))
        clips = {name: root_motion.moved(figure, clips[name], request.travel) for name in clips}
    if is_unreal:
        parts.names.real[figure.armature] = _SKIPPED_BY_UNREAL
        if was_the_root and not request.travel:
            clips = {name: root_motion.with_still_armature(figure, clips[name]) for name in clips}
        if any(clip.moves(figure.size, figure.armature) for clip in clips.values()):
            outcome.remarks.append("Unreal ignores travel on the object; To Root puts it on a bone")
    if figure.root:
        axes = np.eye(3) if is_unreal else _Y_UP.T[:3, :3]
        figure, clips = root_motion.with_upright_root(figure, clips, axes)
    return figure, clips


def _about_the_travel(
    figure: Figure, clips: dict[str, BakedClip], parts: Parts, options: Options
) -> str:
    still = [
        name for name in clips if not root_motion.travel_of(figure, clips[name], options).travels
    ]
    if len(still) == len(clips):
        return "No clip travels, so only the sway of the hips was moved"
    count = counted(len(clips) - len(still), "clip")
    if options.mode == "IN_PLACE":
        sentence = f"Took out the travel of '{figure.hips}' in {count}"
    else:
        carrier = figure.root if options.mode == "TO_ROOT" else parts.rig.name
        sentence = f"Moved the travel of '{figure.hips}' to '{carrier}' in {count}"
    return f"{sentence}; nothing travelled in {first_few_quoted(still)}" if still else sentence


def _written_at_rest(context: Context, path: Path, engine: _Engine, fps: float) -> bytes:
    """The selected objects, by Blender's exporter. An FBX file also states the frame rate."""
    scene = context.scene
    with (
        tempfile.TemporaryDirectory(prefix="quatwise-") as folder,
        changed(scene.unit_settings, scale_length=1),
        changed(scene.render, fps=round(fps), fps_base=round(fps) / fps),
    ):
        if engine.format is fbx:
            return files.export_fbx(Path(folder, f"{path.stem}.fbx"), **engine.settings)
        return files.export_glb(Path(folder, "character.glb"))


def _indices(contents: Contents, figure: Figure, parts: Parts) -> dict[str, int]:
    ours = {*figure.bones, *parts.keys.values()}
    return {node.name: index for index, node in enumerate(contents.nodes) if node.name in ours}


def _compare(
    file: ReadBack, clips: dict[str, BakedClip], parts: Parts, engine: _Engine, outcome: Outcome
) -> None:
    names, size = parts.names.real, file.figure.size
    for take in outcome.takes:
        curves, clip = file.contents.takes.get(take.name), clips[take.name]
        if not curves:
            outcome.left_out.append(f"the take '{take.name}'")
            continue
        take.error, worst = file.error(curves, clip)
        if not take.error <= TOLERANCE:
            distance = f"{take.error * size:.3g} m off, which is {take.error:.1%} of the figure"
            take.remarks.append(f"'{names.get(worst, worst)}' is up to {distance}")
        if flaw := file.length_error(curves, clip):
            outcome.flaws.append(f"'{take.name}': {flaw}")
    outcome.left_out += file.missing(names)
    outcome.flaws += file.flaws()
    for key, mesh in file.meshes.items():
        most = (mesh.weights > 0).sum(axis=1).max(initial=0)
        if most > engine.most_weights:
            limit = f"an engine may use only {engine.most_weights}"
            outcome.remarks.append(f"'{names[key]}' has {most} weights on a vertex, and {limit}")
    worst_error = max((take.error for take in outcome.takes), default=0)
    outcome.checked = (
        f"Read it back and checked the joints and skin of {counted(len(clips), 'take')} "
        f"(off by at most {worst_error:.2%} of the figure), the top nodes, the root"
    )


@contextmanager
def _refusing_save_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except saving.SaveError as error:
        raise RefusalError(str(error), "choose another file or folder") from None
    except OSError as error:
        cause = f"cannot prepare {path.name}: {error.strerror}"
        raise RefusalError(cause, "make room in the system's temporary folder") from None

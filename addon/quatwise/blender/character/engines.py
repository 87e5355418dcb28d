"""What each engine expects of a character's file: its axes, its unit and its root."""

from __future__ import annotations

from types import ModuleType
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from ..._wording import counted
from ...animation import matrices, root_motion
from ...animation.baked import BakedClip, Figure
from ...animation.formats import fbx, gltf
from ...animation.travel import Options
from .. import compat
from ..base import first_few_quoted
from .parts import Parts

_Y_UP = matrices.padded(np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]]))


class Engine(NamedTuple):
    format: ModuleType
    # From metres with z up to the file's world.
    to_file: Array
    # The armature's rotation and scale that the exporter cancels, so that the top node has none.
    top: Array
    settings: dict[str, str] = {}
    # How many bones may move one vertex. FBX leaves that to the engine's settings.
    most_weights: int = 8


ENGINES = {
    "UNITY": Engine(
        fbx,
        _Y_UP,
        _Y_UP.T,
        {"apply_scale_options": "FBX_SCALE_ALL", "axis_forward": "-Z", "axis_up": "Y"},
    ),
    "UNREAL": Engine(
        fbx,
        matrices.scaling(100),
        matrices.scaling(0.01),
        {"apply_scale_options": "FBX_SCALE_NONE", "axis_forward": "Y", "axis_up": "Z"},
    ),
    "GODOT": Engine(gltf, _Y_UP, np.eye(4)),
    "GLTF": Engine(gltf, _Y_UP, np.eye(4), most_weights=4),
}
# Unreal's importer is reported to skip a top node of this name, and to take any other as a bone.
_SKIPPED_BY_UNREAL = "Armature"


def prepared(
    figure: Figure,
    clips: dict[str, BakedClip],
    parts: Parts,
    engine: str,
    travel: Options | None,
    remarks: list[str],
) -> tuple[Figure, dict[str, BakedClip]]:
    """With one root that has no rotation, and with the travel where it was asked for."""
    to_root = travel and travel.mode == "TO_ROOT"
    is_unreal = engine == "UNREAL"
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
    if travel:
        remarks.append(_about_the_travel(figure, clips, parts, travel))
        clips = {name: root_motion.moved(figure, clips[name], travel) for name in clips}
    if is_unreal:
        parts.names.real[figure.armature] = _SKIPPED_BY_UNREAL
        if was_the_root and not travel:
            clips = {name: root_motion.with_still_armature(figure, clips[name]) for name in clips}
        if any(clip.moves(figure.size, figure.armature) for clip in clips.values()):
            remarks.append("Unreal ignores travel on the object; To Root puts it on a bone")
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

"""What `quatwise character` does in a Blender with no window."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from .. import properties
from ..base import REFUSAL_PREFIX, RefusalError, frame_rate
from ..rigs import root_motion
from ..scene import hand_poses, ties
from ..scene.animation import Animation
from ..scene.editing import Edit
from . import adding, exporting, files, scratch, takes

# For a character whose file states none. Most clips are made at this rate.
_FRAME_RATE = 30


def run(job: dict[str, Any], step: Callable[[], None]) -> dict[str, Any]:
    """Calls `step` after each file that is read. Raises RefusalError."""
    rig = _open(Path(job["character"]))
    step()
    remarks: dict[str, list[str]] = {}
    skipped: list[str] = []
    notes = []
    for path in map(Path, job["clips"]):
        with hand_poses.kept(bpy.context):
            outcome = adding.add_clips(bpy.context, rig, [path], lambda _: None)
        skipped += outcome.skipped
        remarks |= outcome.remarks
        step()
    if job["clips"] and len(skipped) == len(job["clips"]):
        raise RefusalError("no clip could be added", "\n".join(["see why:", *skipped]))

    edit = Edit.unattended(bpy.context.scene)
    clips, _ = exporting.named_clips(rig, edit.animation)
    rig.quatwise_hips, rig.quatwise_root = job["hips"], job["root"]
    distances = root_motion.distances(edit, rig, list(clips.values()))
    rows: list[dict[str, Any]] = [
        {
            "name": name,
            "frames": round(clip.frame_range[1] - clip.frame_range[0]) + 1,
            "travel": distance * bpy.context.scene.unit_settings.scale_length,
            "remarks": remarks.get(clip.action.name, []),
        }
        for (name, clip), distance in zip(clips.items(), distances, strict=True)
    ]
    if job["mode"]:
        options = {"turn": job["heading"], "smooth": job["smooth"]}
        _operate("root_motion", mode=job["mode"], actions="RIG", unclaimed="LEAVE", **options)
        notes.append(properties.status(bpy.context).last_report)
    step()
    _operate("export_character", filepath=job["output"], engine=job["engine"], unclaimed="LEAVE")
    by_take, other_remarks = json.loads(properties.status(bpy.context).clip_remarks)
    for row in rows:
        row["remarks"] += by_take.get(row["name"], [])
    rate = frame_rate(bpy.context.scene)
    return {"clips": rows, "skipped": skipped, "notes": notes + other_remarks, "rate": rate}


def _open(path: Path) -> Object:
    try:
        if path.suffix.lower() == ".blend":
            bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)
        else:
            bpy.ops.wm.read_homefile(use_empty=True)
            bpy.context.scene.render.fps = _FRAME_RATE
            files.import_file(path)
    except RefusalError as refusal:
        raise RefusalError(f"{path.name}: {refusal}") from None
    except RuntimeError:
        raise RefusalError(f"{path.name}: Blender could not open it", "check the file") from None
    scratch.enter_object_mode(bpy.context)
    rigs = [obj for obj in bpy.context.view_layer.objects if obj.pose]
    rigs = [rig for rig in rigs if ties.skins_of(rig)] or rigs
    if len(rigs) != 1:
        raise RefusalError(f"{path.name} has {len(rigs) or 'no'} armatures", "give a file with one")
    scratch.select_only(bpy.context, rigs)
    bpy.context.view_layer.objects.active = rig = rigs[0]
    for clip in Animation.leaving_unclaimed().clips(rig, "RIG"):
        if takes.is_unnamed(takes.plain_name(clip)) and takes.is_moving(rig, clip):
            clip.action.name = files.readable(path.stem)
    return rig


def _operate(name: str, **options: Any) -> None:
    try:
        getattr(bpy.ops.quatwise, name)(**options)
    except RuntimeError as error:
        _, is_a_refusal, text = str(error).partition(REFUSAL_PREFIX)
        if not is_a_refusal:
            raise
        raise RefusalError(text.strip()) from None

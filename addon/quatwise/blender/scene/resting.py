"""Put back a pose that only one action keys, when another action plays.

Blender leaves a property where the last action put it. So the keys that we give an unkeyed root in
one action would seem to turn every other, in the viewport and in an FBX export.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from ..._arrays import Array
from ...animation import channels
from .animation import played_by
from .rekey import Rekeying
from .targets import Target, property_for

FORMAT_VERSION = 1
# By object name and data path: the values to put back, then each set of values that we keyed.
Record = dict[str, dict[str, list[list[float]]]]


def value(scene: Any, target: Target, property_name: str) -> Array:
    """What the property holds while no action keys it."""
    rows = _load(scene).get(target.object.name, {}).get(target.path(property_name))
    return np.array(rows[0]) if rows else target.default(property_name)


def remember(scene: Any, plans: Iterable[Rekeying]) -> None:
    record = _load(scene)
    for plan in plans:
        curve_set = plan.curve_set
        own = record.setdefault(curve_set.target.object.name, {})
        if not curve_set.channels:
            own.setdefault(curve_set.path, [curve_set.rest.tolist()])
        if curve_set.path in own and not plan.new_mode:
            own[curve_set.path].append(plan.values(np.array(curve_set.clip.range[:1]))[0].tolist())
    _save(scene, record)


def convert(scene: Any, targets: Iterable[Target], mode: str) -> None:
    """Call it while the targets are still in their old modes."""
    record = _load(scene)
    for target in targets:
        own = record.get(target.object.name, {})
        if rows := own.pop(target.path(), None):
            turns = channels.to_quaternions(np.array(rows), target.mode)
            own[target.path(property_for(mode))] = [
                channels.first_row(q, mode).tolist() for q in turns
            ]
    _save(scene, record)


def _load(scene: Any) -> Record:
    saved = json.loads(scene.quatwise.resting_poses or "{}")
    return saved["objects"] if saved.get("version") == FORMAT_VERSION else {}


def _save(scene: Any, record: Record) -> None:
    if objects := {name: own for name, own in record.items() if own}:
        scene.quatwise.resting_poses = json.dumps({"version": FORMAT_VERSION, "objects": objects})


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def _put_back(scene: Any, *_: Any) -> None:
    for name, own in _load(scene).items():
        if obj := scene.objects.get(name):
            for path, (rest, *keyed) in own.items():
                _put_back_one(obj, path, rest, keyed)


def _put_back_one(obj: Any, path: str, rest: list[float], keyed: list[list[float]]) -> None:
    try:
        present = obj.path_resolve(path)
    except ValueError:  # the bone was renamed or removed
        return
    # Any other values are the user's own pose.
    is_ours = any(np.allclose(present, row, atol=1e-5) for row in keyed)
    if is_ours and not np.allclose(present, rest, atol=1e-5) and not _is_played(obj, path):
        present[:] = rest


def _is_played(obj: Any, path: str) -> bool:
    return any(
        clip.is_playing and clip.holder and clip.holder.fcurves.find(path)
        for clip in played_by(obj)
    )


_HOOKS = (bpy.app.handlers.frame_change_pre, bpy.app.handlers.depsgraph_update_post)


def register() -> None:
    for hook in _HOOKS:
        hook.append(_put_back)


def unregister() -> None:
    for hook in _HOOKS:
        hook.remove(_put_back)

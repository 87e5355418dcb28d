"""The cameras.json of Gaussian splatting: pinhole cameras, from the camera to the world."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ..lenses import Lens
from ..track import Track, TrackError
from . import cameras, matrices
from .format import Format, Output, Source


def recognize(source: Source) -> bool:
    return source.opening.startswith("[") and '"img_name"' in source.opening


def read(source: Source) -> Track:
    poses, names, lenses = [], [], []
    for number, entry in enumerate(source.document(), 1):
        try:
            rotation = cameras.rotation(cameras.array(entry, "rotation", (3, 3)))
            poses.append([*rotation, *cameras.array(entry, "position", (3,))])
            width, height, fx, fy = (
                cameras.number(entry, k) for k in ("width", "height", "fx", "fy")
            )
            lenses.append(Lens.centred(round(width), round(height), fx, fy))
        except ValueError as error:
            raise TrackError(f"camera {number}: {error}") from None
        names.append(str(entry.get("img_name", number)))
    values = np.array(poses).reshape(-1, 7)
    what = "the cameras of Gaussian splatting"
    return cameras.track(values[:, :4], values[:, 4:], names, lenses, what, preset="opencv")


def write(track: Track, path: Path, _: str) -> Output:
    names, holds, remarks = cameras.image_names(track)
    if track.lenses is None or not all(track.lenses):
        raise TrackError("cameras.json needs a lens for each camera, and this has none")
    entries: list[dict[str, object]] = []
    for name, matrix, lens in zip(names, matrices.of_track(track), track.lenses, strict=True):
        _require_centred_pinhole(lens)
        entry = {"id": len(entries), "img_name": name, "width": lens.width, "height": lens.height}
        entry |= {"position": matrix[:, 3].tolist(), "rotation": matrix[:, :3].tolist()}
        entries.append(entry | {"fy": lens["fy"], "fx": lens["fx"]})
    return Output({path: [json.dumps(entries).encode(), b"\n"]}, [*holds, "lenses"], remarks)


def _require_centred_pinhole(lens: Lens) -> None:
    lens.require_size()
    if lens.distorts:
        raise TrackError(
            f"cameras.json has no {lens.model} lens; run COLMAP's image_undistorter first"
        )
    if max(abs(lens["cx"] - lens.width / 2), abs(lens["cy"] - lens.height / 2)) > 0.5:
        raise TrackError("cameras.json has no lens that is off the image's centre; crop the images")


FORMAT = Format("3dgs", recognize, read, write, ("cameras.json",), "opencv")

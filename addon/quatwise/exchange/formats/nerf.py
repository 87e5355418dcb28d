"""transforms.json, with the keys that nerfstudio documents."""

from __future__ import annotations

import contextlib
import json
import math
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ..lenses import MODELS, Lens
from ..track import Track, TrackError
from . import cameras, matrices
from .format import Format, Output, Source, listed

_PINHOLE = {"fx": "fl_x", "fy": "fl_y", "cx": "cx", "cy": "cy"}
_COEFFICIENTS = {
    "OPENCV": ("k1", "k2", "k3", "p1", "p2"),
    "OPENCV_FISHEYE": ("k1", "k2", "k3", "k4"),
}
_READ = {
    *("frames", "file_path", "transform_matrix", "camera_model", "is_fisheye", "w", "h", "k4"),
    *("camera_angle_x", "camera_angle_y", *_PINHOLE.values(), *_COEFFICIENTS["OPENCV"]),
}


def recognize(source: Source) -> bool:
    return source.opening.startswith("{")


def read(source: Source) -> Track:
    document = source.document()
    frames = document.get("frames")
    if not isinstance(frames, list):
        raise TrackError('expected a list "frames", each with a "transform_matrix"')
    poses, lenses, unread = {}, [], set(document)
    for number, frame in enumerate(frames, 1):
        try:
            matrix = cameras.array(frame, "transform_matrix", (4, 4), (3, 4))
            name = str(frame.get("file_path", number))
            pose = [*cameras.rotation(matrix[:3, :3]), *matrix[:3, 3]]
            lenses.append(_lens(document | frame, source.path.parent / name))
        except ValueError as error:
            raise TrackError(f"frame {number}: {error}") from None
        poses[f"{name} {number}" if name in poses else name] = pose
        unread.update(frame)
    values, keys = np.array(list(poses.values())).reshape(-1, 7), sorted(unread - _READ)
    return cameras.track(
        values[:, :4],
        values[:, 4:],
        list(poses),
        lenses,
        "transforms.json's frames",
        preset="blender",
        unread=(f"the keys {listed(keys)}",) if keys else (),
    )


def _lens(keys: dict[str, Any], image: Path) -> Lens | None:
    if not keys.keys() & {"fl_x", "camera_angle_x"}:
        return None
    model = keys.get("camera_model", "OPENCV_FISHEYE" if keys.get("is_fisheye") else "OPENCV")
    has_size = "w" in keys and "h" in keys
    width, height = (round(cameras.number(keys, k)) for k in "wh") if has_size else _png_size(image)
    if not isinstance(model, str) or model not in MODELS or ("fl_x" in keys and width == 1):
        return None
    values = {name: cameras.number(keys, name) for name in _READ & keys.keys() if len(name) == 2}
    values["fx"] = _focal_length(keys, "x", width)
    has_own_y = "fl_y" in keys or ("camera_angle_y" in keys and width > 1)
    values["fy"] = _focal_length(keys, "y", height) if has_own_y else values["fx"]
    values = {"cx": width / 2, "cy": height / 2} | values
    if "FISHEYE" in model:
        model = "OPENCV_FISHEYE"
    elif values.get("k4"):
        raise ValueError('"k4" means different things to the programs that read a perspective lens')
    elif any(map(values.get, _COEFFICIENTS["OPENCV"])):
        model = "FULL_OPENCV" if values.get("k3") else "OPENCV"
    else:
        model = "PINHOLE"
    return Lens(model, width, height, tuple(values.get(n, 0.0) for n in MODELS[model].split()))


def _focal_length(keys: dict[str, Any], axis: str, pixels: int) -> float:
    if f"fl_{axis}" in keys:
        return cameras.number(keys, f"fl_{axis}")
    angle = cameras.number(keys, f"camera_angle_{axis}")
    if not 0 < angle < math.pi:
        raise ValueError(f'"camera_angle_{axis}" must be between 0 and π')
    return pixels / 2 / math.tan(angle / 2)


def _png_size(image: Path) -> tuple[int, int]:
    """NeRF's own scenes give no size, and leave .png out of the names."""
    for path in (image, Path(f"{image}.png")):
        with contextlib.suppress(OSError, ValueError, struct.error):
            if path.is_file():
                with path.open("rb") as file:
                    mark, width, height = struct.unpack(">4s12xII", file.read(24))
                if mark == b"\x89PNG":
                    return width, height
    return 1, 1


def write(track: Track, path: Path, _: str) -> Output:
    names, holds, remarks = cameras.image_names(track)
    lenses = [_keys(lens) for lens in ([None] if track.lenses is None else track.lenses)]
    is_shared = all(keys == lenses[0] for keys in lenses)
    models = {keys["camera_model"] for keys in lenses if "camera_model" in keys}
    if len(models) > 1:
        raise TrackError("transforms.json has one lens model, and here only some are fisheyes")
    frames = [
        {"file_path": name, "transform_matrix": [*matrix, [0.0, 0.0, 0.0, 1.0]]}
        for name, matrix in zip(names, matrices.of_track(track).tolist(), strict=True)
    ]
    if is_shared:
        document = lenses[0] | {"frames": frames}
    else:
        frames = [frame | keys for frame, keys in zip(frames, lenses, strict=True)]
        document = {"camera_model": next(iter(models), "OPENCV"), "frames": frames}
    if track.lenses is None:
        remarks.append("it has no lens; add fl_x, fl_y, cx, cy, w and h before training")
    return Output(
        {path: [json.dumps(document, indent=1).encode(), b"\n"]}, [*holds, "lenses"], remarks
    )


def _keys(lens: Lens | None) -> dict[str, Any]:
    if lens is None:
        return {}
    keys: dict[str, Any] = {"camera_angle_x": 2 * math.atan(lens.width / 2 / lens["fx"])}
    if not lens.has_size:
        return keys
    model = "OPENCV_FISHEYE" if lens.is_fisheye else "OPENCV"
    if "PRISM" in lens.model or lens.coefficients - set(_COEFFICIENTS[model]):
        raise TrackError(f"transforms.json has no {lens.model} lens; undistort the images first")
    keys |= {"camera_model": model, "w": lens.width, "h": lens.height}
    keys |= {key: lens[name] for name, key in _PINHOLE.items()}
    return keys | {name: lens[name] for name in _COEFFICIENTS[model]}


FORMAT = Format("nerf", recognize, read, write, ("transforms*.json",), "blender")

"""A COLMAP model: its folder or its file of images, as text or in binary."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from ...._arrays import Array
from ....algebra import conjugate, multiply, normalize, rotate
from ....conventions import from_wxyz, to_wxyz
from ....matrix import from_matrix
from ...lenses import Lens
from ...track import Cloud, Options, Points, Track, TrackError, objects
from .. import cameras
from ..format import Format, Output, Source
from . import binary, text
from .model import OBSERVATION, Image

T = TypeVar("T")
# COLMAP prefers the binary files, where a folder has both.
_IMAGES = ("images.bin", "images.txt")
# COLMAP loads no model without a lens. Nobody could take this one for a real one.
_NO_LENS = Lens("SIMPLE_PINHOLE", 1, 1, (1.0, 0.5, 0.5))


def _images_in(folder: Path) -> Path | None:
    places = (
        folder / inner / name for inner in ("", "0", "sparse", "sparse/0") for name in _IMAGES
    )
    return next(filter(Path.is_file, places), None)


def recognize(source: Source) -> bool:
    if source.path.is_dir():
        return bool(_images_in(source.path))
    return source.path.name.lower().endswith("images.bin") or text.has_images(source.head)


def _part(path: Path, read: Callable[[Source], T]) -> T:
    """Another file of the model than the one that was named."""
    try:
        with Source(path, Options()) as source:
            return read(source)
    except TrackError as error:
        raise TrackError(error.located(path.name)) from None


def read(source: Source) -> Track:
    path = _images_in(source.path) or source.path
    storage = binary if path.suffix.lower() == ".bin" else text
    images = (
        storage.read_images(source) if path == source.path else _part(path, storage.read_images)
    )
    beside = {
        name: own
        for name in ("cameras", "points3D", "rigs")
        if path.name in _IMAGES and (own := path.with_stem(name)).is_file()
    }
    lenses = _part(beside["cameras"], storage.read_cameras) if "cameras" in beside else {}
    if lenses and (missing := {image.camera for image in images} - lenses.keys()):
        raise TrackError(f"{beside['cameras'].name} lacks the camera {min(missing)}")
    points = beside.get("points3D")
    return cameras.track(
        *_poses(images),
        [image.name for image in images],
        [None if (lens := lenses.get(image.camera)) == _NO_LENS else lens for image in images],
        "COLMAP's images",
        preset="colmap",
        images=objects(images),
        cloud=Cloud(partial(_part, points, storage.read_points)) if points else None,
        unread=("any rigs of several cameras",) if "rigs" in beside and len(lenses) > 1 else (),
        files=(path, *beside.values()),
    )


def write(track: Track, path: Path, _: str) -> Output:
    if path.is_dir() or not path.suffix:
        path = path / "images.txt"
    storage = binary if path.suffix.lower() == ".bin" else text
    _refuse_a_rival_model(path)
    names, holds, remarks = cameras.image_names(track)
    if track.lenses is None:
        remarks.append(f"it has no lens, so put the real one into cameras{path.suffix}")
    lenses = [_NO_LENS] * len(track) if track.lenses is None else track.lenses.tolist()
    for lens in filter(None, () if track.lenses is None else lenses):
        lens.require_size()
    images = _images(track, names, lenses)
    by_camera = {image.camera: lens or _NO_LENS for image, lens in zip(images, lenses, strict=True)}
    files = {
        path: storage.write_images(images),
        path.with_stem("cameras"): storage.write_cameras(by_camera),
        path.with_stem("points3D"): storage.write_points(_points(track.cloud)),
    }
    return Output(files, [*holds, "lenses", "points"], remarks)


def _refuse_a_rival_model(path: Path) -> None:
    rivals = [path.with_stem("frames"), path.with_stem("rigs")]
    rivals += [] if path.suffix == ".bin" else [path.with_name("images.bin")]
    if rival := next(filter(Path.exists, rivals), None):
        raise TrackError(f"COLMAP would take its poses from {rival} instead", option="output")


def _images(track: Track, names: list[str], lenses: list[Lens]) -> list[Image]:
    q, centres = track.rotations, track.positions_or_zeros
    if track.cloud and track.images is not None:
        q, centres = _moved_with(track.cloud, track.images)
    poses = np.hstack([to_wxyz(q), -rotate(q, centres) + 0.0]).tolist()
    if track.images is None:
        ids = {lens: number for number, lens in enumerate(dict.fromkeys(lenses), 1)}
        none = partial(np.zeros, 0, OBSERVATION)
        return [
            Image(row + 1, tuple(pose), ids[lenses[row]], names[row], none)
            for row, pose in enumerate(poses)
        ]
    images = [own._replace(pose=tuple(pose)) for own, pose in zip(track.images, poses, strict=True)]
    if track.cloud:
        return images
    return [own._replace(observations=partial(_without_points, own)) for own in images]


def _poses(images: Iterable[Image]) -> tuple[Array, Array]:
    """The rotations and the cameras' centres."""
    poses = np.array([image.pose for image in images]).reshape(-1, 7)
    q = from_wxyz(poses[:, :4])
    return q, -rotate(conjugate(normalize(q)), poses[:, 4:])


def _moved_with(cloud: Cloud, images: Iterable[Image]) -> tuple[Array, Array]:
    """Exactly as the points were. A fitted turn of the cameras alone would spoil reprojection."""
    linear, translation = cloud.placement[:3, :3], cloud.placement[:3, 3]
    if (volume := np.linalg.det(linear)) < 0:
        raise TrackError("a COLMAP model cannot be mirrored")
    q, centres = _poses(images)
    turn = from_matrix(linear / np.cbrt(volume))
    return multiply(normalize(q), conjugate(turn)), centres @ linear.T + translation


def _without_points(image: Image) -> Array:
    observations = image.observations().copy()
    observations["point"] = -1
    return observations


def _points(cloud: Cloud | None) -> Points:
    if not cloud:
        return Points([], np.zeros((0, 3)), [])
    points = cloud.load()
    linear, translation = cloud.placement[:3, :3], cloud.placement[:3, 3]
    return points._replace(positions=points.positions @ linear.T + translation)


FORMAT = Format("colmap", recognize, read, write, _IMAGES, "colmap", holds_inverses=True)

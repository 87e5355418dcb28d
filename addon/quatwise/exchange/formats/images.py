"""Find the images that poses are named for, and read their size."""

from __future__ import annotations

import contextlib
import os
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from .. import inputs

_FOLDERS = ("images", "", "color", "rgb")
# NeRF's own scenes leave the extension out, and 7-Scenes names a pose for its frame.
_ENDINGS = ("", ".png", ".jpg", ".JPG", ".jpeg", ".color.png", ".color.jpg")
_NAMES_TRIED = 8
# The markers of a JPEG's frame header, which holds its size.
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def find(names: Sequence[str], source: Path | None, output: Path | None) -> list[Path | None]:
    """They are looked for around the file that was read, then around the one that is written."""
    some = names[:: max(len(names) // _NAMES_TRIED, 1)]
    folders = [folder for path in (source, output) if path for folder in _folders_around(path)]
    counts = [sum(bool(_file(folder, name)) for name in some) for folder in folders]
    if not any(counts):
        return [None] * len(names)
    folder = folders[counts.index(max(counts))]
    return [_file(folder, name) for name in names]


def _folders_around(path: Path) -> Iterator[Path]:
    start = Path(os.path.abspath(path if path.is_dir() else path.parent))
    # A COLMAP model is as deep as colmap/sparse/0 in its project.
    levels = 3 if "sparse" in start.parts[-2:] else 1
    for parent in (start, *start.parents[:levels]):
        yield from (parent / name for name in _FOLDERS if (parent / name).is_dir())


def _file(folder: Path, name: str) -> Path | None:
    for ending in _ENDINGS:
        path = os.path.normpath(os.path.join(folder, name.replace("\\", "/") + ending))
        if os.path.isfile(path):
            return Path(path)
    return None


def size_of(path: Path) -> tuple[int, int] | None:
    """The width and height of a PNG or a JPEG, as stored."""
    inputs.add(path)
    with contextlib.suppress(OSError, struct.error), path.open("rb") as file:
        start = file.read(24)
        if start.startswith(b"\x89PNG"):
            return struct.unpack(">II", start[16:])
        if start.startswith(b"\xff\xd8"):
            return _jpeg_size(file)
    return None


def _jpeg_size(file: BinaryIO) -> tuple[int, int] | None:
    file.seek(2)
    while True:
        prefix, marker, length = struct.unpack(">BBH", file.read(4))
        if prefix != 0xFF or length < 2:
            return None
        if marker in _JPEG_FRAMES:
            height, width = struct.unpack(">xHH", file.read(5))
            return width, height
        file.seek(length - 2, os.SEEK_CUR)

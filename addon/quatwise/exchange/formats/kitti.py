"""KITTI's rows of a 3×4 matrix; also rows of a 3×3 or 4×4, and any of them after a time."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..track import Track
from . import digits, matrices, table
from .format import Format, Output, Source
from .table import headerless
from .table.columns import MATRIX, Columns


def _columns(source: Source) -> Columns | None:
    if (bare := headerless.sample(source)) is None:
        return None
    width = bare.values.shape[1]
    for first in (0, 1):
        if width - first in (9, 12, 16):
            linear, _ = matrices.split(bare.values[:, first:])
            if matrices.are_rotations(linear).mean() > 0.5:
                return Columns(list(range(first, width)), form=MATRIX, time=0 if first else None)
    return None


def recognize(source: Source) -> bool:
    return bool(_columns(source))


def read(source: Source) -> Track:
    return table.read(source, _columns(source))


def write(track: Track, path: Path, _: str) -> Output:
    return Output({path: _pieces(track)}, [])


def _pieces(track: Track) -> Iterator[bytes]:
    for part in digits.parts(len(track)):
        columns = matrices.of_track(track, part).reshape(-1, 12).T
        places = [None if index % 4 == 3 else 12 for index in range(12)]
        yield digits.lines(list(map(digits.numbers, columns, places)))


FORMAT = Format("kitti", recognize, read, write, ("*.kitti",))

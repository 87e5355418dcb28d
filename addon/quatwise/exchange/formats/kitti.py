"""Write KITTI's rows of a 3×4 matrix. They are read as a table with no header."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..._arrays import Array
from ..poses import as_matrices
from ..track_data import TrackData
from . import digits
from .output import Output, Writer, poses_to_write


def write(track: TrackData, path: Path) -> Output:
    return Output([(path, _pieces(*poses_to_write(track)))], holds=[])


def _pieces(q: Array, positions: Array) -> Iterator[bytes]:
    # Each row of the matrix ends in a coordinate of the position.
    places = 3 * [digits.ROTATION_PLACES, digits.ROTATION_PLACES, digits.ROTATION_PLACES, None]
    for part in digits.parts(len(q)):
        columns = as_matrices(q[part], positions[part])[:, :3].reshape(-1, 12).T
        yield digits.lines(list(map(digits.numbers, columns, places)))


WRITER = Writer("kitti", write, ("*.kitti",))

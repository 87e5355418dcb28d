"""TUM's rows: seconds, the position, and the quaternion as x, y, z, w, with no header."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np

from ..track import Track
from . import digits, stamps, table
from .format import Format, Output, Source
from .table import headerless
from .table.columns import Columns

_COLUMNS = Columns([4, 5, 6, 7], position=[1, 2, 3], time=0)


def recognize(source: Source) -> bool:
    """Only if no other reading fits as well."""
    bare = headerless.sample(source)
    if bare is None or bare.values.shape[1] != 8:
        return False
    if source.path.suffix.lower() == ".tum":
        return True
    is_elsewhere = headerless.quaternion_starts(bare.values) not in ([4], [])
    # EuRoC's rows have commas, nanoseconds and w first.
    is_euroc = bare.has_commas and bare.values[0, 0] > 1e11
    # So has a recording that starts at (1, 0, 0, 0), if that is no half turn but the identity.
    starts_with_w = np.array_equal(np.abs(bare.values[0, 4:]), (1, 0, 0, 0))
    return not (is_elsewhere or is_euroc or starts_with_w)


def read(source: Source) -> Track:
    return table.read(source, _COLUMNS)


def write(track: Track, path: Path, _: str) -> Output:
    track, remarks = _timed_by_names(track), []
    if track.seconds is None:
        remarks.append("it has no time, so that column counts rows or frames")
    return Output({path: _pieces(track)}, ["times"], remarks)


def _timed_by_names(track: Track) -> Track:
    """Datasets often name each image for its time, in seconds or in nanoseconds since 1970."""
    stems = [re.sub(r"\.[a-zA-Z]+$", "", PurePosixPath(name).name) for name in track.names or ()]
    for pattern, unit in ((r"\d{1,10}\.\d{1,18}", "s"), (r"1\d{18}", "ns")):
        if track.seconds is None and stems and all(re.fullmatch(pattern, own) for own in stems):
            epoch, seconds = stamps.in_seconds(*stamps.parse(np.array(stems, "S")), unit)
            return replace(track, epoch=epoch, seconds=seconds).take(np.argsort(seconds))
    return track


def _pieces(track: Track) -> Iterator[bytes]:
    positions, steps = track.positions_or_zeros, track.steps
    for part in digits.parts(len(track)):
        columns = [digits.times(track.epoch, steps[part])]
        columns += [digits.numbers(column) for column in positions[part].T]
        columns += [digits.numbers(column, 12) for column in track.rotations[part].T]
        yield digits.lines(columns)


FORMAT = Format("tum", recognize, read, write, ("*.tum",))

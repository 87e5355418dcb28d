"""Write TUM's rows: seconds, the position, and x, y, z, w. They are read as a table."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._arrays import Array
from ..details import Stamps
from ..track_data import TrackData
from . import digits, stamps
from .output import NO_TIME, Output, Writer, poses_to_write


def write(track: TrackData, path: Path) -> Output:
    times = track.details.stamps
    if not times.is_time and (named := stamps.in_names(track.details.names)):
        order = np.argsort(named.steps)
        track, times = track[order], Stamps(named.steps[order], True, named.epoch)
    pieces = _pieces(times, *poses_to_write(track))
    return Output([(path, pieces)], ["times"], [] if times.is_time else [NO_TIME])


def _pieces(times: Stamps, q: Array, positions: Array) -> Iterator[bytes]:
    for part in digits.parts(len(q)):
        columns = [digits.times(times.epoch, times.steps[part])]
        columns += [digits.numbers(column) for column in positions[part].T]
        columns += [digits.numbers(column, digits.ROTATION_PLACES) for column in q[part].T]
        yield digits.lines(columns)


WRITER = Writer("tum", write, ("*.tum",))

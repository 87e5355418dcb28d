"""Put a track into another convention, and write it as CSV."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ...algebra import normalize
from ...animation.channels import continuous_signs
from ...conventions import Convention, conversion, from_wxyz, to_wxyz, transformed
from . import stamps
from .track import Track, TrackError

_ROWS_AT_ONCE = 50_000
_ROW = "%s" + ",%.15g" * 3 + ",%.12g" * 4 + "\n"


def converted(track: Track, source: Convention, target: Convention, camera: bool) -> Track:
    """As x, y, z, w in the target's axes: unit, and with no sign flips."""
    if track.rotations.shape[1] != 4:
        raise TrackError("it has three angles and no quaternion; quatwise match can name them")
    stored = (
        to_wxyz(track.rotations)
        if track.is_labelled and source.layout == "wxyz"
        else track.rotations
    )
    q = normalize(transformed(stored, conversion(source, target, camera)))
    q = from_wxyz(q) if target.layout == "wxyz" else q
    positions: Array | None = None
    if track.positions is not None:
        positions = transformed(
            track.positions, target.axis_map() @ np.linalg.inv(source.axis_map())
        )
    return replace(
        track,
        rotations=q * continuous_signs(q)[:, None] + 0.0,
        is_labelled=True,
        positions=positions,
    )


def as_csv(track: Track, layout: str) -> Iterator[str]:
    """In pieces. With no time the rows' counts stand for it, and with no position zeros do."""
    yield f"time,x,y,z,{','.join(f'q{name}' for name in layout)}\n"
    positions = np.zeros((len(track), 3)) if track.positions is None else track.positions
    rotations = to_wxyz(track.rotations) if layout == "wxyz" else track.rotations
    seconds = track.steps.astype(float)
    for start in range(0, len(track), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        rows = zip(
            stamps.spelled(track.epoch, seconds[part]),
            np.hstack([positions[part], rotations[part]]).tolist(),
            strict=True,
        )
        yield "".join(_ROW % (time, *values) for time, values in rows)

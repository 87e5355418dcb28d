"""What the numbers of a table with no header show, and what to ask where they do not settle it."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...._arrays import Array
from ... import poses
from ...errors import TrackError
from . import positions
from .columns import Columns
from .given import spelled
from .header import Header
from .rotations import MATRIX, QUATERNION

_TUM = Columns([4, 5, 6, 7], QUATERNION, [1, 2, 3], time=0)
# A time beyond this is in nanoseconds, as EuRoC's is.
_NANOSECONDS_FROM = 1e11
# Four columns may be a quaternion if three in four rows have a length this close to 1, and if they
# miss by no more than so many times the best four, beyond rounding.
_UNIT_WITHIN, _AS_GOOD, _ROUNDING = 0.02, 3, 1e-7


def find(header: Header, path: Path) -> Columns:
    """Rows of a matrix, as KITTI's, or TUM's rows. Raises TrackError with a question otherwise."""
    values = header.values[np.isfinite(header.values).all(axis=1)]
    width = values.shape[1]
    for first in (0, 1):  # the matrix may follow a time
        if len(values) and width - first in (9, 12, 16):
            linear, _ = poses.split_rows(values[:, first:])
            if poses.are_rotations(linear).mean() > 0.5:
                return Columns(list(range(first, width)), MATRIX, time=0 if first else None)
    if width == 8 and len(values) and (path.suffix.lower() == ".tum" or _is_tum(header, values)):
        return _TUM
    raise _question(header, values)


def _is_tum(header: Header, values: Array) -> bool:
    """Only if no other reading fits as well."""
    is_elsewhere = _quaternion_starts(values) not in ([4], [])
    # EuRoC's rows have commas, nanoseconds and w first.
    is_euroc = header.layout.delimiter == "," and values[0, 0] > _NANOSECONDS_FROM
    # So has a recording that starts at (1, 0, 0, 0), if that is no half turn but the identity.
    starts_with_w = np.array_equal(np.abs(values[0, 4:]), (1, 0, 0, 0))
    return not (is_elsewhere or is_euroc or starts_with_w)


def _quaternion_starts(values: Array) -> list[int]:
    """Where four neighbouring columns have a length of one, clearly better than anywhere else."""
    misses = []
    for start in range(values.shape[1] - 3):
        with np.errstate(all="ignore"):
            lengths = np.linalg.norm(values[:, start : start + 4], axis=1)
        lengths = lengths[lengths > 0]
        misses.append(np.percentile(np.abs(lengths - 1), 75) if len(lengths) else 1)
    limit = min(_AS_GOOD * min(misses, default=1) + _ROUNDING, _UNIT_WITHIN)
    starts = [start for start, miss in enumerate(misses) if miss <= limit]
    # Beside a column that is nearly zero, the window one further on is nearly unit too.
    last = values.shape[1] - 4
    return [last] if last in starts and min(starts) > last - 3 else starts


def _question(header: Header, values: Array) -> TrackError:
    width, line = values.shape[1], header.layout.start + 1
    cause = f"it has {width} columns and no header"
    starts = _quaternion_starts(values)[:2] if len(values) else []
    if not starts:
        if width == 4 and len(values) and (np.diff(values[:, 0]) > 0).all():
            choices = [("time=1,x=2,y=3,z=4", "if they are positions alone")]
            return TrackError(cause, line, "columns", choices)
        unknown = "no quaternion or matrix in them, so its format is not known to Quatwise"
        return TrackError(f"{cause}, and {unknown}", line, "columns")
    choices = []
    for start in starts:
        for roles, place in _beside_a_quaternion(header, values, start):
            for order, meaning in (("xyzw", "if w is last"), ("wxyz", "if w is first")):
                quaternion = {f"q{name}": start + index for index, name in enumerate(order)}
                choices.append((spelled(roles | quaternion), meaning + place))
    places = " or ".join(f"{start + 1} to {start + 4}" for start in starts)
    return TrackError(f"{cause}, and a quaternion in columns {places}", line, "columns", choices)


def _beside_a_quaternion(
    header: Header, values: Array, start: int
) -> list[tuple[dict[str, int], str]]:
    """The roles of the time and the position, and their words, for each way to read them."""
    quaternion = set(range(start, start + 4))
    others = [column for column in range(values.shape[1]) if column not in quaternion]
    has_time = start > 0 and len(others) not in (3, 6) and bool((np.diff(values[:, 0]) >= 0).all())
    time = {"time": 0} if has_time else {}
    others = others[len(time) :]
    # Position is the only vector that is known to stand right before, or alone after.
    if len(others) == 3 or start == 3 + len(time):
        return [(time | dict(zip("xyz", others, strict=False)), "")]
    offers = positions.choices(header, quaternion | set(time.values()))
    return [(time | roles, f", with {meaning}") for roles, meaning in offers] or [(time, "")]

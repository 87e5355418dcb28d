"""What the numbers of a table with no header show, and what to ask where they do not settle it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._arrays import Array
from ...track import TrackError
from ..format import Source
from . import layout
from .cells import cells_of, is_number


class Sample(NamedTuple):
    values: Array
    has_commas: bool


def sample(source: Source) -> Sample | None:
    """The first rows, if neither a header nor the user names the columns."""
    if source.options.columns:
        return None
    found = layout.sniff(source.head)
    if any(found.names):
        return None
    lines = (line.split(" #")[0] for line in source.head[found.start :])
    rows = (cells_of(line, found.delimiter)[: len(found.names)] for line in lines)
    numbers = [
        [float(cell.replace(",", ".").replace("\u2212", "-")) for cell in cells]
        for cells in rows
        if len(cells) == len(found.names) and all(map(is_number, cells))
    ]
    return Sample(np.array(numbers), found.delimiter == ",") if numbers else None


def quaternion_starts(values: Array) -> list[int]:
    """Where four neighbouring columns have a length of one, clearly better than anywhere else."""
    with np.errstate(all="ignore"):
        lengths = [np.linalg.norm(values[:, i : i + 4], axis=1) for i in range(values.shape[1] - 3)]
    misses = [
        np.percentile(np.abs(own[own > 0] - 1), 75) if (own > 0).any() else 1 for own in lengths
    ]
    # Beside a column that is nearly zero, the window one further on is nearly unit too.
    least = min(misses, default=1)
    starts = [start for start, miss in enumerate(misses) if miss <= min(3 * least + 1e-7, 0.02)]
    last = values.shape[1] - 4
    return [last] if last in starts and min(starts) > last - 3 else starts


def question(source: Source, width: int, line: int) -> TrackError:
    cause = f"it has {width} columns and no header"
    bare = sample(source)
    starts = quaternion_starts(bare.values)[:2] if bare else []
    if not bare or not starts:
        return TrackError(cause, line, "columns")
    choices = []
    for start in starts:
        others = [column for column in range(width) if not start <= column < start + 4]
        has_time = (
            start > 0 and len(others) not in (3, 6) and (np.diff(bare.values[:, 0]) >= 0).all()
        )
        beside = others[int(has_time) :]
        # Position is the only vector that is known to stand right before, or alone after.
        has_position = len(beside) == 3 or start == 3 + has_time
        rest = {"time": 0} if has_time else {}
        rest |= dict(zip("xyz", beside, strict=False)) if has_position else {}
        for order, meaning in (("xyzw", "if w is last"), ("wxyz", "if w is first")):
            roles = rest | {f"q{name}": start + place for place, name in enumerate(order)}
            pairs = sorted(roles.items(), key=lambda pair: pair[1])
            choices.append((",".join(f"{role}={column + 1}" for role, column in pairs), meaning))
    places = " or ".join(f"{start + 1} to {start + 4}" for start in starts)
    return TrackError(f"{cause}, and a quaternion in columns {places}", line, "columns", choices)

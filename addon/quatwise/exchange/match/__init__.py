"""Name the conversion between two programs, from the same rotations or poses in both."""

from __future__ import annotations

from os import PathLike

from numpy.typing import ArrayLike

from .. import formats
from ..errors import TrackError, about
from ..recording import Recording
from ..track import Track
from ..types import StrPath
from . import recordings, rows
from .result import Match
from .saved import load_match

__all__ = ["Match", "load_match", "match"]


def match(a: ArrayLike | Track | StrPath, b: ArrayLike | Track | StrPath) -> Match:
    """Find the conversion from A to B, which are two tracks, two files, or two sets of rows.

    A row is four numbers in any order or, on one side, three angles. Raises TrackError.
    """
    first, second = (_recording(side) for side in (a, b))
    with about(None):
        if first is not None and second is not None:
            return recordings.match_recordings(first, second)[0]
        if first is not None or second is not None:
            raise TrackError("give two tracks or two sets of rows, and not one of each")
        return rows.match_arrays(a, b)  # type: ignore[arg-type]


def _recording(side: object) -> Recording | None:
    if isinstance(side, Track):
        return Recording.from_track(side)
    return formats.read(side) if isinstance(side, (str, PathLike)) else None

"""Read a track from a file, or one rotation from text."""

from __future__ import annotations

from .._arrays import Quaternion
from ..algebra import conjugate, normalize
from ..conventions import Convention, lookup
from . import formats
from .errors import about
from .formats.given_lens import GivenLens
from .formats.source import Options
from .text import read as read_text
from .track import Track
from .types import Progress, StrPath


def read_track(
    path: StrPath,
    convention: str | Convention | None = None,
    select: str | None = None,
    columns: str | None = None,
    lens: GivenLens | None = None,
    *,
    time_unit: str | None = None,
    angle_unit: str | None = None,
    rate: float | None = None,
    keep_columns: bool = False,
    repeats: str | None = None,
    progress: Progress | None = None,
) -> Track:
    """The options are those of `quatwise convert`, and say what the file does not.

    Raises TrackError, whose message names the option that would settle an open question.
    """
    options = Options(columns, time_unit, rate, select, angle_unit, keep_columns, repeats)
    with about(path):
        return Track.from_data(formats.read(path, options, lens, progress).to_track(convention))


def read_rotation(text: str, convention: str | Convention) -> Quaternion:
    """A rotation as a program shows it: unit xyzw from the body to the world, in its axes."""
    with about(None):
        chosen = lookup(convention)
        preset = convention.lower() if isinstance(convention, str) else None
        q = normalize(read_text(text, preset, chosen.layout).xyzw)
    return conjugate(q) if chosen.inverse else q

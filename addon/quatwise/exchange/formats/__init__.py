"""The formats of tracks. A new one is a module with a `FORMAT`, and a place in `FORMATS`."""

from __future__ import annotations

import csv
import fnmatch
import math
from dataclasses import replace
from pathlib import Path

from .. import saving
from ..angles import DEGREES, RADIANS
from ..track import Options, Track, TrackError
from . import (
    bags,
    colmap,
    json_lines,
    kitti,
    nerf,
    plain_csv,
    printed,
    splatting,
    tum,
    ulog,
    unknown,
)
from .format import Format, Output, Progress, Source
from .stamps import PER_SECOND

# The first that recognizes a file reads it. Ours is last, since it takes any table.
FORMATS = tuple(
    module.FORMAT
    for module in (
        bags, ulog, colmap, splatting, json_lines, nerf, unknown, printed, kitti, tum, plain_csv
    )
)  # fmt: skip
WRITERS = {own.name: own for own in FORMATS if own.write}


def read(
    path: str | Path, options: Options | None = None, progress: Progress | None = None
) -> Track:
    """Raises TrackError."""
    options = options or Options()
    if options.rate is not None and not 0 < options.rate < math.inf:
        raise TrackError("the rate must be above zero", option="rate")
    if options.time_unit not in (None, *PER_SECOND):
        raise TrackError(f"the time's unit is one of {', '.join(PER_SECOND)}", option="time_unit")
    if options.angle_unit not in (None, DEGREES, RADIANS):
        raise TrackError("the angles' unit is degrees or radians", option="angle_unit")
    try:
        with Source(Path(path), options, progress) as source:
            track = next(own for own in FORMATS if own.recognize(source)).read(source)
    except OSError as error:
        raise TrackError(f"cannot read it: {error.strerror}") from None
    except csv.Error as error:
        raise TrackError(f"not a table: {error}") from None
    if options.rate and track.is_camera:
        track = replace(track, seconds=track.steps / options.rate)
    return replace(track, files=(Path(path), *track.files))


def writer_for(path: Path | None, name: str | None = None) -> Format:
    """The format of that name, or else the one that the path's name stands for."""
    if name:
        return WRITERS[name]
    spelled = path.name.lower() if path else ""
    return next(
        own for own in WRITERS.values() if any(fnmatch.fnmatchcase(spelled, n) for n in own.names)
    )


def write(output: Output, read_from: tuple[Path, ...] = ()) -> None:
    """All of its files or none, and never over an input. Raises TrackError or OSError."""
    for path in output.files:
        if path.is_file() and any(own.exists() and path.samefile(own) for own in read_from):
            raise TrackError(f"{path} is a file to convert, and would be replaced", option="output")
    if len(output.files) == 1:
        saving.save(*next(iter(output.files.items())))
    else:
        saving.save_together(output.files)

"""Open a track's file, and choose its reader."""

from __future__ import annotations

import csv
import io
import itertools
import math
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from ..decoding import encoding_of
from . import cameras, table
from .stamps import PER_SECOND
from .track import MOST_BYTES, Options, Track, TrackError

_HEAD_LINES = 200
_MOST_JSON_BYTES = 256 * 2**20


def read(path: str | Path, options: Options | None = None) -> Track:
    """Raises TrackError."""
    options = options or Options()
    if options.rate is not None and not 0 < options.rate < math.inf:
        raise TrackError("the rate must be above zero", option="rate")
    if options.time_unit not in (None, *PER_SECOND):
        raise TrackError(f"the time's unit is one of {', '.join(PER_SECOND)}", option="time_unit")
    try:
        if (size := Path(path).stat().st_size) > MOST_BYTES:
            raise TrackError(f"larger than the limit of {MOST_BYTES // 2**30} GiB")
        with io.BufferedReader(io.FileIO(path), 2**16) as file:
            encoding = encoding_of(start := file.peek(2**16))
            if b"\0" in start and not encoding.startswith(("utf-16", "utf-32")):
                raise TrackError("not a text file; export it as CSV or text")
            return _from_text(io.TextIOWrapper(file, encoding, errors="replace"), size, options)
    except OSError as error:
        raise TrackError(f"cannot read it: {error.strerror}") from None
    except csv.Error as error:
        raise TrackError(f"not a table: {error}") from None


def _from_text(text: TextIO, size: int, options: Options) -> Track:
    head = [line.replace("\ufeff", "") for line in itertools.islice(text, _HEAD_LINES)]
    if any(line.lstrip().startswith("{") for line in head[:5]):
        if size > _MOST_JSON_BYTES:
            raise TrackError(f"larger than the limit of {_MOST_JSON_BYTES // 2**20} MiB for JSON")
        track = cameras.read_transforms("".join(head) + text.read())
    elif cameras.is_colmap(head):
        track = cameras.read_colmap(itertools.chain(head, text))
    else:
        return table.read(head, text, options)
    return replace(track, seconds=track.steps / options.rate) if options.rate else track

"""Write a track in any format: all of its files or none, and never over an input."""

from __future__ import annotations

import fnmatch
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from . import saving
from .errors import TrackError, about
from .formats import WRITERS
from .formats.output import Output, Writer
from .track_data import TrackData
from .types import Progress, StrPath


@dataclass(frozen=True)
class Written:
    files: tuple[Path, ...]
    # What the track has and the format cannot hold.
    left_out: tuple[str, ...]
    remarks: tuple[str, ...]
    # For each file beside the output that would have been lost, its new name.
    kept: dict[Path, Path]


def writer_for(path: Path | None, name: str | None = None) -> Writer:
    """The format of that name, or else the one that the path's name stands for."""
    if name and name not in WRITERS:
        raise TrackError(f"the format is one of {', '.join(WRITERS)}", option="format")
    if name:
        return WRITERS[name]
    spelled = path.name.lower() if path else ""
    return next(
        writer
        for writer in WRITERS.values()
        if any(fnmatch.fnmatchcase(spelled, pattern) for pattern in writer.file_names)
    )


def _prepare(track: TrackData, path: Path, writer: Writer) -> Output:
    """With the format's own axes. Nothing is written yet."""
    if not len(track):
        raise TrackError("the track has no poses")
    return writer.write(track.as_cameras(writer.preset) if writer.preset else track, path)


def write(
    track: TrackData, path: StrPath, format: str | None, progress: Progress | None
) -> Written:
    path = Path(path)
    with about(track.path):
        output = _prepare(track, path, writer_for(path, format))
        inputs = [file for file in track.details.origin.files if file.exists()]
        for file in filter(Path.is_file, output.files):
            if any(map(file.samefile, inputs)):
                cause = f"{file} is a file to convert, and would be replaced"
                raise TrackError(cause, option="output")
        files = dict(output.files)
        if progress:
            files = {file: _counting(files[file], len(track), progress) for file in files}
        try:
            kept = saving.save_all(files, named=path)
        except OSError as error:
            raise TrackError(f"cannot write {path}: {error.strerror}", option="output") from None
    remarks = [f"kept the {old.name} that was there as {new.name}" for old, new in kept.items()]
    return Written(tuple(files), output.left_out(track), (*output.remarks, *remarks), kept)


def write_to_stream(track: TrackData, stream: BinaryIO, format: str) -> Written:
    """A stream has nothing beside it, so it gets no file of points."""
    with about(track.path):
        alone = track.with_details(replace(track.details, cloud=None))
        output = _prepare(alone, Path("-"), WRITERS[format])
        stream.writelines(output.files[Path("-")])
    holds = [part for part in output.holds if part != "points"]
    return Written((), replace(output, holds=holds).left_out(track), tuple(output.remarks), {})


def _counting(pieces: Iterable[bytes], rows: int, progress: Progress) -> Iterator[bytes]:
    lines = 0
    for piece in pieces:
        lines += piece.count(b"\n")
        progress(min(lines, rows), rows)
        yield piece

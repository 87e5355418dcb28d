"""`quatwise convert --file`: read a track, convert it, and write it in the format that is meant."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from quatwise import PRESETS, Convention
from quatwise._wording import counted
from quatwise.exchange import tracks
from quatwise.exchange.formats.format import Format, Output, Progress
from quatwise.exchange.match.saved import Saved
from quatwise.exchange.track import Track, TrackError, objects

from ..errors import QuatwiseError
from ..render.progress import progress_bar
from . import inputs
from .ends import End, Ends


def convert_file(
    file: Path, output: Path | None, ends: Ends, camera: bool, scale: float, given: dict[str, Any]
) -> None:
    writer = tracks.writer_for(output, given["write"])
    if writer.name == "colmap" and not output:
        raise QuatwiseError("a COLMAP model is several files; give --output FOLDER/images.txt")
    if given["keep_columns"] and writer.name != "csv":
        raise QuatwiseError(f"--keep-columns is for CSV, and the output is {writer.name}")
    # A format of cameras wants any column of image names.
    track = inputs.read_track(file, given, keep=given["keep_columns"] or bool(writer.preset))
    known_remarks = len(track.remarks)
    try:
        if ends.match:
            track, layout = _by_match(track, ends, ends.match, writer, given["align"])
        else:
            track, layout = _by_presets(track, ends, writer, camera)
        if scale != 1:
            track = tracks.placed(track, scale * np.eye(3))
        if given["keep_columns"] and track.other_cells is None and track.names:
            track = replace(
                track, other_columns=("name",), other_cells=objects(track.names)[:, None]
            )
        assert writer.write
        written = writer.write(track, output or Path(), layout)
        _write(written, track, output)
    except TrackError as error:
        raise QuatwiseError(error.told(file, inputs.flags())) from None
    for remark in (*track.remarks[known_remarks:], *written.remarks):
        inputs.say(f"{file}: {remark}")
    if lost := written.left_out(track):
        advice = " (see --keep-columns)" * (writer.name == "csv" and track.other_cells is None)
        inputs.say(f"Not written{advice}: {'; '.join(lost)}.")
    if output:
        first, *others = written.files
        beside = f", with {' and '.join(path.name for path in others)}" if others else ""
        inputs.say(f"Wrote {counted(len(track), 'pose')} to {first}{beside}.")


def _by_presets(track: Track, ends: Ends, writer: Format, camera: bool) -> tuple[Track, str]:
    source = ends.source or End.of(track.preset)
    if source and track.preset not in (source.preset, None):
        raise TrackError(f"this format has a convention of its own; use --from {track.preset}")
    if source is None:
        source = End(_unchanged(track, ends, writer), None)
    target = ends.target or End.of(writer.preset) or source
    convention = tracks.for_format(writer, target.convention)
    track = tracks.with_quaternions(track, source.preset)
    is_camera = camera or track.is_camera or bool(writer.preset)
    return tracks.converted(track, source.convention, convention, is_camera), convention.layout


def _unchanged(track: Track, ends: Ends, writer: Format) -> Convention:
    """Between TUM, KITTI and the like no axes change, so they need not be known."""
    if writer.preset:
        raise TrackError(
            "it does not say which way its cameras look; give --from, such as opencv for +z with "
            "y down, or blender for −z with y up"
        )
    if ends.target or writer.name == "csv" or not (track.is_labelled or track.layout):
        raise TrackError("it has no convention of its own; give --from and --to, or else --using")
    return Convention("xyzw")


def _by_match(
    track: Track, ends: Ends, match: Saved, writer: Format, align: bool
) -> tuple[Track, str]:
    source, target = ends.both()
    if source.angles and track.rotations.shape[1] == 3:
        q = source.angles.to_quaternions(track.rotations)
        track = replace(track, rotations=q, is_labelled=True)
    # The match was made on the numbers as they stand.
    given = replace(track, layout=None, has_translations=False)
    track = tracks.converted(given, source.convention, target.convention, False)
    if align:
        track = _aligned(given, track, match, ends.is_reversed)
    elif match.placement or match.timing:
        remark = "only the axes were converted; --align adds the translation, scale and clock"
        track = replace(track, remarks=[*track.remarks, remark])
    if not (camera := match.sides[not ends.is_reversed].camera):
        if writer.preset:
            cause = "the match does not say which way its cameras look"
            raise TrackError(f"{cause}; write TUM, and convert that with --from")
        return track, target.convention.layout
    convention = tracks.for_format(writer, PRESETS[camera])
    return tracks.converted(track, PRESETS[camera], convention, True), target.convention.layout


def _aligned(given: Track, converted: Track, match: Saved, is_reversed: bool) -> Track:
    if not (match.placement or match.timing):
        raise TrackError("the saved match has only axes to apply; match two recordings again")
    if placement := match.placement:
        held_as = match.sides[0].held_as
        if is_reversed:
            of_a = converted.rotations[:, ["xyzw".index(name) for name in held_as]]
            moved = placement.backwards(given, of_a)
        else:
            moved = placement.forwards(given)
        converted = replace(converted, positions=moved.positions, cloud=moved.cloud)
    if timing := match.timing:
        converted = (timing.reversed() if is_reversed else timing).applied(converted)
    return converted


def _write(written: Output, track: Track, output: Path | None) -> None:
    if not output:
        sys.stdout.buffer.writelines(next(iter(written.files.values())))
        return
    with progress_bar(f"Writing {output.name}") as progress:
        files = {path: _counting(own, len(track), progress) for path, own in written.files.items()}
        try:
            tracks.write(replace(written, files=files), track.files)
        except OSError as error:
            raise QuatwiseError(f"cannot write {output}: {error.strerror}") from None


def _counting(pieces: Iterable[bytes], rows: int, progress: Progress) -> Iterator[bytes]:
    lines = 0
    for piece in pieces:
        lines += piece.count(b"\n")
        progress(min(lines, rows), rows)
        yield piece

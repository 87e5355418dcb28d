"""`quatwise convert`: one rotation, or a whole track, into another program's convention."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import click

import quatwise
from quatwise import PRESETS, Convention
from quatwise.exchange.angles import AngleForm

from ..errors import QuatwiseError
from . import inputs, options
from .output import emit, save

_PRESET = click.Choice(tuple(PRESETS), case_sensitive=False)


class _End(NamedTuple):
    convention: Convention
    preset: str | None
    angles: AngleForm | None = None


# So that a rotation may start with a minus sign.
@click.command(
    context_settings={"ignore_unknown_options": True}, short_help="Convert a rotation or a track."
)
@click.argument("text", required=False)
@click.option("--from", "source", type=_PRESET)
@click.option("--to", "target", type=_PRESET)
@click.option("--using", type=options.FILE, help="A saved match, in place of --from and --to.")
@click.option("--reverse", is_flag=True, help="Convert the other way.")
@click.option("--camera", is_flag=True, help="Keep where it looks, and which way is up.")
@click.option(
    "--as",
    "style",
    type=click.Choice(("numbers", "code", "euler", "matrix")),
    default="numbers",
    show_default=True,
)
@options.choice("format", ("text", "json"))
@click.option("--file", type=options.FILE, help="A track to convert, in place of TEXT.")
@inputs.track_options()
@click.option("--output", type=options.FILE, help="Write here, not to standard output.")
def convert(
    text: str | None,
    source: str | None,
    target: str | None,
    using: Path | None,
    reverse: bool,
    camera: bool,
    style: str,
    format: str,
    file: Path | None,
    output: Path | None,
    **reading: Any,
) -> None:
    """Convert TEXT, which is a rotation as any program shows it, or standard input, or a track."""
    first, second = _ends(source, target, using, camera)
    ends = (second, first) if reverse else (first, second)
    if file is None:
        if any(reading.values()):
            raise QuatwiseError("--columns, --time-unit and --rate go with --file")
        emit(_one(inputs.text_or_input(text), *ends, camera, style, format), output)
    elif text is not None or (style, format) != ("numbers", "text"):
        raise QuatwiseError("--file writes a CSV, so it takes no TEXT, --as or --format")
    else:
        _track(file, reading, *ends, camera, output)


def _ends(source: str | None, target: str | None, using: Path | None, camera: bool) -> list[_End]:
    if source and target and not using:
        return [_End(PRESETS[name], name) for name in (source, target)]
    if not using or source or target or camera:
        raise QuatwiseError("give --from and --to, or else --using and no --camera")
    from quatwise.exchange.match import saved

    try:
        found = saved.parse(saved.read_text(using))
    except ValueError as error:
        raise QuatwiseError(f"{using}: {error}") from None
    return [
        _End(own, None, side.angles)
        for own, side in zip(found.conventions(), found.sides, strict=True)
    ]


def _one(pasted: str, source: _End, target: _End, camera: bool, style: str, format: str) -> str:
    from quatwise.exchange import text  # only this command pays for it

    try:
        reading = text.read(pasted, source.preset, source.convention.layout, source.angles)
        stored = quatwise.convert(
            reading.in_order(source.convention.layout), source.convention, target.convention, camera
        )
        xyzw = quatwise.normalize(
            quatwise.from_wxyz(stored) if target.convention.layout == "wxyz" else stored
        )
        written = text.write(xyzw, target.convention.layout, target.preset, style, target.angles)
    except ValueError as error:
        raise QuatwiseError(str(error)) from None
    if reading.doubt:
        inputs.say(reading.doubt)
    if format == "json":
        return (
            json.dumps({"schema": 1, "xyzw": xyzw, "text": written, "read_as": reading.how}) + "\n"
        )
    inputs.say(f"Read as {reading.how}.")
    return written + "\n"


def _track(
    file: Path,
    reading: dict[str, Any],
    source: _End,
    target: _End,
    camera: bool,
    output: Path | None,
) -> None:
    from quatwise.exchange import tracks

    if output and output.exists() and file.exists() and output.samefile(file):
        raise QuatwiseError(f"{output} is the file to convert; choose another --output")
    track = inputs.read_track(file, reading)
    if source.angles and track.rotations.shape[1] == 3:
        track = replace(track, rotations=source.angles.to_quaternions(track.rotations))
    if track.preset and source.preset not in (track.preset, None):
        raise QuatwiseError(
            f"{file}: this format has a convention of its own; use --from {track.preset}"
        )
    try:
        track = tracks.converted(
            track, source.convention, target.convention, camera or bool(track.preset)
        )
    except tracks.TrackError as error:
        raise QuatwiseError(error.told(file, {})) from None
    if track.seconds is None:
        inputs.say("It has no time, so that column counts rows or frames; --rate makes it seconds.")
    pieces = tracks.as_csv(track, target.convention.layout)
    if output:
        save(output, (piece.encode() for piece in pieces))
        inputs.say(f"Wrote {len(track):,} poses to {output}.")
    else:
        for piece in pieces:
            emit(piece)

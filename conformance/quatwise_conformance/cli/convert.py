"""`quatwise convert`: one rotation, or a whole track, into another program's convention."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

import click

import quatwise
from quatwise import PRESETS, Convention

from ..errors import QuatwiseError
from . import inputs, options
from .output import emit, save

_PRESET = click.Choice(tuple(PRESETS), case_sensitive=False)


class _End(NamedTuple):
    convention: Convention
    preset: str | None


# So that a rotation may start with a minus sign.
@click.command(
    context_settings={"ignore_unknown_options": True}, short_help="Convert a rotation or a track."
)
@click.argument("text", required=False)
@click.option("--from", "source", type=_PRESET, required=True)
@click.option("--to", "target", type=_PRESET, required=True)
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
    source: str,
    target: str,
    camera: bool,
    style: str,
    format: str,
    file: Path | None,
    output: Path | None,
    **reading: Any,
) -> None:
    """Convert TEXT, which is a rotation as any program shows it, or standard input, or a track."""
    ends = _End(PRESETS[source], source), _End(PRESETS[target], target)
    if file is None:
        if any(reading.values()):
            raise QuatwiseError("--columns, --time-unit and --rate go with --file")
        emit(_one(inputs.text_or_input(text), *ends, camera, style, format), output)
    elif text is not None or (style, format) != ("numbers", "text"):
        raise QuatwiseError("--file writes a CSV, so it takes no TEXT, --as or --format")
    else:
        _track(file, reading, *ends, camera, output)


def _one(pasted: str, source: _End, target: _End, camera: bool, style: str, format: str) -> str:
    from quatwise.exchange import text  # only this command pays for it

    try:
        reading = text.read(pasted, source.preset, source.convention.layout)
        stored = quatwise.convert(
            reading.in_order(source.convention.layout), source.convention, target.convention, camera
        )
        xyzw = quatwise.normalize(
            quatwise.from_wxyz(stored) if target.convention.layout == "wxyz" else stored
        )
        written = text.write(xyzw, target.convention.layout, target.preset, style)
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

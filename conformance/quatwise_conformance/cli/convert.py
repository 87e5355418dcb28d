"""`quatwise convert`: one rotation, or a whole track, into another program's convention."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import click
import numpy as np

import quatwise
from quatwise import PRESETS

from ..errors import QuatwiseError
from . import inputs, options
from .ends import End, Ends
from .output import emit

_PRESET = click.Choice(tuple(PRESETS), case_sensitive=False)
_STYLES = ("numbers", "code", "euler", "matrix", "rotation-vector")
_WRITERS = ("csv", "tum", "kitti", "colmap", "nerf", "3dgs")


# So that a rotation may start with a minus sign.
@click.command(
    context_settings={"ignore_unknown_options": True}, short_help="Convert a rotation or a track."
)
@click.argument("text", required=False)
@click.option("--from", "source", type=_PRESET)
@click.option("--to", "target", type=_PRESET)
@click.option("--using", type=options.FILE, help="A saved match, in place of --from and --to.")
@click.option(
    "--align", is_flag=True, help="With --using: also its translation, scale, lever arm and clock."
)
@click.option("--reverse", is_flag=True, help="Convert the other way.")
@click.option("--camera", is_flag=True, help="Keep where it looks, and which way is up.")
@click.option(
    "--scale", default=1.0, metavar="FACTOR", help="Multiply positions, as by 0.001 for mm."
)
@click.option("--as", "style", type=click.Choice(_STYLES), default="numbers", show_default=True)
@options.choice("format", ("text", "json"))
@click.option("--file", type=options.FILE_OR_FOLDER, help="A track to convert, in place of TEXT.")
@inputs.track_options()
@click.option("--keep-columns", is_flag=True, help="Carry names and other columns into the CSV.")
@click.option("--write", type=click.Choice(_WRITERS), help="By default, the output's name tells.")
@click.option("--output", type=options.FILE_OR_FOLDER, help="Write here, not to standard output.")
def convert(
    text: str | None,
    source: str | None,
    target: str | None,
    using: Path | None,
    reverse: bool,
    camera: bool,
    scale: float,
    style: str,
    format: str,
    file: Path | None,
    output: Path | None,
    **for_files: Any,
) -> None:
    """Convert TEXT, which is a rotation as any program shows it, or standard input, or a track."""
    if not 0 < scale < math.inf:
        raise QuatwiseError("--scale must be above zero")
    if for_files["align"] and not using:
        raise QuatwiseError("--align applies a saved match; give it with --using")
    ends = Ends.of(source, target, using, reverse, camera)
    if file is None:
        if given := [f"--{name.replace('_', '-')}" for name, value in for_files.items() if value]:
            raise QuatwiseError(f"{' and '.join(given)} can only go with --file")
        source_end, target_end = ends.both()
        pasted = inputs.text_or_input(text)
        emit(_one(pasted, source_end, target_end, camera, scale, style, format), output)
    elif text is not None or (style, format) != ("numbers", "text"):
        raise QuatwiseError("--file writes a track, so it takes no TEXT, --as or --format")
    else:
        from .convert_file import convert_file  # only this job pays for the formats

        convert_file(file, output, ends, camera, scale, for_files)


def _one(
    pasted: str, source: End, target: End, camera: bool, scale: float, style: str, format: str
) -> str:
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
    position = None
    if reading.position:
        centre = np.array(reading.position)
        if source.convention.inverse and reading.is_translation:
            centre = -quatwise.rotate(quatwise.conjugate(quatwise.normalize(reading.xyzw)), centre)
        axes = target.convention.axis_map() @ source.convention.axis_map().T
        position = (scale * axes @ centre + 0.0).tolist()
    if format == "json":
        told = {"xyzw": xyzw, "position": position, "text": written, "read_as": reading.how}
        return json.dumps({"schema": 1, **told}) + "\n"
    inputs.say(f"Read as {reading.how}.")
    if position:  # scripts take all of standard output for the rotation
        what = "The camera's centre" if target.convention.inverse else "Its position"
        inputs.say(f"{what} becomes {', '.join(f'{value:.7g}' for value in position)}.")
    return written + "\n"

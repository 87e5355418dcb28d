"""Read the rotations and tracks that commands are given."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from quatwise._wording import counted
from quatwise.exchange.decoding import decode

from ..errors import QuatwiseError
from ..quoting import printable
from ..render.progress import progress_bar

if TYPE_CHECKING:
    from quatwise.exchange.tracks import Track

_MOST_INPUT_BYTES = 2**20
_TIME_UNITS = ("s", "ms", "us", "ns", "100us", "ticks")
_TRACK_OPTIONS = ("columns", "select", "time_unit", "angle_unit", "rate")


def track_options(suffix: str = "") -> Callable[[Any], Any]:
    """With a suffix such as "-a", they are for one of two files."""
    declared = (
        click.option(
            f"--columns{suffix}",
            metavar="ROLE=COLUMN,...",
            help='By number or name, as in "time=1,qw=2,qx=3,qy=4,qz=5"; also x, y and z; '
            "roll, pitch and yaw; ex, ey and ez for Euler angles; rx, ry and rz for a rotation "
            "vector; and matrix3x3, matrix3x4 or matrix4x4 for a matrix's first column.",
        ),
        click.option(
            f"--select{suffix}", metavar="NAME", help="A topic, body or group of columns."
        ),
        click.option(f"--time-unit{suffix}", type=click.Choice(_TIME_UNITS)),
        click.option(f"--angle-unit{suffix}", type=click.Choice(("degrees", "radians"))),
        click.option(f"--rate{suffix}", type=float, metavar="HZ", help="For a file with no time."),
    )

    def decorate(command: Any) -> Any:
        for option in reversed(declared):
            command = option(command)
        return command

    return decorate


def flags(suffix: str = "") -> dict[str, str]:
    """The flag for each option that a TrackError may ask for."""
    named = {name: f"--{name.replace('_', '-')}{suffix}" for name in _TRACK_OPTIONS}
    return named | {"output": "another --output"}


def read_track(path: Path, given: dict[str, Any], suffix: str = "", keep: bool = False) -> Track:
    """Says on standard error how the file was read."""
    from quatwise.exchange import tracks  # only these commands pay for it

    chosen = {name: given[name + suffix.replace("-", "_")] for name in _TRACK_OPTIONS}
    try:
        with progress_bar(f"Reading {path.name}") as progress:
            track = tracks.read(path, tracks.Options(**chosen, keep_columns=keep), progress)
    except tracks.TrackError as error:
        raise QuatwiseError(error.told(path, flags(suffix))) from None
    for told in (f"{counted(len(track), 'pose')}; {track.read_as}", *track.remarks):
        say(f"{path}: {told}")
    return track


def text_or_input(text: str | None) -> str:
    if text not in (None, "-"):
        return str(text)
    if text is None and sys.stdin.isatty():
        raise QuatwiseError("give a rotation as text or on standard input, or a track with --file")
    return decode(sys.stdin.buffer.read(_MOST_INPUT_BYTES))


def say(message: str) -> None:
    click.echo(printable(message), err=True)

"""Read the rotations and tracks that commands are given."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from quatwise.exchange.decoding import decode

from ..errors import QuatwiseError
from ..quoting import printable

if TYPE_CHECKING:
    from quatwise.exchange.tracks import Track

_MOST_INPUT_BYTES = 2**20


def track_options(suffix: str = "") -> Callable[[Any], Any]:
    """With a suffix such as "-a", they are for one of two files."""
    declared = (
        click.option(
            f"--columns{suffix}",
            metavar="ROLE=COLUMN,...",
            help='By number or name, as in "time=1,qw=2,qx=3,qy=4,qz=5"; also x, y and z.',
        ),
        click.option(f"--time-unit{suffix}", type=click.Choice(("s", "ms", "us", "ns"))),
        click.option(f"--rate{suffix}", type=float, metavar="HZ", help="For a file with no time."),
    )

    def decorate(command: Any) -> Any:
        for option in reversed(declared):
            command = option(command)
        return command

    return decorate


def read_track(path: Path, given: dict[str, Any], suffix: str = "") -> Track:
    """Says on standard error how the file was read."""
    from quatwise.exchange import tracks  # only these commands pay for it

    flags = {name: f"--{name.replace('_', '-')}{suffix}" for name in vars(tracks.Options())}
    options = tracks.Options(
        **{name: given[flag[2:].replace("-", "_")] for name, flag in flags.items()}
    )
    try:
        track = tracks.read(path, options)
    except tracks.TrackError as error:
        raise QuatwiseError(error.told(path, flags)) from None
    for told in (f"{len(track):,} poses; {track.read_as}", *track.remarks):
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

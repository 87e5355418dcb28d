"""Recorded motion: read a file, put it into another convention, and write it in some format."""

from .converting import converted, for_format, placed, with_quaternions
from .formats import read, write, writer_for
from .formats.plain_csv import as_csv
from .track import Options, Track, TrackError

__all__ = [
    "Options",
    "Track",
    "TrackError",
    "as_csv",
    "converted",
    "for_format",
    "placed",
    "read",
    "with_quaternions",
    "write",
    "writer_for",
]

"""Recorded motion in files: tables, COLMAP's images.txt and transforms.json."""

from .reading import read
from .track import Options, Track, TrackError
from .writing import as_csv, converted

__all__ = ["Options", "Track", "TrackError", "as_csv", "converted", "read"]

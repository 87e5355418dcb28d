"""Name the conversion between two programs, from the same rotations in both."""

from .result import Match
from .solve import match

__all__ = ["Match", "match"]

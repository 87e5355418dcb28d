"""Rotations as text: read what people paste, and write what a program takes."""

from .forms import Reading
from .reading import MOST_CHARACTERS, read
from .writing import STYLES, write

__all__ = ["MOST_CHARACTERS", "STYLES", "Reading", "read", "write"]

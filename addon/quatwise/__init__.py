"""Quaternions as (x, y, z, w), scalar last. `multiply(q, p)` applies p first, then q.

This package is also the Blender add-on. Only `register()` loads the part that needs Blender.
"""

from .algebra import (
    compose,
    conjugate,
    inverse,
    multiply,
    multiply_dot_cross,
    multiply_flipped,
    normalize,
    rotate,
)
from .arcs import between, slerp
from .axis_angle import from_axis_angle, to_axis_angle
from .conventions import PRESETS, Convention, convert, from_wxyz, to_wxyz
from .euler import from_euler, to_euler
from .exchange.match import Match, match
from .matrix import from_matrix, to_matrix

__version__ = "0.1.0"

__all__ = [
    "PRESETS",
    "Convention",
    "Match",
    "between",
    "compose",
    "conjugate",
    "convert",
    "from_axis_angle",
    "from_euler",
    "from_matrix",
    "from_wxyz",
    "inverse",
    "match",
    "multiply",
    "multiply_dot_cross",
    "multiply_flipped",
    "normalize",
    "rotate",
    "slerp",
    "to_axis_angle",
    "to_euler",
    "to_matrix",
    "to_wxyz",
]


def register() -> None:
    """Called by Blender when the add-on is enabled."""
    from . import blender

    blender.register()


def unregister() -> None:
    """Called by Blender when the add-on is disabled."""
    from . import blender

    blender.unregister()

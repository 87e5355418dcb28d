"""Quaternions as (x, y, z, w), scalar last. `multiply(q, p)` applies p first, then q.

This package is also the Blender add-on. Only `register()` loads the part that needs Blender.
"""

from typing import TYPE_CHECKING

from ._evaluate import kernels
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
from .arcs import angle_between, between, look_rotation, slerp
from .axis_angle import from_axis_angle, from_rotation_vector, to_axis_angle, to_rotation_vector
from .conventions import PRESETS, Convention, convert, from_wxyz, to_wxyz
from .euler import from_euler, to_euler
from .exponential import exp, log, power
from .matrix import from_matrix, to_matrix

if TYPE_CHECKING:
    from .exchange.match import Match, match

__version__ = "0.3.0"
# What multiplies and rotates arrays.
KERNEL = "the C kernel" if kernels.native else "NumPy"

__all__ = [
    "PRESETS",
    "Convention",
    "Match",
    "angle_between",
    "between",
    "compose",
    "conjugate",
    "convert",
    "exp",
    "from_axis_angle",
    "from_euler",
    "from_matrix",
    "from_rotation_vector",
    "from_wxyz",
    "inverse",
    "log",
    "look_rotation",
    "match",
    "multiply",
    "multiply_dot_cross",
    "multiply_flipped",
    "normalize",
    "power",
    "rotate",
    "slerp",
    "to_axis_angle",
    "to_euler",
    "to_matrix",
    "to_rotation_vector",
    "to_wxyz",
]


def __getattr__(name: str) -> object:
    """Matching takes longer to import than all the rest, so it waits until it is used."""
    if name not in ("Match", "match"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .exchange import match as matching

    return getattr(matching, name)


def register() -> None:
    """Called by Blender when the add-on is enabled."""
    from . import blender

    blender.register()


def unregister() -> None:
    """Called by Blender when the add-on is disabled."""
    from . import blender

    blender.unregister()

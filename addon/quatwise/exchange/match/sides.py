"""How each of the two programs stores its poses."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate, normalize
from ...conventions import Convention
from ..angles import AngleForm
from ..poses import inverse_positions, reordered
from .fit import CONJUGATE, Turns

# From x, y, z, w to each layout.
REORDER = {"xyzw": np.eye(4), "wxyz": np.eye(4)[[3, 0, 1, 2]]}


@dataclass(frozen=True)
class Body:
    """How to get the pose from the body to the world out of the stored numbers."""

    layout: str
    is_inverse: bool = False
    # Whether the position is that of the inverse pose too, and not where the body is.
    inverts_position: bool = False

    @property
    def to_stored(self) -> Array:
        """The 4×4 matrix from the body's xyzw."""
        return REORDER[self.layout] * (CONJUGATE if self.is_inverse else 1)

    def rotations(self, stored: Array) -> Array:
        q = normalize(reordered(stored, self.layout))
        return conjugate(q) if self.is_inverse else q

    def positions(self, stored: Array, positions: Array) -> Array:
        if not self.inverts_position:
            return positions
        return inverse_positions(reordered(stored, self.layout), positions)


@dataclass(frozen=True)
class Side:
    # If it named its components, they are held as x, y, z, w; else in the order written.
    is_labelled: bool = False
    # The order that it writes: as labelled, or as the answer has it.
    layout: str = "xyzw"
    # Set if it shows three angles. The matrix is then for their quaternion, as xyzw.
    angles: AngleForm | None = None
    # The preset of its file, if that is a format of cameras.
    camera: str | None = None
    # Whether what was read as x, y, z, w is really w, x, y, z.
    is_mislabelled: bool = False
    is_inverse: bool = False
    inverts_position: bool = False
    # Its track's convention, if it has one and stores its poses so.
    convention: Convention | None = None

    @property
    def is_xyzw(self) -> bool:
        return self.is_labelled and not self.is_mislabelled

    @property
    def held_as(self) -> str:
        return "xyzw" if self.is_xyzw else self.layout

    def quaternions(self, rows: Array) -> Array:
        """Unit, in the order that it is held in."""
        return self.angles.to_quaternions(rows) if self.angles else normalize(rows)

    @property
    def body(self) -> Body:
        return Body(self.held_as, self.is_inverse, self.inverts_position)


Sides = tuple[Side, Side]


def turns_between(matrix: Array, a: Body, b: Body) -> Turns:
    """The world's turn on the left, and the mounting on the right."""
    return Turns.from_matrix(b.to_stored.T @ matrix @ a.to_stored)

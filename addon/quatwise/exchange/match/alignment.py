"""What belongs to two particular recordings: where one lies in the other, and their clocks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate, normalize, rotate
from ..converting import placed
from ..track import Track


@dataclass(frozen=True)
class Timing:
    """B's time − its epoch = rate × (A's time − its epoch) + offset. So no digit is lost."""

    rate: float
    offset: float
    epochs: tuple[int, int]

    @property
    def time_offset(self) -> float:
        """To add to rate × A's whole time."""
        return self.offset + (self.epochs[1] - self.epochs[0]) + (1 - self.rate) * self.epochs[0]

    def reversed(self) -> Timing:
        return Timing(
            1 / self.rate, 0.0 - self.offset / self.rate, (self.epochs[1], self.epochs[0])
        )

    def applied(self, track: Track) -> Track:
        if track.seconds is None:
            return track
        seconds = self.rate * (track.seconds + (track.epoch - self.epochs[0])) + self.offset
        return replace(track, seconds=seconds, epoch=self.epochs[1])


@dataclass(frozen=True)
class Body:
    """How to get the rotation from the body to the world out of four stored numbers."""

    layout: str
    is_inverse: bool

    def rotations(self, stored: Array) -> Array:
        q = normalize(stored[:, [self.layout.index(name) for name in "xyzw"]])
        return conjugate(q) if self.is_inverse else q


@dataclass(frozen=True)
class Placement:
    """b = scale · world · (a + A's rotation · lever_arm) + translation."""

    world: Array
    scale: float
    translation: Array
    lever_arm: Array
    body: Body
    # The root mean square, in B's unit.
    error: float = 0
    # Along an axis that the body only turns about, a lever arm looks like a translation.
    shows_lever_arm: bool = True
    # A flat path looks the same when it is mirrored across its plane.
    shows_mirror: bool = True

    @property
    def mirrored(self) -> bool:
        return bool(np.linalg.det(self.world) < 0)

    def of_b(self, positions: Array, rotations: Array) -> Array:
        """From A's positions, and its rotations as it holds them."""
        reached = positions + rotate(self.body.rotations(rotations), self.lever_arm)
        return self.scale * reached @ self.world.T + self.translation

    def forwards(self, a: Track) -> Track:
        moved = placed(a, self.scale * self.world, self.translation)
        return (
            moved
            if a.positions is None
            else replace(moved, positions=self.of_b(a.positions, a.rotations))
        )

    def backwards(self, b: Track, rotations_of_a: Array) -> Track:
        back = self.world.T / self.scale
        moved = placed(b, back, -back @ self.translation)
        if moved.positions is None:
            return moved
        arms = rotate(self.body.rotations(rotations_of_a), self.lever_arm)
        return replace(moved, positions=moved.positions - arms)

"""A track's rotations as a function of time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Array, dot

# A step longer than this many usual ones is a gap, and nothing is made up inside it.
_GAP = 3.5
# A time this close to a row's, as a share of a step, is that row's.
_ON_A_ROW = 1e-3
_FEWEST_TO_CLEAN, _NEIGHBOURS, _SHORTEST_FREEZE = 40, 4, 5
# The percentile of the steps that counts as usual, even if nearly half of the rows are lost.
_USUAL = 55
# A spike is so many usual steps, and this angle, from all of its neighbours.
_SPIKE, _LEAST_SPIKE = 4, np.radians(5)
# A tracker that recovers jumps by so many usual steps.
_RECOVERY = 3


@dataclass(frozen=True)
class Motion:
    seconds: Array
    # Unit quaternions, in any order.
    rotations: Array

    @cached_property
    def step(self) -> float:
        return float(np.median(np.diff(self.seconds)))

    @property
    def duration(self) -> float:
        return float(self.seconds[-1] - self.seconds[0])

    def take(self, rows: Array | slice) -> Motion:
        return Motion(self.seconds[rows], self.rotations[rows])

    def around(self, times: Array) -> tuple[Array, Array, Array]:
        """For each time: the row before it, its share of the way on, and whether it is covered."""
        rows = np.searchsorted(self.seconds, times, side="right") - 1
        rows = np.clip(rows, 0, len(self.seconds) - 2)
        widths = self.seconds[rows + 1] - self.seconds[rows]
        shares = (times - self.seconds[rows]) / widths
        is_on_a_row = (
            np.minimum(np.abs(shares), np.abs(shares - 1)) * widths < _ON_A_ROW * self.step
        )
        is_between_rows = (shares >= 0) & (shares <= 1) & (widths <= _GAP * self.step)
        return rows, shares[:, None], is_on_a_row | is_between_rows

    def at(self, times: Array) -> tuple[Array, Array]:
        """The rotations, and which of them are covered."""
        rows, shares, is_covered = self.around(times)
        before, after = self.rotations[rows], self.rotations[rows + 1]
        shares = np.clip(shares, 0, 1)
        q = before * (1 - shares) + after * np.copysign(shares, dot(before, after))
        return q / np.sqrt(dot(q, q)), is_covered


def turned(q: Array, stride: int) -> Array:
    """The angle from each rotation to the one that many rows on."""
    return 2 * np.arccos(np.minimum(np.abs(dot(q[stride:], q[:-stride])[:, 0]), 1))


def are_sound(q: Array) -> Array:
    """False where a tracker was lost: for a jump away and back, or a value that it only repeats."""
    if len(q) < _FEWEST_TO_CLEAN:
        return np.ones(len(q), bool)
    apart = np.full((2 * _NEIGHBOURS, len(q)), np.pi)
    for stride in range(1, _NEIGHBOURS + 1):
        angles = turned(q, stride) / stride
        apart[2 * stride - 2, stride:], apart[2 * stride - 1, :-stride] = angles, angles
    nearest = apart.min(axis=0)
    is_spike = nearest > max(_SPIKE * np.percentile(nearest, _USUAL), _LEAST_SPIKE)
    starts = np.flatnonzero(np.append(True, (q[1:] != q[:-1]).any(axis=1)))
    lengths = np.diff(starts, append=len(q))
    # A body that really stood still sets off gently. A tracker that recovers jumps.
    jumps = np.append(apart[0, starts[1:]], 0) > _RECOVERY * np.percentile(apart[0, starts], _USUAL)
    is_frozen = np.repeat((lengths > _SHORTEST_FREEZE) & jumps, lengths)
    is_frozen[starts] = False
    return ~(is_spike | is_frozen)

"""What a match found."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, like, vectors
from ...conventions import transformed
from ..angles import AngleForm
from .alignment import Placement, Timing


@dataclass(frozen=True)
class Side:
    """How one program's numbers are held."""

    # If it named its components, they are held as x, y, z, w; else in the order written.
    is_labelled: bool = False
    # The order that it writes: as labelled, or as the answer's story has it.
    layout: str = "xyzw"
    # Set if it shows three angles. The matrix is then for their quaternion, as xyzw.
    angles: AngleForm | None = None
    # The preset of its file, if that is a format of cameras.
    camera: str | None = None

    @property
    def held_as(self) -> str:
        return "xyzw" if self.is_labelled else self.layout


@dataclass(frozen=True)
class Match:
    verdict: str
    # Takes A's four numbers to ± B's.
    matrix: Array
    # The answer in words, and its details.
    story: list[str]
    # For each pair, in degrees. Outliers are here, but not in `error_degrees`.
    errors: Array = field(repr=False)
    error_degrees: float
    runner_up_degrees: float
    # How far off it may be on any other rotation; None unless it is matched.
    within_degrees: float | None
    outliers: tuple[int, ...] = field(repr=False)
    # Why it is not matched, and what to try next.
    doubt: str | None
    advice: str | None
    sides: tuple[Side, Side]
    # Takes a direction in A's world to one in B's.
    world: Array = field(repr=False)
    # The rest are known only of tracks.
    paired_by: str = "pair"
    time_offset: float | None = None
    mirrored: bool | None = None
    scale: float | None = None
    timing: Timing | None = None
    placement: Placement | None = field(default=None, repr=False)
    # Rows that were left out before pairing, since a tracker was lost there.
    lost: int = 0
    # Seconds by which another offset of the clock gives the same answer.
    repeats_after: float | None = None

    @property
    def pairs(self) -> int:
        return len(self.errors)

    @property
    def clock_rate(self) -> float:
        return self.timing.rate if self.timing else 1

    @property
    def position_error(self) -> float | None:
        return self.placement.error if self.placement else None

    @property
    def lever_arm(self) -> list[float] | None:
        placement = self.placement
        return placement.lever_arm.tolist() if placement and placement.shows_lever_arm else None

    @property
    def translation(self) -> list[float] | None:
        """Unknown where it cannot be told from a lever arm that the data ask for."""
        placement = self.placement
        if not placement or (placement.lever_arm.any() and not placement.shows_lever_arm):
            return None
        return placement.translation.tolist()

    def convert(self, values: ArrayLike) -> tuple[float, ...] | Array:
        """A's numbers, one row or many, as B would show them."""
        source, target = (side.angles for side in self.sides)
        rows = vectors(values, "values", 3 if source else 4)
        q = transformed(source.to_quaternions(rows) if source else rows, self.matrix)
        return like(target.from_quaternions(q) if target else q, values)

    def reversed(self) -> Match:
        """The same answer, to convert from B to A."""
        timing, scale = self.timing and self.timing.reversed(), self.scale and 1 / self.scale
        story = ["From B to A, the reverse of:", *self.story]
        sides = self.sides[1], self.sides[0]
        return replace(
            self,
            matrix=self.matrix.T,
            world=self.world.T,
            sides=sides,
            story=story,
            timing=timing,
            time_offset=timing.time_offset if timing else None,
            placement=None,
            scale=scale,
        )

    def to_dict(self) -> dict[str, object]:
        """As `quatwise match --format json` prints it, but for the code."""
        plain = (
            "verdict",
            "pairs",
            "error_degrees",
            "runner_up_degrees",
            "within_degrees",
            "mirrored",
            "scale",
            "time_offset",
            "clock_rate",
            "translation",
            "lever_arm",
            "position_error",
            "paired_by",
            "story",
            "doubt",
            "advice",
        )
        return {
            "schema": 1,
            **{name: getattr(self, name) for name in plain},
            "matrix": self.matrix.tolist(),
            "world": self.placement and self.placement.world.tolist(),
            "angles": {
                name: vars(s.angles) for name, s in zip("ab", self.sides, strict=True) if s.angles
            },
            "outliers": [index + 1 for index in self.outliers],
            "errors_degrees": np.round(self.errors, 6).tolist()
            if self.paired_by == "pair"
            else None,
        }

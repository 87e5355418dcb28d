"""A recorded motion, and what a user may say of its file."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..._arrays import Array

MOST_BYTES = 2 * 2**30
MOST_ROWS = 20_000_000
# Further from 1 than rounding or drift would leave a quaternion's length.
LENGTH_WITHIN = 0.15


class TrackError(ValueError):
    """Something is wrong with a file. `option` names the field of Options that would help."""

    def __init__(self, message: str, line: int | None = None, option: str | None = None) -> None:
        super().__init__(message)
        self.line, self.option = line, option

    def located(self, path: object) -> str:
        return f"{path}:{self.line}: {self}" if self.line else f"{path}: {self}"

    def told(self, path: object, option_names: dict[str, str]) -> str:
        """With the place, and with the option as the user's own interface spells it."""
        return self.located(path) + (f"; set {option_names[self.option]}" if self.option else "")


@dataclass(frozen=True)
class Options:
    # Such as "time=1,qw=2,qx=3,qy=4,qz=5", by a column's number or name.
    columns: str | None = None
    time_unit: str | None = None
    # Rows or counts a second, for a file with no time.
    rate: float | None = None


@dataclass(frozen=True)
class Track:
    # A row for each pose: four numbers, or three angles.
    rotations: Array
    # Whether the file names the components, which are then x, y, z, w; else they are as written.
    is_labelled: bool = True
    # Seconds after `epoch`, which is kept apart so that no nanosecond is lost.
    seconds: Array | None = None
    epoch: int = 0
    # A frame or packet number, or a row's, where the file has no time.
    counts: Array | None = None
    positions: Array | None = None
    names: list[str] | None = None
    # Set if the format has a convention of its own; its poses are then cameras.
    preset: str | None = None
    # How the file was read, and what was left out of it.
    read_as: str = ""
    remarks: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rotations)

    @property
    def steps(self) -> Array:
        """What orders the rows: the time, or failing that the counts."""
        steps = self.seconds if self.seconds is not None else self.counts
        return np.arange(len(self)) if steps is None else steps

    def take(self, rows: Array, *remarks: str) -> Track:
        arrays = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays, remarks=[*self.remarks, *remarks])  # type: ignore[arg-type]


def rows_that(count: int, what: str) -> str:
    return f"{count:,} row{'' if count == 1 else 's'} {what}"

"""A recorded motion, and what a user may say of its file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .._wording import counted

MOST_BYTES = 2 * 2**30
MOST_ROWS = 20_000_000
# Further from 1 than rounding or drift would leave a quaternion's length.
LENGTH_WITHIN = 0.15


class TrackError(ValueError):
    """Something is wrong with a file. `option` names the field of Options that would help."""

    def __init__(
        self,
        message: str,
        line: int | None = None,
        option: str | None = None,
        choices: Sequence[tuple[str, str]] = (),
    ) -> None:
        """Each of the `choices` is a value for the option, and the reading that it stands for."""
        super().__init__(message)
        self.line, self.option, self.choices = line, option, choices

    def located(self, path: object) -> str:
        return f"{path}:{self.line}: {self}" if self.line else f"{path}: {self}"

    def remedy(self, option_names: dict[str, str]) -> str:
        """With the option as the user's own interface spells it."""
        if self.option not in option_names:
            return ""
        name = option_names[self.option]
        offers = [f'{name} "{value}" {meaning}'.strip() for value, meaning in self.choices]
        return f"set {', or '.join(offers) or name}"

    def told(self, path: object, option_names: dict[str, str]) -> str:
        return "; ".join(filter(None, (self.located(path), self.remedy(option_names))))


@dataclass(frozen=True)
class Options:
    # Such as "time=1,qw=2,qx=3,qy=4,qz=5", by a column's number or name.
    columns: str | None = None
    time_unit: str | None = None
    # Rows or counts a second, for a file with no time.
    rate: float | None = None
    # A topic, a body or a group of columns.
    select: str | None = None
    angle_unit: str | None = None
    keep_columns: bool = False


class Points(NamedTuple):
    """The points of a COLMAP model."""

    ids: list[int]
    positions: Array
    # For each: red, green, blue, its error, then an image and an index for each sighting.
    details: list[list[float]]


@dataclass(frozen=True)
class Cloud:
    """Points that move with the poses. Few jobs need them, so they are read on demand."""

    load: Callable[[], Points]
    # 4×4, from the points as stored to the track's world.
    placement: Array = field(default_factory=lambda: np.eye(4))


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
    # Set if the format has a convention of its own.
    preset: str | None = None
    # How the file was read, and what was left out of it.
    read_as: str = ""
    remarks: list[str] = field(default_factory=list)
    # The order of four numbered columns, where the program that names them so is known.
    layout: str | None = None
    # For three angles: "x", "y", "z" or "roll", "pitch", "yaw" for each, and any stated unit.
    angle_names: tuple[str, ...] = ()
    angle_unit: str | None = None
    # Whether the positions are named t, as the translation of a world-to-camera pose is.
    has_translations: bool = False
    is_camera: bool = False
    # For each pose: a Lens or None, its colmap.Image, and the text of the other columns.
    lenses: Array | None = None
    images: Array | None = None
    other_cells: Array | None = None
    other_columns: tuple[str, ...] = ()
    cloud: Cloud | None = None
    # What the file holds that no format is given, and all the files that were read.
    unread: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()

    def __len__(self) -> int:
        return len(self.rotations)

    @property
    def steps(self) -> Array:
        """What orders the rows: the time, or failing that the counts."""
        steps = self.seconds if self.seconds is not None else self.counts
        return np.arange(len(self)) if steps is None else steps

    @property
    def positions_or_zeros(self) -> Array:
        return np.zeros((len(self), 3)) if self.positions is None else self.positions

    def take(self, rows: Array, *remarks: str) -> Track:
        taken = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        if self.names:
            taken["names"] = np.array(self.names, object)[rows].tolist()
        return replace(self, **taken, remarks=[*self.remarks, *remarks])  # type: ignore[arg-type]

    def in_order(self) -> Track:
        """With steps that only rise."""
        track = self
        if late := int((np.diff(track.steps) < 0).sum()):
            order = np.argsort(track.steps, kind="stable")
            track = track.take(order, f"sorted {counted(late, 'row')} that went back in time")
        is_new = np.append(True, np.diff(track.steps) > 0)
        if repeated := int((~is_new).sum()):
            track = track.take(is_new, f"left out {counted(repeated, 'row')} with a repeated stamp")
        return track


def objects(items: Sequence[object]) -> Array:
    """An array with one item in each row, even where the items are tuples."""
    return np.fromiter(items, object, len(items))


def selected(names: Sequence[str], wanted: str | None, plural: str) -> int:
    """Which of a file's topics or bodies is meant: by its name, or by the end of that."""
    if len(names) == 1 and not wanted:
        return 0
    if wanted:
        for fits in (str.__eq__, lambda a, b: a.lower() == b.lower(), _ends_in):
            if len(found := [i for i, name in enumerate(names) if fits(name, wanted)]) == 1:
                return found[0]
    cause = (
        f"{wanted[:60]!r} is not one of its {plural}" if wanted else f"it has {len(names)} {plural}"
    )
    raise TrackError(cause, option="select", choices=[(name, "") for name in names[:60]])


def _ends_in(name: str, end: str) -> bool:
    return name.endswith((f"/{end}", f":{end}"))

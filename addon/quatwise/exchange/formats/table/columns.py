"""Find which columns of a table hold the rotation, the position and the time."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field, replace

from ...angles import DEGREES, RADIANS
from ...track import Options, TrackError, selected
from . import rotations
from .names import POSITION, ROTATION, STACKED, UNIT, Family, families, numbered, words_of
from .rotations import ANGLES, MATRIX, QUATERNION, ROTATION_VECTOR, Rotation

__all__ = ["ANGLES", "MATRIX", "QUATERNION", "ROTATION_VECTOR", "Columns", "find"]

_TIME = {
    *("t", "ts", "time", "times", "timestamp", "timestamps", "stamp", "datetime", "zeit"),
    *("sec", "secs", "seconds", "millis", "micros", "ms", "us", "ns", "ticks"),
}
_NANOSECONDS = {"nanosec", "nsec", "nsecs", "nanoseconds"}
_COUNT = {"counter", "count", "frame", "packet", "sample", "index", "seq"}
# The roles that go together, with the form of rotation that they make.
_GROUPS = {
    ("x", "y", "z"): "",
    ("qx", "qy", "qz", "qw"): QUATERNION,
    ("roll", "pitch", "yaw"): ANGLES,
    ("ex", "ey", "ez"): ANGLES,
    ("rx", "ry", "rz"): ROTATION_VECTOR,
    ("matrix3x3",): MATRIX,
    ("matrix3x4",): MATRIX,
    ("matrix4x4",): MATRIX,
}
ROLES = ("time", *(role for group in _GROUPS for role in group))


@dataclass(frozen=True)
class Columns:
    # A quaternion's as x, y, z, w if labelled. A matrix's along its rows. Else as written.
    rotation: list[int]
    is_labelled: bool = True
    position: list[int] = field(default_factory=list)
    time: int | None = None
    # The second half of a time in two columns.
    nanoseconds: int | None = None
    count: int | None = None
    form: str = QUATERNION
    # As the fields of Track.
    layout: str | None = None
    angle_names: tuple[str, ...] = ()
    angle_unit: str | None = None
    has_translations: bool = False

    @property
    def numeric(self) -> list[int]:
        rest = [column for column in (self.nanoseconds, self.count) if column is not None]
        return [*self.rotation, *self.position, *rest]


def find(names: list[str], options: Options, blank: set[int]) -> Columns | None:
    """What the options leave open is found from the names. None if there is no rotation."""
    words, given = list(map(words_of, names)), _given(options.columns or "", names)
    found = rotations.find(names)
    if named := _given_rotation(given, len(names)):
        key = next((r.key for r in found if set(r.columns) == set(named.columns)), frozenset())
        rotation = named._replace(key=key)
    elif found:
        titles = _titles(found, names)
        rotation = found[selected(titles, options.select, "rotations")]
    else:
        return None
    if not rotation.form:
        raise _angles_or_vector(rotation)
    vectors = families(words, "xyzw") + numbered(words, 3)
    others = [own for own in vectors if set(own[1].values()).isdisjoint(rotation.columns)]
    position = [given[axis] for axis in "xyz"] if "x" in given else _position(rotation, others)
    columns = Columns(
        rotation.columns,
        rotation.is_labelled,
        position,
        form=rotation.form,
        layout=rotation.layout,
        angle_names=rotation.angle_names,
        angle_unit=options.angle_unit or _angle_unit([names[i] for i in rotation.columns]),
        has_translations=bool(position and {"t", "tvec", "translation"} & set(words[position[0]])),
    )
    if "time" in given:
        return replace(columns, time=given["time"])
    taken = {column for _, own in vectors if len(own) > 2 for column in own.values()}
    return _with_clock(columns, words, taken | blank | set(rotation.columns))


def _titles(found: list[Rotation], names: list[str]) -> list[str]:
    """From the first row of the header in which the rotations' names all differ."""
    stacks = [names[rotation.columns[0]].split(STACKED) for rotation in found]
    for row in zip(*(stack[:-1] for stack in stacks), strict=False):
        if len(set(row)) == len(found) and (len(row) > 1 or row[0] not in ("Rigid Body", "Bone")):
            return list(row)
    shared = [_shared_start([names[i] for i in own.columns]) for own in found]
    titles = [re.sub(r"[\W_]+$|[\W_]+[qQ]$", "", prefix) for prefix in shared]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = ["_".join(sorted(own.key - ROTATION)) for own in found]
    is_telling = all(titles) and len(set(titles)) == len(titles)
    return titles if is_telling else [f"column {min(own.columns) + 1}" for own in found]


def _shared_start(names: list[str]) -> str:
    alike = itertools.takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike)


def _angles_or_vector(rotation: Rotation) -> TrackError:
    choices = [
        (",".join(f"{kind}{a}={i + 1}" for a, i in zip("xyz", rotation.columns, strict=True)), what)
        for kind, what in (("e", "for Euler angles"), ("r", "for a rotation vector"))
    ]
    return TrackError("its rotation is three numbers, of no stated kind", None, "columns", choices)


def _angle_unit(names: list[str]) -> str | None:
    text = " ".join(names).lower()
    if re.search(r"°|(?<![a-z])deg(rees?|s)?(?![a-z])", text):
        return DEGREES
    return RADIANS if re.search(r"(?<![a-z])rad(ians?|s)?(?![a-z])", text) else None


def _with_clock(columns: Columns, words: list[list[str]], taken: set[int]) -> Columns:
    def first(wanted: set[str]) -> int | None:
        return next(
            (i for i, own in enumerate(words) if i not in taken and wanted & set(own)), None
        )

    time, nanoseconds = first(_TIME), first(_NANOSECONDS)
    if time is None or time == nanoseconds:
        # The name of a frame of reference, or a count of resets, is no count of rows.
        taken = taken | {i for i, own in enumerate(words) if {"reset", "child"} & set(own)}
        return replace(
            columns, time=nanoseconds, count=first(_COUNT) if nanoseconds is None else None
        )
    has_two_parts = {"sec", "secs", "seconds"} & set(words[time])
    return replace(columns, time=time, nanoseconds=nanoseconds if has_two_parts else None)


def _position(rotation: Rotation, candidates: list[Family]) -> list[int]:
    """The vector that is named like the rotation; or else the only one that is named a position."""
    vectors = [(key, own) for key, own in candidates if own.keys() == set("xyz")]
    alike = [(key, own) for key, own in vectors if key - POSITION == rotation.key - ROTATION]
    named = [(key, own) for key, own in vectors if key & POSITION or not key]
    for chosen in ([pair for pair in alike if pair in named], alike, named):
        if len(chosen) == 1 and len(rotation.columns) < 12:
            return [chosen[0][1][axis] for axis in "xyz"]
    return []


def _given_rotation(given: dict[str, int], width: int) -> Rotation | None:
    groups = [(roles, form) for roles, form in _GROUPS.items() if form and roles[0] in given]
    if len(groups) > 1:
        raise TrackError("name one rotation only", option="columns")
    if not groups:
        return None
    ((roles, form),) = groups
    columns = [given[role] for role in roles]
    if form == MATRIX:
        columns = list(range(columns[0], columns[0] + int(roles[0][-3]) * int(roles[0][-1])))
        if columns[-1] >= width:
            raise TrackError(
                f"{roles[0]} names the first of {len(columns)} columns", None, "columns"
            )
    angle_names = () if form != ANGLES else roles if "yaw" in roles else ("x", "y", "z")
    return Rotation(frozenset(), columns, form, form != ANGLES, angle_names=angle_names)


def _given(option: str, names: list[str]) -> dict[str, int]:
    given = {}
    for pair in filter(str.strip, option.split(",")):
        role, _, column = (part.strip() for part in pair.partition("="))
        if role.lower() not in ROLES:
            raise TrackError(f"{role[:40]!r} is none of {', '.join(ROLES)}", option="columns")
        given[role.lower()] = _column(column, names)
    for roles in _GROUPS:
        if 0 < len(given.keys() & roles) < len(roles):
            raise TrackError(f"name all of {', '.join(roles)}, or none", option="columns")
    if len(set(given.values())) < len(given):
        raise TrackError("one column is named twice", option="columns")
    return given


def _column(spelled: str, names: list[str]) -> int:
    if spelled.isdecimal() and 1 <= int(spelled) <= len(names):
        return int(spelled) - 1
    for column, name in enumerate(own.replace(STACKED, " ").lower() for own in names):
        if spelled and spelled.lower() in (name, UNIT.sub("", name).strip()):
            return column
    raise TrackError(
        f"there is no column {spelled[:40]!r} among its {len(names)}", option="columns"
    )

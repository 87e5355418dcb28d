"""The rotations that a header names: quaternions, or else matrices, or else three numbers."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .. import stamps
from .names import ROTATION, families, numbered, words_of

QUATERNION, MATRIX, ROTATION_VECTOR, ANGLES = "quaternion", "matrix", "rotation vector", "angles"
_ROLL_PITCH_YAW = ("roll", "pitch", "yaw")
# These make something else of a rotation's name.
_NOT_A_POSE = {
    *("delta", "reset", "rate", "rates", "speed", "velocity", "vel"),
    *("covariance", "cov", "variance", "std", "sigma", "error"),
}
_MATRIX = {"m", "mat", "matrix", "dcm", "t", "transform", "pose", *ROTATION}


class Rotation(NamedTuple):
    # The words that its columns' names share.
    key: frozenset[str]
    columns: list[int]
    # Empty where three numbers may be angles or a rotation vector.
    form: str
    is_labelled: bool = True
    layout: str | None = None
    angle_names: tuple[str, ...] = ()


def find(names: list[str]) -> list[Rotation]:
    words = list(map(words_of, names))
    for kind in (_labelled, _numbered, _matrices, _roll_pitch_yaw, _triples):
        found = list(kind(names, words))
        poses = [rotation for rotation in found if not rotation.key & _NOT_A_POSE]
        if poses or (found and kind is _labelled):
            return poses or found
    return []


def _labelled(_: list[str], words: list[list[str]]) -> Iterator[Rotation]:
    for key, own in families(words, "xyzw"):
        if len(own) == 4:
            yield Rotation(key, [own[component] for component in "xyzw"], QUATERNION)


def _numbered(names: list[str], words: list[list[str]]) -> Iterator[Rotation]:
    for key, own in numbered(words, 4):
        # A row of a 3×4 or 4×4 matrix has one more number in its name.
        if key & ROTATION and not any(_index(words[column]) for column in own.values()):
            first = names[own["x"]]
            is_px4 = first.lower() == "q[0]" and stamps.is_px4(names)
            # Xsens, and every textbook that writes q0, mean the scalar by it.
            layout = "wxyz" if is_px4 or re.search(r"(^|[_. ])q0$", first, re.I) else None
            yield Rotation(key, list(own.values()), QUATERNION, False, layout)


def _index(words: list[str]) -> str:
    """The row and the column that end a name such as r12, M_1_2 or Mat[1][2]."""
    found = re.search(r"[a-z] ([0-4]) ?([0-4])$", " ".join(words))
    return found[1] + found[2] if found else ""


def _matrices(_: list[str], words: list[list[str]]) -> Iterator[Rotation]:
    elements: dict[frozenset[str], dict[str, int]] = defaultdict(dict)
    for column, own in enumerate(words):
        if index := _index(own):
            elements[frozenset(word for word in own if not word.isdecimal())][index] = column
    for key, own_columns in elements.items():
        for rows, columns in ("0123", "0123"), ("012", "0123"), ("012", "012"):
            for start in (0, 1):
                wanted = [f"{int(r) + start}{int(c) + start}" for r in rows for c in columns]
                if key & _MATRIX and own_columns.keys() == set(wanted):
                    yield Rotation(key, [own_columns[index] for index in wanted], MATRIX)


def _roll_pitch_yaw(_: list[str], words: list[list[str]]) -> Iterator[Rotation]:
    groups: dict[frozenset[str], dict[str, int]] = defaultdict(dict)
    for column, own in enumerate(words):
        if name := next((word for word in own if word in _ROLL_PITCH_YAW), None):
            others = {*_ROLL_PITCH_YAW, "x", "y", "z", "phi", "theta", "psi"}
            groups[frozenset(own) - others].setdefault(name, column)
    for key, angles in groups.items():
        if len(angles) == 3:
            yield Rotation(key, list(angles.values()), ANGLES, False, angle_names=tuple(angles))


def _triples(_: list[str], words: list[list[str]]) -> Iterator[Rotation]:
    for key, own in families(words, "xyz") + numbered(words, 3):
        columns = [own[axis] for axis in "xyz" if axis in own]
        if len(columns) < 3:
            continue
        if key & {"rv", "rvec", "rotvec"} or key >= {"rotation", "vector"} or key >= {"rot", "vec"}:
            yield Rotation(key, columns, ROTATION_VECTOR)
        elif key & {"euler", "eul", "angle", "angles"}:
            yield Rotation(key, columns, ANGLES, False, angle_names=("x", "y", "z"))
        elif key & (ROTATION - {"q", "quat", "quaternion", "element"}):
            yield Rotation(key, columns, "")

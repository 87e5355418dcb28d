"""The calls and types that we know, and what the numbers in each mean.

A pattern is searched for in the words before the numbers, and the first that fits wins.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..angles import DEGREES, RADIANS
from .groups import Group

QUATERNION, ANGLES, AXIS_ANGLE = "quaternion", "angles", "axis and angle"
ROTATION_VECTOR, MATRIX = "rotation vector", "matrix"
ROWS, COLUMNS, ANGLE_FIRST, ANGLE_LAST = "rows", "columns", "angle first", "angle last"
# The sequence is a further argument, in SciPy's spelling or in that of tf.transformations.
AS_SCIPY, AS_TRANSFORMATIONS = "as SciPy", "as transformations"


@dataclass(frozen=True)
class Call:
    pattern: str
    kind: str
    # Of a quaternion's components, of the axes that the angles are about, or a constant above.
    order: str | None = None
    unit: str | None = None
    title: str = "the type"
    # For angles: the preset whose angles they are, or else their fixed axes, the first first.
    preset: str | None = None
    sequence: str | None = None
    # Set if it means this only as a call, and only if this preset is chosen ("" for any).
    call_in: str | None = None


CALLS = (
    Call(
        r"coeffs|quaternion[df] (eigen::)?vector4", QUATERNION, "xyzw", title="Eigen's coefficients"
    ),
    Call(r"eigen::quaternion|\bquaternion[dfh]\b", QUATERNION, "wxyz", title="the type, Eigen's"),
    Call(r"\bglm(::|\.)[df]?quat\b(?!::wxyz)", QUATERNION, "wxyz", title="the type, GLM's"),
    Call(r"\bgf\.?quat|\bquat[dfh]\b|xformop:orient", QUATERNION, "wxyz"),
    Call(
        r"mathutils\.quaternion|rotation_quaternion",
        QUATERNION,
        "wxyz",
        title="the type, Blender's",
    ),
    Call(r"\b(np|numpy|quaternion|pyquaternion)\.quaternion$", QUATERNION, "wxyz"),
    Call(r"\b[ql]quaternion[df]?\b", QUATERNION, "wxyz"),
    Call(r"\.from_quat$", QUATERNION, "xyzw", title="SciPy's from_quat"),
    Call(r"\b(three|babylon|numerics)\.quaternion|\bfquat|btquaternion", QUATERNION, "xyzw"),
    Call(r"\btf2?::quaternion|\bquat\.fromvalues|\bnew quaternion$", QUATERNION, "xyzw"),
    Call(r"(?-i:\bquaternion)$", QUATERNION, "xyzw", title="Unity.Mathematics", call_in="unity"),
    Call(r"(?-i:\bquaternion)$", QUATERNION, "wxyz", title="numpy-quaternion's type", call_in=""),
    # Its order is in the name, which is read wherever it stands.
    Call(r"(from_|::)(xyzw|wxyz)$", QUATERNION),
    Call(
        r"(?-i:\bquaternion\.Euler)([xyz]{3})?\b",
        ANGLES,
        unit=RADIANS,
        title="Unity.Mathematics",
        sequence="zxy",
        order="xyz",
    ),
    Call(r"quaternion\.euler\b|eulerangles$|eulerangleshint", ANGLES, unit=DEGREES, preset="unity"),
    Call(r"\bf?rotator", ANGLES, unit=DEGREES, preset="unreal"),
    Call(r"three\.euler|iseuler", ANGLES, unit=RADIANS, preset="threejs"),
    Call(r"mathutils\.euler|rotation_euler", ANGLES, unit=RADIANS, preset="blender"),
    Call(r"\b(basis|quaternion)\.from_euler", ANGLES, unit=RADIANS, preset="godot"),
    Call(
        r"quaternion_from_euler|\beuler2quat",
        ANGLES,
        AS_TRANSFORMATIONS,
        RADIANS,
        "transformations",
    ),
    Call(r"\.from_euler\b", ANGLES, AS_SCIPY, RADIANS, "SciPy"),
    Call(r"seteulerypr", ANGLES, "zyx", RADIANS, "tf2", sequence="xyz"),
    Call(
        r"(createfrom|rotation)yawpitchroll",
        ANGLES,
        "yxz",
        RADIANS,
        "yaw, pitch and roll as",
        sequence="zxy",
    ),
    Call(r"(\b|_|set)rpy\b", ANGLES, preset="ros"),
    Call(r"quaternion\.angleaxis", AXIS_ANGLE, ANGLE_FIRST, DEGREES),
    Call(r"angleaxis[df]\b|glm(::|\.)angleaxis", AXIS_ANGLE, ANGLE_FIRST, RADIANS),
    Call(
        r"(set|create)fromaxisangle|mju_axisangle2quat|\.axisangle", AXIS_ANGLE, ANGLE_LAST, RADIANS
    ),
    Call(r"(quat::from_axis_angle|quaternion\.rotationaxis)", AXIS_ANGLE, ANGLE_LAST, RADIANS),
    Call(
        r"rotvec|\br_?vecs?\b|rotation_?vector|rodrigues|from_scaled_axis",
        ROTATION_VECTOR,
        unit=RADIANS,
    ),
    Call(r"\.set$|\.from_matrix|three\.matrix[34]$", MATRIX, ROWS, call_in=""),
    Call(
        r"glm|\bd?mat[34]|elements|column|simd_(float|double)[34]x[34]|from_cols\w*",
        MATRIX,
        COLUMNS,
    ),
)

# These hold numbers and mean nothing by them.
_CONTAINERS = re.compile(
    r"(\w+[.:]+)*([a-z]{0,2}vec(tor)?\d?\w?|(as)?array|tensor|list|tuple|print|log|simd\d|float\d*"
    r"|double\d?|radians|deg2rad|deg_?to_?rad|degreestoradians|toradians)",
    re.IGNORECASE,
)
# Every program has these, so they mean what they do in the chosen one.
_IN_THE_CHOSEN_PROGRAM = re.compile(
    r"(\w+(\.|::))*(quat(ernion)?|euler|matrix([34](x[34])?[df]?)?|basis|transform(3d)?|pose"
    r"|rotation|orientation|rot|q|set)",
    re.IGNORECASE,
)


def find(kind: str, group: Group, preset: str | None = None) -> Call | None:
    for call in CALLS:
        words = " ".join(group.before if call.call_in is None else group.calls[-1:])
        if call.kind == kind and call.call_in in (None, "", preset) and _fits(call, words):
            return call
    return None


def _fits(call: Call, words: str, ending: str = "") -> bool:
    return bool(re.search(f"(?:{call.pattern}){ending}", words, re.IGNORECASE))


def unknown(group: Group) -> str | None:
    """The call that these numbers are given to, if it is not in the table."""
    name = next((own for own in reversed(group.calls) if not _CONTAINERS.fullmatch(own)), None)
    if not name or _IN_THE_CHOSEN_PROGRAM.fullmatch(name):
        return None
    return None if any(_fits(call, name, r"\w?$") for call in CALLS) else name

"""Rotations as three turns about coordinate axes."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import overload

from numpy.typing import ArrayLike

from ._arrays import Array, Plain, Quaternion, Vector
from ._evaluate.evaluators import NO_ROTATION, Evaluator, Number
from ._evaluate.vectorize import QUATERNION, VECTOR, vectorize

# Two roundings of float64, as a share of the quaternion's length.
_GIMBAL_LOCK = 2 * 2.0**-52


@overload
def from_euler(angles: Plain, sequence: str = ..., *, intrinsic: bool = ...) -> Quaternion: ...
@overload
def from_euler(angles: ArrayLike, sequence: str = ..., *, intrinsic: bool = ...) -> Array: ...
def from_euler(
    angles: ArrayLike, sequence: str = "xyz", *, intrinsic: bool = False
) -> Quaternion | Array:
    """Turn by angles[0] about sequence[0] first, then by the second pair, then by the third.

    The axes stay fixed unless `intrinsic`; letter case means nothing. The default is Blender's XYZ.
    """
    order = getattr(angles, "order", "XYZ")
    if order != "XYZ":
        raise TypeError(
            f"a mathutils.Euler lists x, y, z whatever its order; pass its angles as {order}"
        )
    return _sequence(sequence, bool(intrinsic)).from_angles(angles)


@overload
def to_euler(q: Plain, sequence: str = ..., *, intrinsic: bool = ...) -> Vector: ...
@overload
def to_euler(q: ArrayLike, sequence: str = ..., *, intrinsic: bool = ...) -> Array: ...
def to_euler(q: ArrayLike, sequence: str = "xyz", *, intrinsic: bool = False) -> Vector | Array:
    """The angles that `from_euler` turns back into q. At gimbal lock the third is zero.

    The middle angle is within ±π/2, or from 0 to π if the sequence repeats an axis.
    """
    return _sequence(sequence, bool(intrinsic)).to_angles(q)


class _EulerSequence:
    """One sequence, as turns about fixed axes. Moving axes are those in the reverse order."""

    def __init__(self, sequence: str, intrinsic: bool) -> None:
        axes = ["xyz".find(letter) for letter in sequence.lower()]
        if len(axes) != 3 or -1 in axes or axes[1] in (axes[0], axes[2]):
            raise ValueError(
                f"sequence must be three of x, y, z with no neighbours equal, not {sequence!r}"
            )
        first, middle, last = reversed(axes) if intrinsic else axes
        self.intrinsic, self.repeats_an_axis = intrinsic, first == last
        # The formulas call these three axes x, y and z.
        self.axes = first, middle, 3 - first - middle
        self.handedness = 1.0 if (middle - first) % 3 == 1 else -1.0
        self.from_angles = vectorize(self._from_angles, (4,), angles=VECTOR)
        self.to_angles = vectorize(self._to_angles, (3,), q=QUATERNION)

    def _from_angles(self, ops: Evaluator[Number], angles: Sequence[Number]) -> Sequence[Number]:
        a, b, c = angles[::-1] if self.intrinsic else angles
        a, b, c, handedness = a / 2.0, b / 2.0, c / 2.0, self.handedness
        sa, sb, sc = ops.sin(a), ops.sin(b), ops.sin(c)
        ca, cb, cc = ops.cos(a), ops.cos(b), ops.cos(c)
        both_cos, both_sin, sin_a, sin_c = ca * cc, sa * sc, sa * cc, ca * sc
        if self.repeats_an_axis:
            x, y = cb * (sin_a + sin_c), sb * (both_cos + both_sin)
            z, w = handedness * sb * (sin_c - sin_a), cb * (both_cos - both_sin)
        else:
            signed_sb = handedness * sb
            x, y = cb * sin_a - signed_sb * sin_c, sb * both_cos + handedness * cb * both_sin
            z, w = cb * sin_c - signed_sb * sin_a, cb * both_cos + signed_sb * both_sin
        q = [x, y, z, w]
        q[self.axes[0]], q[self.axes[1]], q[self.axes[2]] = x, y, z
        return tuple(q)

    def _to_angles(self, ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
        """After Bernardes and Viollet, "Quaternion to Euler angles conversion", PLOS ONE, 2022."""
        q, squared, _ = ops.rescale(q, NO_ROTATION)
        first, middle, other = self.axes
        x, y, z, w = q[first], q[middle], self.handedness * q[other], q[3]
        # The phases of a + bi and c + di are half the sum and difference of the outer angles.
        a, b, c, d = (w, x, y, z) if self.repeats_an_axis else (w - y, z + x, w + y, z - x)
        sum_size, difference_size = ops.sqrt(a * a + b * b), ops.sqrt(c * c + d * d)
        if self.repeats_an_axis:
            middle_angle = 2.0 * ops.atan2(difference_size, sum_size)
        else:
            middle_angle = ops.atan2(2.0 * (w * y - x * z), sum_size * difference_size)

        # At gimbal lock one of them vanishes, and its phase is free to choose.
        negligible = _GIMBAL_LOCK * ops.sqrt(squared)
        if ops.any(ops.minimum(sum_size, difference_size) <= negligible):
            mirror = 1.0 if self.intrinsic else -1.0
            c, d = ops.select(difference_size <= negligible, (a, mirror * b), (c, d))
            a, b = ops.select(sum_size <= negligible, (c, mirror * d), (a, b))
        ac, bd, bc, ad = a * c, b * d, b * c, a * d
        first_angle, last_angle = ops.atan2(bc - ad, ac + bd), ops.atan2(bc + ad, ac - bd)
        if not self.repeats_an_axis:
            last_angle *= self.handedness
        if self.intrinsic:
            return last_angle, middle_angle, first_angle
        return first_angle, middle_angle, last_angle


_sequence = functools.lru_cache(maxsize=64)(_EulerSequence)

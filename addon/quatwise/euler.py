"""Rotations as three turns about coordinate axes."""

from __future__ import annotations

import functools
from typing import Any

from ._arrays import Values
from ._blocks import QUATERNION, VECTOR, driven
from ._components import NO_ROTATION, Numbers

_GIMBAL_LOCK = 2 * 2.0**-52


def from_euler(angles: Values, sequence: str = "xyz", *, intrinsic: bool = False) -> Values:
    """Turn by angles[0] about sequence[0] first, then by the second pair, then by the third.

    The axes stay fixed unless `intrinsic`; letter case means nothing. The default is Blender's XYZ.
    """
    order = getattr(angles, "order", "XYZ")
    if order != "XYZ":
        raise TypeError(
            f"a mathutils.Euler lists x, y, z whatever its order; pass its angles as {order}"
        )
    return _turns(sequence, bool(intrinsic)).from_angles(angles)


def to_euler(q: Values, sequence: str = "xyz", *, intrinsic: bool = False) -> Values:
    """The angles that `from_euler` turns back into q. At gimbal lock the third is zero.

    The middle angle is within ±π/2, or from 0 to π if the sequence repeats an axis.
    """
    return _turns(sequence, bool(intrinsic)).to_angles(q)


class _Turns:
    """One sequence, as turns about fixed axes. Moving axes are those in the reverse order."""

    def __init__(self, sequence: str, intrinsic: bool) -> None:
        axes = ["xyz".find(letter) for letter in sequence.lower()]
        if len(axes) != 3 or -1 in axes or axes[1] in (axes[0], axes[2]):
            raise ValueError(
                f"sequence must be three of x, y, z with no neighbours equal, not {sequence!r}"
            )
        first, middle, last = reversed(axes) if intrinsic else axes
        self.intrinsic, self.repeats = intrinsic, first == last
        # The formulas call these three axes x, y and z.
        self.axes = first, middle, 3 - first - middle
        self.handedness = 1.0 if (middle - first) % 3 == 1 else -1.0
        self.from_angles = driven(self._from_angles, (4,), angles=VECTOR)
        self.to_angles = driven(self._to_angles, (3,), q=QUATERNION)

    def _from_angles(self, on: Any, angles: Numbers) -> Numbers:
        a, b, c = angles[::-1] if self.intrinsic else angles
        a, b, c, hand = a / 2.0, b / 2.0, c / 2.0, self.handedness
        sa, ca, sb, cb, sc, cc = on.sin(a), on.cos(a), on.sin(b), on.cos(b), on.sin(c), on.cos(c)
        both_cos, both_sin, sin_a, sin_c = ca * cc, sa * sc, sa * cc, ca * sc
        if self.repeats:
            x, y = cb * (sin_a + sin_c), sb * (both_cos + both_sin)
            z, w = hand * sb * (sin_c - sin_a), cb * (both_cos - both_sin)
        else:
            sided = hand * sb
            x, y = cb * sin_a - sided * sin_c, sb * both_cos + hand * cb * both_sin
            z, w = cb * sin_c - sided * sin_a, cb * both_cos + sided * both_sin
        q = [x, y, z, w]
        q[self.axes[0]], q[self.axes[1]], q[self.axes[2]] = x, y, z
        return tuple(q)

    def _to_angles(self, on: Any, q: Numbers) -> Numbers:
        q, squared, _ = on.tame(q, NO_ROTATION)
        first, middle, other = self.axes
        x, y, z, w = q[first], q[middle], self.handedness * q[other], q[3]
        # The phases of a + bi and c + di are half the sum and difference of the outer angles.
        a, b, c, d = (w, x, y, z) if self.repeats else (w - y, z + x, w + y, z - x)
        total, apart = on.sqrt(a * a + b * b), on.sqrt(c * c + d * d)
        tilt = (
            2.0 * on.atan2(apart, total)
            if self.repeats
            else on.atan2(2.0 * (w * y - x * z), total * apart)
        )

        # At gimbal lock one of them vanishes, and its phase is free to choose.
        nothing = _GIMBAL_LOCK * on.sqrt(squared)
        if on.any(on.minimum(total, apart) <= nothing):
            mirror = 1.0 if self.intrinsic else -1.0
            c, d = on.pick(apart <= nothing, (a, mirror * b), (c, d))
            a, b = on.pick(total <= nothing, (c, mirror * d), (a, b))
        ac, bd, bc, ad = a * c, b * d, b * c, a * d
        start, end = on.atan2(bc - ad, ac + bd), on.atan2(bc + ad, ac - bd)
        if not self.repeats:
            end *= self.handedness
        return (end, tilt, start) if self.intrinsic else (start, tilt, end)


_turns = functools.lru_cache(maxsize=64)(_Turns)

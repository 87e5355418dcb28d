"""What a formula needs besides arithmetic, for components that are all floats or all arrays.

A formula takes one of these two classes as its first argument, `on`, and so is written only once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

# One component: a float, or an array with a value for each row of a block.
Number = Any
Numbers = Sequence[Number]
# Between these, squares and their products neither overflow nor lose digits.
_LEAST, _MOST = 1e-120, 1e120


NO_ROTATION = "q is zero, which is no rotation"


class RefusedError(ValueError):
    """`rows` marks the rows of the block that are at fault."""

    def __init__(self, message: str, rows: Any) -> None:
        super().__init__(message)
        self.rows = rows


class Floats:
    """Anything unusual raises, and is then done again as an array."""

    sqrt, sin, cos, atan2, exp, log = math.sqrt, math.sin, math.cos, math.atan2, math.exp, math.log
    length, copysign, minimum, any = math.hypot, math.copysign, min, bool

    @staticmethod
    def sincos(angle: float) -> tuple[float, float]:
        return math.sin(angle), math.cos(angle)

    @staticmethod
    def where(condition: bool, chosen: float, other: float) -> float:
        return chosen if condition else other

    @staticmethod
    def pick(condition: bool, chosen: Numbers, other: Numbers) -> Numbers:
        return chosen if condition else other

    @staticmethod
    def refuse(bad: bool, message: str) -> None:
        if bad:
            raise ValueError(message)

    @staticmethod
    def tame(values: Numbers, zero_message: str) -> tuple[Numbers, float, None]:
        squared = math.hypot(*values) ** 2
        if not _LEAST < squared < _MOST:
            raise ValueError(zero_message)
        return values, squared, None

    @staticmethod
    def unit(values: Numbers, zero_message: str) -> list[float]:
        length = math.hypot(*values)
        if not _LEAST < length < _MOST:
            raise ValueError(zero_message)
        return [value / length for value in values]


class Arrays:
    sqrt, sin, cos, atan2, exp, log = np.sqrt, np.sin, np.cos, np.arctan2, np.exp, np.log
    copysign, minimum = np.copysign, np.minimum
    where, any = staticmethod(np.where), staticmethod(np.count_nonzero)

    @staticmethod
    def sincos(angle: Number) -> tuple[Number, Number]:
        """One tangent costs far less than a sine and a cosine, for about one more rounding."""
        tangent = np.tan(angle / 2.0)
        squared = tangent * tangent
        whole = 1.0 + squared
        return 2.0 * tangent / whole, (1.0 - squared) / whole

    @staticmethod
    def pick(condition: Number, chosen: Numbers, other: Numbers) -> Numbers:
        return tuple(np.where(condition, a, b) for a, b in zip(chosen, other, strict=True))

    @staticmethod
    def refuse(bad: Number, message: str) -> None:
        if np.count_nonzero(bad):
            raise RefusedError(message, bad)

    @staticmethod
    def length(*values: Number) -> Number:
        squared = _squared(values)
        return np.sqrt(squared) if _is_tame(squared) else np.hypot.reduce(values)

    @staticmethod
    def tame(values: Numbers, zero_message: str) -> tuple[Numbers, Number, Number]:
        """Values that can be squared, their squared length, and any power of 2 taken out."""
        squared = _squared(values)
        if _is_tame(squared):
            return values, squared, None
        largest = np.abs(values).max(axis=0)
        Arrays.refuse(largest == 0, zero_message)
        exponent = np.frexp(largest)[1]
        values = tuple(np.ldexp(values, -exponent))
        return values, _squared(values), exponent

    @staticmethod
    def unit(values: Numbers, zero_message: str) -> Number:
        values, squared, _ = Arrays.tame(values, zero_message)
        return np.divide(values, np.sqrt(squared))


def _squared(values: Numbers) -> Number:
    first, *rest = values
    total = first * first
    for value in rest:
        total += value * value
    return total


def _is_tame(squared: Number) -> bool:
    return bool(np.minimum.reduce(squared) > _LEAST and np.maximum.reduce(squared) < _MOST)


def cross(a: Numbers, b: Numbers) -> Numbers:
    (ax, ay, az), (bx, by, bz) = a, b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def perpendicular(on: Any, a: Numbers) -> Numbers:
    """a × the axis that it has least of."""
    x, y, z = a
    zero = 0.0 * x
    y_or_z = on.pick(abs(y) <= abs(z), (-z, zero, x), (y, -x, zero))
    return on.pick(abs(x) <= on.minimum(abs(y), abs(z)), (zero, z, -y), y_or_z)

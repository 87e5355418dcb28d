"""What a formula needs besides arithmetic, for components that are all floats or all arrays.

A formula takes an Evaluator as its first argument, `ops`, and so is written only once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol, TypeVar, cast

import numpy as np

from .._arrays import Array

# One component: a float, or an array with a value for each row of a block.
Number = TypeVar("Number", float, Array)
Condition = bool | Array
# Between these, squares and their products neither overflow nor lose digits.
_LEAST, _MOST = 1e-120, 1e120
NO_ROTATION = "q is zero, which is no rotation"


class Evaluator(Protocol[Number]):
    def sqrt(self, value: Number, /) -> Number: ...
    def sin(self, angle: Number, /) -> Number: ...
    def cos(self, angle: Number, /) -> Number: ...
    def sincos(self, angle: Number, /) -> tuple[Number, Number]: ...
    def atan2(self, y: Number, x: Number, /) -> Number: ...
    def exp(self, value: Number, /) -> Number: ...
    def log(self, value: Number, /) -> Number: ...
    def length(self, *values: Number) -> Number: ...
    def copysign(self, size: float, sign: Number, /) -> Number: ...
    def minimum(self, a: Number, b: Number | float, /) -> Number: ...
    def any(self, condition: Condition, /) -> bool: ...
    def where(self, condition: Condition, chosen: float, other: Number | float, /) -> Number: ...

    def select(
        self, condition: Condition, chosen: Sequence[Number | float], other: Sequence[Number], /
    ) -> Sequence[Number]:
        """`where`, for all the components of a value."""

    def refuse(self, condition: Condition, message: str, /) -> None:
        """Raise ValueError if the condition holds anywhere."""

    def rescale(
        self, values: Sequence[Number], if_zero: str, /
    ) -> tuple[Sequence[Number], Number, Array | None]:
        """Values that are safe to square, their squared length, and any power of 2 taken out."""

    def unit(self, values: Sequence[Number], if_zero: str, /) -> Sequence[Number]: ...


class RefusedRowsError(ValueError):
    """`rows` marks the rows of the block that are at fault."""

    def __init__(self, message: str, rows: Array) -> None:
        super().__init__(message)
        self.rows = rows


class _Floats:
    """Anything unusual raises, and is then done again as an array."""

    sqrt, sin, cos, atan2, exp, log = math.sqrt, math.sin, math.cos, math.atan2, math.exp, math.log
    length, copysign, minimum, any = math.hypot, math.copysign, min, bool

    @staticmethod
    def sincos(angle: float) -> tuple[float, float]:
        return math.sin(angle), math.cos(angle)

    @staticmethod
    def where(condition: bool, chosen: object, other: object) -> object:
        return chosen if condition else other

    select = where

    @staticmethod
    def refuse(condition: bool, message: str) -> None:
        if condition:
            raise ValueError(message)

    @staticmethod
    def rescale(values: Sequence[float], if_zero: str) -> tuple[Sequence[float], float, None]:
        squared = math.hypot(*values) ** 2
        if not _LEAST < squared < _MOST:
            raise ValueError(if_zero)
        return values, squared, None

    @staticmethod
    def unit(values: Sequence[float], if_zero: str) -> list[float]:
        length = math.hypot(*values)
        if not _LEAST < length < _MOST:
            raise ValueError(if_zero)
        return [value / length for value in values]


class _Arrays:
    sqrt, sin, cos, atan2, exp, log = np.sqrt, np.sin, np.cos, np.arctan2, np.exp, np.log
    copysign, minimum = np.copysign, np.minimum
    where, any = staticmethod(np.where), staticmethod(np.count_nonzero)

    @staticmethod
    def sincos(angle: Array) -> tuple[Array, Array]:
        """One tangent costs far less than a sine and a cosine, for about one more rounding."""
        tangent = np.tan(angle / 2.0)
        squared = tangent * tangent
        secant_squared = 1.0 + squared
        return 2.0 * tangent / secant_squared, (1.0 - squared) / secant_squared

    @staticmethod
    def select(
        condition: Array, chosen: Sequence[Array], other: Sequence[Array]
    ) -> Sequence[Array]:
        return tuple(np.where(condition, a, b) for a, b in zip(chosen, other, strict=True))

    @staticmethod
    def refuse(condition: Array, message: str) -> None:
        if np.count_nonzero(condition):
            raise RefusedRowsError(message, condition)

    @staticmethod
    def length(*values: Array) -> Array:
        squared = _sum_of_squares(values)
        return np.sqrt(squared) if _is_in_safe_range(squared) else np.hypot.reduce(values)

    @staticmethod
    def rescale(
        values: Sequence[Array], if_zero: str
    ) -> tuple[Sequence[Array], Array, Array | None]:
        squared = _sum_of_squares(values)
        if _is_in_safe_range(squared):
            return values, squared, None
        largest = np.abs(values).max(axis=0)
        _Arrays.refuse(largest == 0, if_zero)
        _, exponent = np.frexp(largest)
        values = tuple(np.ldexp(values, -exponent))
        return values, _sum_of_squares(values), exponent

    @staticmethod
    def unit(values: Sequence[Array], if_zero: str) -> Array:
        values, squared, _ = _Arrays.rescale(values, if_zero)
        return np.divide(values, np.sqrt(squared))


# The classes themselves serve, since looking up a class's attribute is the quickest call.
FLOATS = cast("Evaluator[float]", _Floats)
ARRAYS = cast("Evaluator[Array]", _Arrays)


def _sum_of_squares(values: Sequence[Array]) -> Array:
    first, *rest = values
    total = first * first
    for value in rest:
        total += value * value
    return total


def _is_in_safe_range(squared: Array) -> bool:
    return bool(np.minimum.reduce(squared) > _LEAST and np.maximum.reduce(squared) < _MOST)


def cross(a: Sequence[Number], b: Sequence[Number]) -> Sequence[Number]:
    (ax, ay, az), (bx, by, bz) = a, b
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def perpendicular(ops: Evaluator[Number], a: Sequence[Number]) -> Sequence[Number]:
    """a × the axis that it has least of."""
    x, y, z = a
    zero = 0.0 * x
    y_or_z = ops.select(abs(y) <= abs(z), (-z, zero, x), (y, -x, zero))
    return ops.select(abs(x) <= ops.minimum(abs(y), abs(z)), (zero, z, -y), y_or_z)

"""The exponential, the logarithm and real powers, of quaternions of any length."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import overload

from numpy.typing import ArrayLike

from ._arrays import Array, Plain, Quaternion
from ._evaluate.evaluators import Evaluator, Number
from ._evaluate.vectorize import QUATERNION, SCALAR, vectorize
from .axis_angle import direction_and_length

_LOG_2 = math.log(2)


def _from_polar(
    ops: Evaluator[Number], log_length: Number, axis: Sequence[Number], arc: Number
) -> Sequence[Number]:
    (x, y, z), length = axis, ops.exp(log_length)
    sine, cosine = ops.sincos(arc)
    sine = length * sine
    return x * sine, y * sine, z * sine, length * cosine


def _to_polar(
    ops: Evaluator[Number], q: Sequence[Number]
) -> tuple[Number, Sequence[Number], Number]:
    (x, y, z, w), squared, exponent = ops.rescale(q, "a zero quaternion has no logarithm or powers")
    axis, sine = direction_and_length(ops, x, y, z)
    log_length = ops.log(squared) / 2.0
    if exponent is not None:
        log_length += exponent * _LOG_2  # type: ignore[assignment, unused-ignore]
    return log_length, axis, ops.atan2(sine, w)


def _exp(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    x, y, z, w = q
    return _from_polar(ops, w, *direction_and_length(ops, x, y, z))


def _log(ops: Evaluator[Number], q: Sequence[Number]) -> Sequence[Number]:
    log_length, (x, y, z), arc = _to_polar(ops, q)
    return x * arc, y * arc, z * arc, log_length


def _power(ops: Evaluator[Number], q: Sequence[Number], t: Number) -> Sequence[Number]:
    log_length, axis, arc = _to_polar(ops, q)
    return _from_polar(ops, t * log_length, axis, t * arc)


_EXP = vectorize(_exp, (4,), q=QUATERNION)
_LOG = vectorize(_log, (4,), q=QUATERNION)
_POWER = vectorize(_power, (4,), q=QUATERNION, t=SCALAR)


@overload
def exp(q: Plain) -> Quaternion: ...
@overload
def exp(q: ArrayLike) -> Array: ...
def exp(q: ArrayLike) -> Quaternion | Array:
    """eʷ (sin|v| v/|v|, cos|v|), where v is q's vector part. With w = 0, a turn by 2|v| about v."""
    return _EXP(q)


@overload
def log(q: Plain) -> Quaternion: ...
@overload
def log(q: ArrayLike) -> Array: ...
def log(q: ArrayLike) -> Quaternion | Array:
    """The inverse of `exp` whose vector part is at most π long; along x for a negative real q."""
    return _LOG(q)


@overload
def power(q: Plain, t: float) -> Quaternion: ...
@overload
def power(q: ArrayLike, t: ArrayLike) -> Array: ...
def power(q: ArrayLike, t: ArrayLike) -> Quaternion | Array:
    """exp(t log q): t times the turn. With w < 0, that turn is the long way round."""
    return _POWER(q, t)

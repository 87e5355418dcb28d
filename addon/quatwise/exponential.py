"""The exponential, the logarithm and real powers, of quaternions of any length."""

from __future__ import annotations

import math
from typing import Any

from ._arrays import Values
from ._blocks import QUATERNION, SCALAR, driven
from ._components import Number, Numbers
from .axis_angle import split

_LOG_2 = math.log(2)


def _from_polar(on: Any, log_length: Number, axis: Numbers, arc: Number) -> Numbers:
    (x, y, z), length = axis, on.exp(log_length)
    sine, cosine = on.sincos(arc)
    sine = length * sine
    return x * sine, y * sine, z * sine, length * cosine


def _to_polar(on: Any, q: Numbers) -> tuple[Number, Numbers, Number]:
    (x, y, z, w), squared, exponent = on.tame(q, "a zero quaternion has no logarithm or powers")
    axis, sine = split(on, x, y, z)
    log_length = on.log(squared) / 2.0
    return (
        log_length if exponent is None else log_length + exponent * _LOG_2,
        axis,
        on.atan2(sine, w),
    )


def _exp(on: Any, q: Numbers) -> Numbers:
    x, y, z, w = q
    return _from_polar(on, w, *split(on, x, y, z))


def _log(on: Any, q: Numbers) -> Numbers:
    log_length, (x, y, z), arc = _to_polar(on, q)
    return x * arc, y * arc, z * arc, log_length


def _power(on: Any, q: Numbers, t: Number) -> Numbers:
    log_length, axis, arc = _to_polar(on, q)
    return _from_polar(on, t * log_length, axis, t * arc)


_EXP, _LOG = (driven(formula, (4,), q=QUATERNION) for formula in (_exp, _log))
_POWER = driven(_power, (4,), q=QUATERNION, t=SCALAR)


def exp(q: Values) -> Values:
    """eʷ (sin|v| v/|v|, cos|v|), where v is q's vector part. With w = 0, a turn by 2|v| about v."""
    return _EXP(q)


def log(q: Values) -> Values:
    """The inverse of `exp` whose vector part is at most π long; along x for a negative real q."""
    return _LOG(q)


def power(q: Values, t: Values) -> Values:
    """exp(t log q): t times the turn. With w < 0, that turn is the long way round."""
    return _POWER(q, t)

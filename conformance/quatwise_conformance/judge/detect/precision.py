"""Find an implementation's precision from evidence other than the size of its errors.

Otherwise an inaccurate float64 implementation would pass as an accurate float32 one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...spec.reference import Array
from ...transport.protocol import Replies
from .low_precision import LowPrecision

TOLERANCES = {"float64": 1e-12, "float32": 4e-6, None: 4e-6}
FEWEST_DIGITS = 6
# The significant digits that spell any float32 and any float64, and that a float64 always holds.
_FLOAT32_DIGITS, _FLOAT64_DIGITS, _FLOAT64_HOLDS = 9, 17, 15
# To show the nudge below, a reply needs more decimal places than this.
_PLACES_OF_THE_NUDGE = 10
_VALUES_SPELLED = 96

# Two products that differ by less than float32 can hold, in either layout; and a tiny angle.
NUDGE = 1.2345678912e-10
_PAIR = np.array(
    [[0.6 + 0.8 * nudge, 0, 0, 0.8 - 0.6 * nudge, -0.6, 0, 0, 0.8] for nudge in (0, NUDGE)]
)
UNIT_PROBES = np.vstack([_PAIR, [0, 1.2345678912e-25, 0, 1, 0, 0, 0, 1]])
# Scaled up, the difference shows even in six decimal places.
LARGE_PROBES = _PAIR * 1024


class _Spelling(NamedTuple):
    """A value, with the significant digits and the decimal places that it needs."""

    value: float
    digits: int
    places: int


@dataclass(frozen=True)
class Accuracy:
    precision: str | None
    digits: int = _FLOAT64_DIGITS
    # Set if it prints a fixed number of decimal places, as %f does.
    decimals: int | None = None
    low_precision: LowPrecision | None = None

    @property
    def tolerance(self) -> float:
        return TOLERANCES[self.precision]

    @property
    def name(self) -> str | None:
        return (self.low_precision and self.low_precision.name) or self.precision

    @property
    def noise(self) -> float:
        """What its numbers cost a result of size 1, for telling one formula from another."""
        printing = float(self.printing_error(np.ones(1))[0])
        return self.tolerance + printing + (self.low_precision.noise if self.low_precision else 0)

    @property
    def epsilon(self) -> float:
        return float(np.finfo(self.precision or "float32").eps)

    @property
    def smallest_printed(self) -> float:
        return 0.0 if self.decimals is None else 10.0 ** -max(self.decimals, FEWEST_DIGITS)

    @property
    def is_cut_short(self) -> bool:
        return self.digits < (
            _FLOAT64_HOLDS if self.precision == "float64" else _FLOAT32_DIGITS - 1
        )

    def printing_error(self, size: Array) -> Array:
        """What printing may have cost replies of that size. Fewer than six digits buy no more."""
        return 10.0 ** (1 - max(self.digits, FEWEST_DIGITS)) * size + self.smallest_printed

    def for_replies(self, rows: Array) -> Accuracy:
        """Some float64 libraries keep their matrices, say, in float32."""
        return replace(self, precision="float32") if _are_float32(_spellings(rows)) else self


def measure(ordinary: Replies, unit: Replies, large: Replies | None) -> Accuracy:
    """`large` answers LARGE_PROBES, if the implementation multiplies non-unit input as it is."""
    spellings = _spellings(ordinary.rows)
    digits = _most_digits(spellings)
    tiny = np.abs(unit.rows[2])
    decimals = max(
        (spelling.places for spelling in spellings + _spellings(unit.rows)), default=_FLOAT64_DIGITS
    )
    fixed_point = not ((tiny > 0) & (tiny < 1e-20)).any()

    precision: str | None
    if _are_float32(spellings):
        precision = "float32"
    elif _differ(unit.rows) or (large and _differ(large.rows)):
        precision = "float64"
    elif np.isfinite(unit.rows).all() and (
        large or not fixed_point or decimals > _PLACES_OF_THE_NUDGE
    ):
        precision = "float32"  # it could have shown the difference, so it rounded its input
    else:
        precision = "float64" if digits >= _FLOAT32_DIGITS else None
    return Accuracy(precision, digits, decimals if fixed_point else None)


def measure_without_multiply(rows: Array, nudged: Array) -> Accuracy:
    """From replies to any operation, and to the same requests moved by `NUDGE`."""
    spellings = _spellings(rows)
    digits = _most_digits(spellings)
    places = [spelling.places for spelling in spellings]
    # With significant digits, only the few small values have the most decimal places.
    most_have_all_places = bool(places) and places.count(max(places)) > len(places) / 2
    fixed_point = digits < _FLOAT64_HOLDS and most_have_all_places
    loses_the_nudge = digits > _PLACES_OF_THE_NUDGE + 1 and (rows == nudged).mean() > 0.9
    precision = None
    if _are_float32(spellings) or loses_the_nudge:
        precision = "float32"
    elif digits >= _FLOAT32_DIGITS:
        precision = "float64"
    return Accuracy(precision, digits, max(places) if fixed_point else None)


def _differ(rows: Array) -> bool:
    return bool((np.abs(rows[0] - rows[1]) > 0).any())


def _most_digits(spellings: list[_Spelling]) -> int:
    return max((spelling.digits for spelling in spellings), default=_FLOAT64_DIGITS)


def _spellings(rows: Array) -> list[_Spelling]:
    found = []
    for value in rows[np.isfinite(rows) & (rows != 0)][:_VALUES_SPELLED].tolist():
        mantissa, exponent = np.format_float_scientific(abs(value), trim="-").split("e")
        digits = len(mantissa.replace(".", ""))
        found.append(_Spelling(value, digits, digits - 1 - int(exponent)))
    return found


def _are_float32(spellings: list[_Spelling]) -> bool:
    """With under nine digits, any number looks like a printed float32."""
    return any(digits >= _FLOAT32_DIGITS for _, digits, _ in spellings) and all(
        float(f"{float(np.float32(value)):.{digits - 1}e}") == value
        for value, digits, _ in spellings
    )

"""Find an implementation's precision from evidence other than the size of its errors.

Otherwise an inaccurate float64 implementation would pass as an accurate float32 one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...spec.reference import Array
from ...transport.protocol import Replies
from .low_precision import LowPrecision

TOLERANCES = {"float64": 1e-12, "float32": 4e-6, None: 4e-6}
FEWEST_DIGITS = 6

# Two products that differ by less than float32 can hold, in either layout; and a tiny angle.
NUDGE = 1.2345678912e-10
_PAIR = np.array([[0.6 + 0.8 * d, 0, 0, 0.8 - 0.6 * d, -0.6, 0, 0, 0.8] for d in (0, NUDGE)])
UNIT_PROBES = np.vstack([_PAIR, [0, 1.2345678912e-25, 0, 1, 0, 0, 0, 1]])
# Scaled up, the difference shows even in six decimal places.
LARGE_PROBES = _PAIR * 1024


@dataclass(frozen=True)
class Accuracy:
    precision: str | None
    digits: int = 17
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
        return self.digits < (15 if self.precision == "float64" else 8)

    def printing_error(self, size: Array) -> Array:
        """What printing may have cost replies of that size. Fewer than six digits buy no more."""
        return 10.0 ** (1 - max(self.digits, FEWEST_DIGITS)) * size + self.smallest_printed

    def for_replies(self, rows: Array) -> Accuracy:
        """Some float64 libraries keep their matrices, say, in float32."""
        return replace(self, precision="float32") if _are_float32(_spellings(rows)) else self


def measure(ordinary: Replies, unit: Replies, large: Replies | None) -> Accuracy:
    """`large` answers LARGE_PROBES, if the implementation multiplies non-unit input as it is."""
    spellings = _spellings(ordinary.rows)
    digits = max((count for _, count, _ in spellings), default=17)
    tiny = np.abs(unit.rows[2])
    decimals = max((places for *_, places in spellings + _spellings(unit.rows)), default=17)
    fixed_point = not ((tiny > 0) & (tiny < 1e-20)).any()

    precision: str | None
    if _are_float32(spellings):
        precision = "float32"
    elif _differ(unit.rows) or (large and _differ(large.rows)):
        precision = "float64"
    elif np.isfinite(unit.rows).all() and (large or not fixed_point or decimals > 10):
        precision = "float32"  # it could have shown the difference, so it rounded its input
    else:
        precision = "float64" if digits >= 9 else None
    return Accuracy(precision, digits, decimals if fixed_point else None)


def measure_without_multiply(rows: Array, nudged: Array) -> Accuracy:
    """From replies to any operation, and to the same requests moved by `NUDGE`."""
    spellings = _spellings(rows)
    digits = max((count for _, count, _ in spellings), default=17)
    places = [places for *_, places in spellings]
    # With significant digits, only the few small values have the most decimal places.
    fixed_point = digits < 15 and bool(places) and places.count(max(places)) > len(places) / 2
    precision = None
    if _are_float32(spellings) or (digits > 11 and (rows == nudged).mean() > 0.9):
        precision = "float32"
    elif digits >= 9:
        precision = "float64"
    return Accuracy(precision, digits, max(places) if fixed_point else None)


def _differ(rows: Array) -> bool:
    return bool((np.abs(rows[0] - rows[1]) > 0).any())


def _spellings(rows: Array) -> list[tuple[float, int, int]]:
    """Each finite value, with the significant digits and the decimal places that it needs."""
    found = []
    for value in rows[np.isfinite(rows) & (rows != 0)][:96].tolist():
        mantissa, exponent = np.format_float_scientific(abs(value), trim="-").split("e")
        digits = len(mantissa.replace(".", ""))
        found.append((value, digits, digits - 1 - int(exponent)))
    return found


def _are_float32(spellings: list[tuple[float, int, int]]) -> bool:
    """With under nine digits, any number looks like a printed float32."""
    return any(digits >= 9 for _, digits, _ in spellings) and all(
        float(f"{float(np.float32(value)):.{digits - 1}e}") == value
        for value, digits, _ in spellings
    )

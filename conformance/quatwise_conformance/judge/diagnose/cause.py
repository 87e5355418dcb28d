"""What a diagnosis found."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...report import Term
from ...spec.operations.base import ORDINARY
from ...spec.reference import Array
from ..grade import Graded

# With more wrong terms than this it is another formula, and listing them explains nothing.
MOST_TERMS = 12
# What a reply of six digits leaves of a whole number.
_WHOLE_WITHIN = 2e-5


@dataclass(frozen=True)
class Cause:
    message: str
    details: list[str] = field(default_factory=list)
    terms: list[Term] | None = None
    # Conventions that the fault had hidden from detection.
    reveals: dict[str, str] = field(default_factory=dict)
    # Its parts, in words that do not depend on the inputs, by which a baseline knows it again.
    keys: list[str] = field(default_factory=list)
    # For each of some requests and their replies, whether this cause reproduces the reply.
    holds: Callable[[Array, Array], Array] | None = None
    # The regions that it is stated for.
    regions: Sequence[str] = (ORDINARY,)
    # False for a description of the failure that names no cause.
    is_explanation: bool = True

    def explains(self, graded: Graded) -> Array:
        """For each row. A cause that cannot be tried on replies is taken to hold."""
        if self.holds is None:
            return np.ones(len(graded.batch), bool)
        return self.holds(graded.requests, graded.replies.rows)

    @classmethod
    def named(cls, message: str, *details: str, reveals: dict[str, str] | None = None) -> Cause:
        return cls(message, list(details), reveals=reveals or {}, keys=[message])


def coefficient(value: float, noise: float = 0) -> float:
    """A whole number if that is all but rounding."""
    is_whole = abs(value - round(value)) < max(_WHOLE_WITHIN, noise)
    return round(value) if is_whole else float(f"{value:.6g}")


def wrong_term(output: str, term: str, expected: float, actual: float) -> str:
    if actual == 0:
        return f"{output}: the term {signed(expected, term).replace(' ', '')} is missing"
    if expected == 0:
        return f"{output}: the term {signed(actual, term).replace(' ', '')} is extra"
    if actual == -expected:
        signs = ("+", "-") if actual > 0 else ("-", "+")
        return f"{output}: the term {term} has sign {signs[0]}, expected {signs[1]}"
    return f"{output}: the term {term} has the factor {actual:g}, expected {expected:g}"


def signed(factor: float, term: str) -> str:
    size = "" if abs(factor) == 1 else f"{abs(factor):g}*"
    return f"{'+' if factor > 0 else '-'} {size}{term}"


def summary(lines: list[str]) -> tuple[str, list[str]]:
    """A message and its details: a few wrong terms fit in the message, many do not."""
    if len(lines) <= 3:
        return "; ".join(lines), []
    return f"{len(lines)} terms are wrong", list(lines)

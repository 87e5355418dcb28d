"""A claim about wrong replies, and the replies that it is fitted on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....spec.kinds import Quaternion
from ....spec.operations.base import largest
from ....spec.reference import Array, nearer_sign, norm
from .inputs import Inputs

# A formula that is right may still be ill-conditioned at an input or two.
NEARLY_ALL = 0.97
# As a share of it: a fitted factor this close to a simple fraction is that fraction.
_SIMPLE_WITHIN = 2e-4
# What a number loses when a message spells it, and what float64 leaves of a zero.
_SIX_DIGITS, AS_GOOD_AS_ZERO = 1e-5, 1e-13
# Gives the replies that a claim expects. Only a claim about part of a reply looks at the replies.
Model = Callable[[Inputs, Array], Array]


class Relation(NamedTuple):
    message: str
    model: Model
    # Whether it states the very numbers, so that being near them, or the same rotation, is false.
    is_literal: bool = False


@dataclass(frozen=True)
class Sample:
    inputs: Inputs
    replies: Array
    # For each row, how far a model may be from the reply.
    tolerance: Array

    @property
    def ignores_sign(self) -> bool:
        kind = self.inputs.operation.result
        return isinstance(kind, Quaternion) and kind.either_sign

    @property
    def is_unit(self) -> bool:
        return bool(np.median(np.abs(norm(self.replies) - 1) / self.tolerance) < 1)

    def agrees_with(self, predicted: Array) -> Array:
        """For each row. Angles, or an axis and angle, also agree as the same rotation."""
        if self.ignores_sign:
            predicted = nearer_sign(self.replies, predicted)
        is_close = largest(predicted - self.replies) <= self.tolerance
        operation, convention = self.inputs.operation, self.inputs.convention
        if self.ignores_sign or not operation.result.either_sign:
            return is_close
        a, b = (operation.result.decode(rows, convention) for rows in (predicted, self.replies))
        return is_close | (operation.difference(a, b) <= self.tolerance)

    def fits(self, relation: Relation) -> Array:
        """For each row."""
        predicted = relation.model(self.inputs, self.replies)
        if not relation.is_literal:
            return self.agrees_with(predicted)
        if self.ignores_sign:
            predicted = nearer_sign(self.replies, predicted)
        return (
            largest(predicted - self.replies) <= _SIX_DIGITS * largest(predicted) + AS_GOOD_AS_ZERO
        )

    def is_explained_by(self, relation: Relation) -> bool:
        return bool(self.fits(relation).mean() >= NEARLY_ALL)


def simple_number(value: float) -> float:
    """A twelfth or an eighth, where that is all but rounding; else six digits."""
    for denominator in (1, 2, 3, 4, 8, 12):
        nearest = round(value * denominator) / denominator if np.isfinite(value) else value
        if abs(value - nearest) < _SIMPLE_WITHIN * abs(value):
            return float(nearest)
    return float(f"{value:.6g}")

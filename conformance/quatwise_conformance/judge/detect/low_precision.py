"""Recognise numbers that are coarser than float32, and the cases that they cannot hold.

This buys no tolerance. It keeps an overflow or an ill-posed case from hiding the real errors.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...cases.loader import Batch
from ...spec import reference
from ...spec.convention import conventions
from ...spec.operations import MULTIPLY
from ...spec.reference import Array

_FLOAT32_NOISE, _MOST_NOISE = 4e-6, 0.03
# Ordinary inputs turn a result by a few times their own rounding.
_MOST_SENSITIVITY = 24
# The square of a shorter length has lost most of its digits.
_SHORTEST = 0.2
# Sums of float32 products fall on a grid too, so noise of this size would pass for fixed-point.
_FLOAT32_SUMS = (2**-26, 2**-21)
# A grid explains the noise if its step is not much finer, and the replies lie this close to it.
_FINEST_GRID, _ON_THE_GRID = 1 / 16, 0.05
_LONGEST_FLOAT16 = 128


@dataclass(frozen=True)
class LowPrecision:
    # "float16", "fixed-point", or None for a format that we cannot name.
    name: str | None
    # The rounding error of a product of unit quaternions.
    noise: float
    # The greatest length whose square it should still hold.
    longest: float

    def cannot_hold(self, batch: Batch) -> Array:
        operation = batch.operation
        lengths = np.array([reference.norm(values) for values in batch.arguments])
        if operation.takes_any_length:
            lengths = np.vstack([lengths, operation.magnitude(*batch.arguments)])
            outside = (lengths > self.longest) | ((lengths > 0) & (lengths < _SHORTEST))
        else:  # an angle is never squared
            outside = lengths > max(self.longest**2, 4)
        return outside.any(axis=0) | self._too_sensitive(batch)

    def _too_sensitive(self, batch: Batch) -> Array:
        """Where rounding the input alone would change the right answer a great deal."""
        operation, rows = batch.operation, np.hstack(batch.arguments)
        right = operation.reference(*batch.arguments)
        # Zeros are held exactly.
        step = np.where(rows == 0, 0, self.noise * np.maximum(np.abs(rows), 1))
        sensitive = np.zeros(len(batch), bool)
        for nudge in np.random.RandomState(0).uniform(-1, 1, (4, rows.shape[1])):
            for moved in (rows + step * nudge, rows - step * nudge):
                shift = operation.angle(right, operation.reference(*operation.split(moved)))
                sensitive |= shift > _MOST_SENSITIVITY * self.noise
        return sensitive


def measure(requests: Array, products: Array) -> LowPrecision | None:
    """From replies to ordinary products. One right component is enough, so a fault may be there."""
    right = [
        MULTIPLY.result.encode(
            reference.multiply(*MULTIPLY.decode(requests, convention)), convention
        )
        for convention in conventions(MULTIPLY.choices)
    ]
    noise = float(np.abs(np.abs(right) - np.abs(products)).max(axis=1).min())
    if not noise < _MOST_NOISE or _FLOAT32_SUMS[0] < noise < _FLOAT32_SUMS[1]:
        return None
    for bits in range(4, 33):
        steps = products * 2.0**bits
        if 2.0**-bits > _FINEST_GRID * noise and np.abs(steps - steps.round()).max() < _ON_THE_GRID:
            return LowPrecision("fixed-point", noise, _longest_in_fixed_point(bits))
    if noise < _FLOAT32_NOISE:
        return None
    is_half = np.allclose(products.astype(np.float16), products, rtol=0, atol=1e-6)
    return LowPrecision("float16" if is_half else None, noise, _LONGEST_FLOAT16)


def _longest_in_fixed_point(fraction_bits: int) -> float:
    """For the smallest word that has room for them and a sign. The limit itself still fits."""
    word = next(size for size in (16, 32, 64) if fraction_bits < size)
    whole_bits = word - fraction_bits - 1
    return 1.001 * 2 ** (whole_bits // 2)

"""Likely offsets between two clocks, from how fast the body turns.

That speed is the same in every convention, so it can be compared before anything else is known.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..._arrays import Array
from .motion import Motion, turned

LEAST_OVERLAP, FEWEST_PAIRS = 0.2, 5
_MOST_CELLS = 2**16
# Room in the transform for a part that is read at a slower rate.
_ROOM_FOR_DRIFT = 1.1
_MOST_CORRELATION = 0.9999
# A stride is at most so many cells, and fits so many times into the motion.
_LONGEST_STRIDE, _FEWEST_STRIDES = 64, 32
# Twice the time turns pure motion twice as far, and pure noise no further.
_MOSTLY_MOTION = 1.7
# Among enough speeds, one of so many times their 85th percentile is an outlier's spike.
_FEWEST_FOR_SPIKES, _SPIKE = 20, 3


def likeness(a: Motion, b: Motion) -> float:
    return max((score for score, _ in Comparison(a, b).peaks(a, 1)), default=0)


class Comparison:
    """Of any part of one motion, at any rate, with the whole of another."""

    def __init__(self, sparse: Motion, dense: Motion) -> None:
        self.dense, self.longest = dense, sparse.duration
        self.cell = max(sparse.step, dense.step, (sparse.duration + dense.duration) / _MOST_CELLS)
        grids = (self._on_the_grid(motion, 1) for motion in (sparse, dense))
        self.stride = max(_stride(q[is_covered]) for q, is_covered in grids)

    def _on_the_grid(self, motion: Motion, rate: float) -> tuple[Array, Array]:
        return motion.at(np.arange(motion.seconds[0], motion.seconds[-1], self.cell / rate))

    @cached_property
    def _dense_spectra(self) -> tuple[Array, int, list[Array]]:
        speeds, known = _speeds(*self._on_the_grid(self.dense, 1), self.stride)
        size = 1 << int(len(speeds) + _ROOM_FOR_DRIFT * self.longest / self.cell + 2).bit_length()
        return known, size, _spectra(speeds, known, size)

    def peaks(self, part: Motion, count: int, rate: float = 1) -> list[tuple[float, float]]:
        """A score for each of the best agreements, and the offset to add to rate × its time."""
        speeds, known = _speeds(*self._on_the_grid(part, rate), self.stride)
        dense_known, size, other = self._dense_spectra
        if (fewest := min(known.sum(), dense_known.sum())) < FEWEST_PAIRS:
            return []
        spectra = _spectra(speeds, known, size)

        def summed(i: int, j: int) -> Array:
            """Of xⁱ yʲ over the overlap, for each shift."""
            return np.fft.irfft(spectra[i].conj() * other[j], size)

        overlap = np.maximum(summed(0, 0), 1)
        sum_x, sum_y = summed(1, 0), summed(0, 1)
        spreads = (summed(2, 0) - sum_x**2 / overlap) * (summed(0, 2) - sum_y**2 / overlap)
        correlation = (summed(1, 1) - sum_x * sum_y / overlap) / np.sqrt(np.maximum(spreads, 1e-18))
        scores = np.arctanh(np.clip(correlation, 0, _MOST_CORRELATION)) * np.sqrt(overlap)
        scores[overlap < max(LEAST_OVERLAP * fewest, FEWEST_PAIRS)] = 0
        peaks = np.flatnonzero((scores > np.roll(scores, 1)) & (scores >= np.roll(scores, -1)))
        peaks = peaks[np.argsort(-scores[peaks])[:count]]
        shifts = np.where(peaks > len(dense_known), peaks - size, peaks)
        offsets = self.dense.seconds[0] - rate * part.seconds[0] + shifts * self.cell
        return list(zip(scores[peaks].tolist(), offsets.tolist(), strict=True))


def _spectra(speeds: Array, known: Array, size: int) -> list[Array]:
    return [np.fft.rfft(values, size) for values in (known, speeds, speeds**2)]


def _stride(q: Array) -> int:
    """The shortest over which motion outweighs noise."""
    stride = 1
    while _FEWEST_STRIDES * stride < len(q) and stride < _LONGEST_STRIDE:
        once, twice = (np.percentile(turned(q, cells), 75) for cells in (stride, 2 * stride))
        if twice > _MOSTLY_MOTION * once:
            break
        stride *= 2
    return stride


def _speeds(q: Array, is_covered: Array, stride: int) -> tuple[Array, Array]:
    speeds, known = turned(q, stride), is_covered[stride:] & is_covered[:-stride]
    if known.sum() > _FEWEST_FOR_SPIKES:  # one would outweigh all else
        known &= speeds <= _SPIKE * np.percentile(speeds[known], 85) + 1e-6
    return speeds * known, known.astype(float)

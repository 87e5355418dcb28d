"""How uncertain a fit is. Drift is not independent noise, so misses are judged by frequency.

A slow error can pass for a scale or a lever arm, however many rows show it. So the misses are split
into cosine waves, in which a random walk is independent too, and each gets a noise level.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array
from .model import DAMPING, Fit, damped_inverse

# Fewer rows cannot show drift, and are taken as independent.
FEWEST_OF_A_SERIES = 30
_FIRST_OCTAVE, _SLOW_WAVES = 6, 24
# The mean of a random walk is as loud as a wave of this number would be.
_WAVE_OF_THE_MEAN = math.sqrt(3) / math.pi
# χ² that chance exceeds once in 500 times, for one to six quantities.
_RARE = (9.5, 12.4, 14.8, 16.9, 18.9, 20.8)
# The slow noise of a series is known by about so many numbers, however long it is.
_FREEDOM_OF_A_SERIES = 30
# Of a wave's three degrees of freedom, the fit leaves at least this.
_LEAST_FREEDOM = 1e-3
# How loud a walk may be beside white noise, in the first wave: from not at all to nearly alone.
_WALK_LEVELS = np.append(0, np.geomspace(0.5, 1e4, 20))


@dataclass(frozen=True)
class Precision:
    # Of the unknowns, and then of any further one.
    covariance: Array
    independent_rows: float
    # How many numbers the noise is known by.
    freedom: float

    def deviation(self, index: int) -> float:
        return math.sqrt(self.covariance[index, index])

    def stands_clear(
        self, values: ArrayLike, covariance: ArrayLike, rare: float | None = None
    ) -> bool:
        """Whether noise would hardly give such values. It is an F test, in closed form."""
        values = np.atleast_1d(values)
        distance = float(values @ damped_inverse(np.atleast_2d(covariance)) @ values)
        rare = rare or _RARE[len(values) - 1]
        return distance > self.freedom * math.expm1(rare / (self.freedom - 1))


def precision_of(fit: Fit, further_slopes: list[Array] | None = None) -> Precision:
    """`further_slopes` has each block's slopes for one more unknown."""
    free, slopes = fit.problem.free, [block.slopes for block in fit.blocks]
    if further_slopes:
        free = np.block([[free, np.zeros((len(free), 1))], [np.zeros((1, free.shape[1])), 1]])
        slopes = [np.dstack(pair) for pair in zip(slopes, further_slopes, strict=True)]
    waves = [
        math.sqrt(weight) * _cosine_waves(np.dstack([block.misses, block_slopes @ free]))
        for weight, block, block_slopes in zip(fit.weights, fit.blocks, slopes, strict=True)
    ]
    terms = np.vstack([block_waves[:, :, 1:].reshape(3 * fit.rows, -1) for block_waves in waves])
    information = terms.T @ terms
    inverse = damped_inverse(information)
    # The fit takes up some of each wave, which then shows less than its noise.
    leverages = ((terms @ inverse) * terms).sum(axis=1).reshape(len(waves), fit.rows, 3).sum(axis=2)
    levels = np.empty((len(waves), fit.rows))
    for index, block in enumerate(fit.blocks):
        squares = (waves[index][:, :, 0] ** 2).sum(axis=1)
        freedoms = np.maximum(3 - leverages[index], _LEAST_FREEDOM)
        levels[index] = _levels(squares, freedoms) + fit.weights[index] * block.least_noise**2
    scatter = (terms.T * np.repeat(levels.ravel(), 3)) @ terms
    scatter += DAMPING * np.diag(np.diag(information))
    # 1 for white noise, and the less, the more a few slow waves outweigh the rest.
    flatness = (levels[:, 1:].mean(axis=1) ** 2 / (levels[:, 1:] ** 2).mean(axis=1)).min()
    freedom = _FREEDOM_OF_A_SERIES if fit.rows >= FEWEST_OF_A_SERIES else max(3 * fit.rows - 7, 4)
    covariance = free @ inverse @ scatter @ inverse @ free.T
    return Precision(covariance, max(fit.rows * flatness, min(fit.rows, _FIRST_OCTAVE)), freedom)


def _cosine_waves(rows: Array) -> Array:
    """The orthonormal discrete cosine transform, along the first axis."""
    count = len(rows)
    spectrum = np.fft.rfft(np.concatenate([rows, rows[::-1]]), axis=0)[:count]
    factors = np.exp(-0.5j * np.pi * np.arange(count) / count) / math.sqrt(2 * count)
    factors[0] /= math.sqrt(2)
    return (spectrum * factors[:, None, None]).real


def _levels(squares: Array, freedoms: Array) -> Array:
    """The variance of each wave: its octave's. The slowest follow white noise plus a walk."""
    count = len(squares)
    levels = np.full(count, squares.sum() / freedoms.sum())
    if count < FEWEST_OF_A_SERIES or not levels[0]:
        return levels
    edges = _FIRST_OCTAVE * 2 ** np.arange(int(math.log2(count / _FIRST_OCTAVE)))
    for first, last in pairwise([*edges, count]):
        levels[first:last] = squares[first:last].sum() / freedoms[first:last].sum()
    numbers = np.append(_WAVE_OF_THE_MEAN, np.arange(1, _SLOW_WAVES))
    # Of spectra from flat to that of a pure walk, the likeliest.
    shapes = 1 + _WALK_LEVELS[:, None] / numbers**2
    slow_squares, slow_freedoms = squares[:_SLOW_WAVES], freedoms[:_SLOW_WAVES]
    sizes = (slow_squares / shapes).sum(axis=1) / slow_freedoms.sum() + 1e-300
    best = int(np.argmin(np.log(sizes[:, None] * shapes) @ slow_freedoms))
    levels[:_FIRST_OCTAVE] = np.maximum(sizes[best] * shapes[best, :_FIRST_OCTAVE], levels[-1])
    return levels

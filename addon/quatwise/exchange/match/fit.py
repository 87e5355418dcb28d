"""Fit b = ± M a, for unit quaternions in any order and with any signs.

Every orthogonal M is l · a · r or l · a⁻¹ · r. The score of any M is the mean of (b · M a)², which
needs only the data's fourth moments, so nothing here grows with the number of pairs.
"""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Array, evenly_at_most, exact_quarter_turns
from ...algebra import multiply

CONJUGATE = np.array([-1.0, -1.0, -1.0, 1.0])
_ROUNDS, _NEWTON_STEPS, _ENOUGH_PAIRS = 5, 30, 2000
# Answers that stay closer than this count as one.
_DISTINCT_COSINE = np.cos(np.radians(15))
# The nearness of two conversions that are the same, but for rounding.
IDENTICAL = 4 - 1e-9
# A fit that ignores outliers is made again so many times, on this percentage of the pairs.
_TRIMMING_ROUNDS, _BETTER_HALF = 4, 55
# Newton's method: the least curvature to divide by, the gain at which to stop, the longest step.
_LEAST_STIFFNESS, _CONVERGED, _LONGEST_STEP = 1e-12, 1e-17, 0.3


@functools.cache
def _basis() -> Array:
    """[i, j] is the matrix of a ↦ eᵢ a eⱼ. The sixteen are orthogonal, each of norm 2."""
    e = np.eye(4)
    return multiply(multiply(e[:, None, None], e), e[:, None]).swapaxes(-1, -2)


@functools.cache
def cube() -> Array:
    """The 24 rotations that quarter turns make, with the identity first."""
    rows = [row for row in itertools.product((0, 1, -1), repeat=4) if row.count(0) in (0, 2, 3)]
    # Of q and −q, keep the one whose first nonzero number is positive.
    kept = np.array([row for row in rows if row > (0, 0, 0, 0)], float)
    return kept / np.linalg.norm(kept, axis=1, keepdims=True)


@dataclass(frozen=True)
class Turns:
    left: Array
    right: Array
    inverse: bool

    @property
    def matrix(self) -> Array:
        matrix = np.einsum("i,j,ijrc->rc", self.left, self.right, _basis())
        return matrix * CONJUGATE if self.inverse else matrix

    @classmethod
    def from_matrix(cls, matrix: Array) -> Turns:
        """Each turn with w ≥ 0, which may negate the matrix."""
        inverse = bool(np.linalg.det(matrix) < 0)
        outer = np.einsum("rc,ijrc->ij", matrix * CONJUGATE if inverse else matrix, _basis())
        lefts, _, rights = np.linalg.svd(outer)
        left, right = (q * np.copysign(1, q[3]) for q in (lefts[:, 0], rights[0]))
        return cls(left, right, inverse)


@functools.cache
def quarter_turns() -> Array:
    """The 1,152 matrices with quarter turns on either side. The 192 reorderings come first."""
    plain = np.einsum("ai,bj,ijrc->abrc", cube(), cube(), _basis()).reshape(-1, 4, 4)
    every = np.concatenate([plain, plain * CONJUGATE])
    every = exact_quarter_turns(every) + 0.0
    return every[np.argsort(np.count_nonzero(every, axis=(1, 2)), kind="stable")]


def nearness(a: Array, b: Array) -> float:
    """Of two conversions, whatever their signs: 4 if they are the same, and less as they part."""
    return float(abs(np.vdot(a, b)))


def nearness_of_each(matrices: Array, matrix: Array) -> Array:
    return np.abs(np.einsum("nrc,rc->n", matrices, matrix))


def nearest_quarter_turns(matrix: Array) -> Array:
    return quarter_turns()[nearness_of_each(quarter_turns(), matrix).argmax()]


def is_of_quarter_turns(matrix: Array) -> bool:
    """Exactly so: it was chosen from them, and not fitted."""
    return math.isclose(nearness(nearest_quarter_turns(matrix), matrix), 4, rel_tol=2.5e-13)


def moments(a: Array, b: Array) -> Array:
    products = (b[:, :, None] * a[:, None, :]).reshape(-1, 16)
    return products.T @ products / len(a)


def errors_of(matrices: Array, data: Array) -> Array:
    """In radians, for each matrix; the root mean square, where errors are small."""
    flat = matrices.reshape(-1, 16)
    return _radians(((flat @ data) * flat).sum(axis=1))


def _radians(scores: Array) -> Array:
    return 2 * np.arcsin(np.sqrt(np.clip(1 - scores, 0, 1)))


def spread(q: Array) -> float:
    """How far the rotations lie from their mean, as a root mean square."""
    return float(_radians(np.linalg.eigvalsh(q.T @ q / len(q))[-1]))


def misses(matrix: Array, a: Array, b: Array) -> Array:
    """The angle between each converted a and its b."""
    converted = a @ matrix.T
    apart, together = (np.linalg.norm(converted + sign * b, axis=1) for sign in (-1, 1))
    return 4 * np.arctan2(np.minimum(apart, together), np.maximum(apart, together))


@dataclass(frozen=True)
class FreeFit:
    matrix: Array
    error: float
    # The mean square error grows by this times the square of a move, in the weakest direction.
    stiffness: float
    # The error of the best fit that is far from this one, with the inverse or without.
    runner_up: float


class _BestTurns(NamedTuple):
    matrix: Array
    error: float
    stiffness: float
    # Where the search ended from each of its starts.
    local_bests: Array


def free_fit(data: Array) -> FreeFit:
    found = [_best_turns(data, inverse) for inverse in (False, True)]
    best, rival = sorted(found, key=lambda turns: turns.error)
    is_far = nearness_of_each(best.local_bests, best.matrix) < 4 * _DISTINCT_COSINE
    runner_up = errors_of(best.local_bests[is_far], data).min(initial=rival.error)
    return FreeFit(best.matrix, best.error, best.stiffness, float(runner_up))


def least_errors(data: Array) -> list[float]:
    """Of the best free fit without the inverse, and with it."""
    return [_best_turns(data, inverse).error for inverse in (False, True)]


def robust_matrix(a: Array, b: Array) -> Array:
    """A free fit that outliers do not pull aside."""
    some = evenly_at_most(_ENOUGH_PAIRS, len(a))
    a, b = a[some], b[some]
    kept = np.ones(len(a), bool)
    for _ in range(_TRIMMING_ROUNDS):
        matrix = free_fit(moments(a[kept], b[kept])).matrix
        miss = misses(matrix, a, b)
        kept = miss <= np.percentile(miss, _BETTER_HALF)
    return matrix


def _best_turns(data: Array, inverse: bool) -> _BestTurns:
    basis = _basis() * CONJUGATE if inverse else _basis()
    flat = basis.reshape(16, 16)
    form = (flat @ data @ flat.T).reshape(4, 4, 4, 4)
    # For a fixed turn on one side, the best one on the other is an eigenvector.
    by_sides = form.transpose(0, 2, 1, 3).reshape(16, 16)
    rights = cube()
    for _ in range(_ROUNDS):
        lefts = _leading(rights, by_sides.T)
        rights = _leading(lefts, by_sides)
    matrices = np.einsum("ni,nj,ijrc->nrc", lefts, rights, basis)
    best = errors_of(matrices, data).argmin()
    left, right, stiffness = _polished(form, lefts[best], rights[best])
    matrix = Turns(left, right, inverse).matrix
    return _BestTurns(matrix, float(errors_of(matrix, data)[0]), stiffness, matrices)


def _leading(fixed: Array, by_sides: Array) -> Array:
    squares = (fixed[:, :, None] * fixed[:, None, :]).reshape(-1, 16)
    return np.linalg.eigh((squares @ by_sides).reshape(-1, 4, 4))[1][:, :, -1]


def _polished(form: Array, left: Array, right: Array) -> tuple[Array, Array, float]:
    """Newton's method, since taking turns crawls where the motion is nearly about one axis."""
    products = _basis()[:, 3]  # [i] is the matrix of a ↦ eᵢ a
    for _ in range(_NEWTON_STEPS):
        # In these axes both turns are the identity, (0, 0, 0, 1).
        axes = products @ left, products @ right
        change = np.einsum("ai,bj->abij", *axes).reshape(16, 16)
        local = (change @ form.reshape(16, 16) @ change.T).reshape(4, 4, 4, 4)
        slope = np.concatenate([local[3, 3, :3, 3], local[3, 3, 3, :3]])
        curvature = local[3, 3, 3, 3] * np.eye(6)
        curvature[:3, :3] -= local[:3, 3, :3, 3]
        curvature[3:, 3:] -= local[3, :3, 3, :3]
        curvature[3:, :3] -= (local[:3, 3, 3, :3] + local[3, 3, :3, :3]).T
        stiffness, directions = np.linalg.eigh(curvature, "L")
        step = directions @ (directions.T @ slope / np.maximum(np.abs(stiffness), _LEAST_STIFFNESS))
        if slope @ step < _CONVERGED:
            break
        step /= max(np.linalg.norm(step) / _LONGEST_STEP, 1)
        left, right = np.append(step[:3], 1) @ axes[0], np.append(step[3:], 1) @ axes[1]
        left, right = left / np.linalg.norm(left), right / np.linalg.norm(right)
    return left, right, max(float(stiffness[0]), 0)

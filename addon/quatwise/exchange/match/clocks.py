"""Find the offset between two tracks' clocks.

How far a body turns in a given time is the same in every convention, so that is what is compared
first. The fit itself then chooses among the likely offsets, and refines the best.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._arrays import Array, dot
from . import fit

# A step longer than this many usual ones is a gap, and nothing is made up inside it.
_GAP = 3.5
_LEAST_OVERLAP, _FEWEST_PAIRS = 0.2, 5
_CANDIDATES, _SAMPLES, _MOST_CELLS = 6, 400, 2**16


@dataclass(frozen=True)
class Motion:
    seconds: Array
    # Unit quaternions, in any order.
    rotations: Array

    @cached_property
    def step(self) -> float:
        return float(np.median(np.diff(self.seconds)))

    def around(self, times: Array) -> tuple[Array, Array, Array]:
        """For each time: the row before it, its share of the way on, and whether it is covered."""
        rows = np.clip(
            np.searchsorted(self.seconds, times, side="right") - 1, 0, len(self.seconds) - 2
        )
        widths = self.seconds[rows + 1] - self.seconds[rows]
        shares = (times - self.seconds[rows]) / widths
        is_on_a_row = np.minimum(np.abs(shares), np.abs(shares - 1)) * widths < 1e-3 * self.step
        return (
            rows,
            shares[:, None],
            is_on_a_row | ((shares >= 0) & (shares <= 1) & (widths <= _GAP * self.step)),
        )

    def at(self, times: Array) -> tuple[Array, Array]:
        """The rotations, and which of them are covered."""
        rows, shares, is_covered = self.around(times)
        before, after = self.rotations[rows], self.rotations[rows + 1]
        shares = np.clip(shares, 0, 1)
        q = before * (1 - shares) + after * np.copysign(shares, dot(before, after))
        return q / np.sqrt(dot(q, q)), is_covered


@dataclass(frozen=True)
class Offset:
    # To add to the sparse track's time.
    seconds: float
    # The error of the fit, against how much the overlap moves.
    cost: float
    matrix: Array


def likeness(sparse: Motion, dense: Motion) -> float:
    return max((score for score, _ in _peaks(sparse, dense)), default=0)


def find(sparse: Motion, dense: Motion, same_clock: float) -> tuple[Offset, Offset | None] | None:
    """The best offset, and the next best that is far from it. `same_clock` is the one to prefer."""
    reach = max(_cell(sparse, dense), sparse.step)
    starts = [offset for _, offset in _peaks(sparse, dense)]
    rough = sorted((_tried(sparse, dense, offset) for offset in starts), key=lambda own: own.cost)
    found = [
        _refined(sparse, dense, own.seconds, 2 * reach)
        for own in rough[:3]
        if own.cost < 8 * rough[0].cost + 0.05
    ]
    plain = _tried(sparse, dense, same_clock)
    if plain.cost < math.inf:
        found.append(_refined(sparse, dense, same_clock, 2 * reach))
    if not (
        found := sorted((own for own in found if own.cost < math.inf), key=lambda own: own.cost)
    ):
        return None
    best = plain if plain.cost <= 1.01 * found[0].cost + 1e-6 else found[0]
    return best, next((own for own in found if abs(own.seconds - best.seconds) > 4 * reach), None)


def _cell(a: Motion, b: Motion) -> float:
    return max(a.step, b.step, float(np.ptp(a.seconds) + np.ptp(b.seconds)) / _MOST_CELLS)


def _peaks(sparse: Motion, dense: Motion) -> list[tuple[float, float]]:
    """A score and an offset for each of the best agreements in speed."""
    cell = _cell(sparse, dense)
    grids = [m.at(np.arange(m.seconds[0], m.seconds[-1], cell)) for m in (sparse, dense)]
    stride = max(_stride(q[is_covered]) for q, is_covered in grids)
    (x, x_known), (y, y_known) = (_speeds(*grid, stride) for grid in grids)
    if min(x_known.sum(), y_known.sum()) < _FEWEST_PAIRS:
        return []
    size = 1 << (len(x) + len(y)).bit_length()
    own, other = (
        [np.fft.rfft(v, size) for v in (k, s, s * s)] for s, k in ((x, x_known), (y, y_known))
    )

    def summed(i: int, j: int) -> Array:
        """Of xⁱ yʲ over the overlap, for each shift."""
        return np.fft.irfft(own[i].conj() * other[j], size)

    count = np.maximum(summed(0, 0), 1)
    sum_x, sum_y = summed(1, 0), summed(0, 1)
    spreads = (summed(2, 0) - sum_x**2 / count) * (summed(0, 2) - sum_y**2 / count)
    correlation = (summed(1, 1) - sum_x * sum_y / count) / np.sqrt(np.maximum(spreads, 1e-18))
    scores = np.arctanh(np.clip(correlation, 0, 0.9999)) * np.sqrt(count)
    scores[count < max(_LEAST_OVERLAP * min(x_known.sum(), y_known.sum()), _FEWEST_PAIRS)] = 0
    peaks = np.flatnonzero((scores > np.roll(scores, 1)) & (scores >= np.roll(scores, -1)))
    peaks = peaks[np.argsort(-scores[peaks])[:_CANDIDATES]]
    shifts = np.where(peaks > len(y), peaks - size, peaks)
    return list(
        zip(
            scores[peaks].tolist(),
            (dense.seconds[0] - sparse.seconds[0] + shifts * cell).tolist(),
            strict=True,
        )
    )


def _turned(q: Array, stride: int) -> Array:
    return 2 * np.arccos(np.minimum(np.abs(dot(q[stride:], q[:-stride])[:, 0]), 1))


def _stride(q: Array) -> int:
    """The shortest over which motion outweighs noise, so that twice the time turns twice as far."""
    stride = 1
    while 32 * stride < len(q) and stride < 64:
        if np.percentile(_turned(q, 2 * stride), 75) > 1.7 * np.percentile(_turned(q, stride), 75):
            break
        stride *= 2
    return stride


def _speeds(q: Array, is_covered: Array, stride: int) -> tuple[Array, Array]:
    speeds, known = _turned(q, stride), is_covered[stride:] & is_covered[:-stride]
    if known.sum() > 20:  # an outlier makes a spike, which would outweigh all else
        known &= speeds <= 3 * np.percentile(speeds[known], 85) + 1e-6
    return speeds * known, known.astype(float)


def _tried(sparse: Motion, dense: Motion, offset: float) -> Offset:
    first, last = np.searchsorted(sparse.seconds + offset, dense.seconds[[0, -1]] + (-1e-9, 1e-9))
    rows = np.arange(first, last)[:: max((last - first) // _SAMPLES, 1)]
    b, is_covered = dense.at(sparse.seconds[rows] + offset)
    a, b = sparse.rotations[rows][is_covered], b[is_covered]
    shorter = min(np.ptp(sparse.seconds), np.ptp(dense.seconds))
    if (
        len(a) < min(_FEWEST_PAIRS, len(sparse.seconds))
        or np.ptp(sparse.seconds[rows]) < _LEAST_OVERLAP * shorter / 2
    ):
        return Offset(offset, math.inf, np.eye(4))
    matrix = fit.free(fit.moments(a, b)).matrix
    miss = fit.misses(matrix, a, b)
    if not (is_usual := miss <= 5 * np.median(miss)).all():
        matrix = fit.free(fit.moments(a[is_usual], b[is_usual])).matrix
        miss = fit.misses(matrix, a, b)
    usual = np.minimum(miss, 5 * np.median(miss))
    return Offset(
        offset, float(np.sqrt(np.mean(usual**2))) / max(fit.spread(b[is_usual]), 1e-3), matrix
    )


def _refined(sparse: Motion, dense: Motion, offset: float, reach: float) -> Offset:
    """Go downhill by parabolas, on ever finer steps. The square of the cost is close to one."""
    best = _tried(sparse, dense, offset)
    for _ in range(8):
        before, after = (_tried(sparse, dense, best.seconds + sign * reach) for sign in (-1, 1))
        low, middle, high = (own.cost**2 for own in (before, best, after))
        options = [best, before, after]
        if math.isfinite(low + high) and low + high > 2 * middle:
            move = np.clip((low - high) / (2 * (low + high - 2 * middle)), -8, 8)
            options.append(_tried(sparse, dense, best.seconds + move * reach))
        last, best = best, min(options, key=lambda own: own.cost)
        if abs(best.seconds - last.seconds) < reach / 2:
            if reach < dense.step / 4:
                break
            reach /= 6
    return best

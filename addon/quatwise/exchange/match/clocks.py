"""Find how two tracks' clocks differ: `speeds` proposes, and the fit of the rotations decides."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter, itemgetter

import numpy as np

from ..._arrays import Array, dot
from . import fit
from .motion import Motion
from .speeds import FEWEST_PAIRS, LEAST_OVERLAP, Comparison

_CANDIDATES, _MOST_REFINED, _SAMPLES = 24, 20, 400
# Rates are tried up to this far from 1, and a fit may then take them a little further.
_MOST_DRIFT, _MOST_FITTED_DRIFT, _RATES_TO_TRY = 0.055, 0.066, 23
# A fit that leaves more of the motion unexplained may be missing a rate.
GOOD_COST = 0.04
# One that leaves less, or that has fewer rows, has no use for a rate.
_PERFECT_COST, _FEWEST_FOR_A_RATE = 1e-4, 40
# A rate must cut the cost to this share, and move the clock by this share of a step.
_GAIN_OF_A_RATE, _LEAST_DRIFT = 0.75, 0.2
# What interpolating between rows may add, at one offset and not at another.
_INTERPOLATION_COST = 0.01
# One clock for both tracks is preferred while it costs no more than this factor, and rounding.
_SAME_CLOCK_FAVOUR, _ROUNDING = 1.01, 1e-6
# A start is refined if it costs less than this factor of the best, plus what a rough offset adds.
_WORTH_REFINING, _ROUGH_PEAK_COST, _ROUGH_PERIOD_COST = 4, 0.1, 0.15
_PEAKS_OF_A_PERIOD, _PERIODS_TRIED = 25, 16
# In units of the search's reach: overlaps that count as equally long, and half of a short part.
_SAME_OVERLAP, _SHORT_PART = 20, 400
_PARTS_WIDENED, _WIDENING = 4, 3.0
# A pair counts for no more than so many times the usual miss.
_OUTLIER = 4
# In radians: a smaller motion is taken as this large, so that noise does not pass for a fit.
_LEAST_SPREAD = 1e-3
# Refining ends when a step leaves this share of the cost.
_MOST_STEPS, _CONVERGED = 20, 0.9995
# The six ways in which an orthogonal 4×4 matrix can change a little.
_SMALL_TURNS = np.array(
    [np.outer(a, b) - np.outer(b, a) for a, b in itertools.combinations(np.eye(4), 2)]
)


@dataclass(frozen=True)
class Clock:
    """The dense track's time is rate × the sparse one's + offset."""

    offset: float
    rate: float = 1
    # The error of the fit, against how much the overlap moves.
    cost: float = math.inf
    matrix: Array = field(default_factory=lambda: np.eye(4))
    # How long the tracks overlap.
    seconds: float = 0

    def __call__(self, times: Array) -> Array:
        return self.rate * times + self.offset


_cost = attrgetter("cost")


def find(sparse: Motion, dense: Motion, same_clock: float) -> list[Clock]:
    """The best, then any others that fit about as well. `same_clock` is the offset to prefer."""
    search = _Search(sparse, dense)
    offsets = [offset for _, offset in search.speeds.peaks(sparse, _CANDIDATES)]
    offsets += [same_clock, dense.seconds[0] - sparse.seconds[0]]
    clocks = search.best_of([Clock(offset) for offset in offsets], may_drift=False)
    if not clocks:
        return []
    if len(sparse.seconds) > _FEWEST_FOR_A_RATE and clocks[0].cost > _PERFECT_COST:
        clocks = search.with_a_rate(clocks) or clocks
    clocks = sorted([*clocks, *search.a_period_away(clocks[0])], key=_cost)
    plain = search.tried(Clock(same_clock))
    if plain.cost <= _SAME_CLOCK_FAVOUR * clocks[0].cost + _ROUNDING:
        clocks.insert(0, plain)
    most_cost = 2 * clocks[0].cost + _INTERPOLATION_COST
    alike = [clock for clock in search.distinct(clocks) if clock.cost < most_cost]

    def preference(clock: Clock) -> tuple[bool, int]:
        """A short overlap is easily fitted, so among equals the longest comes first."""
        return clock is not plain, -round(clock.seconds / search.reach / _SAME_OVERLAP)

    return sorted(alike, key=preference)


class _Search:
    def __init__(self, sparse: Motion, dense: Motion) -> None:
        self.sparse, self.dense, self.speeds = sparse, dense, Comparison(sparse, dense)

    @cached_property
    def reach(self) -> float:
        """The shortest time over which the motion can be told from noise."""
        return self.speeds.cell * self.speeds.stride

    def best_of(self, starts: list[Clock], may_drift: bool) -> list[Clock]:
        rough = sorted(map(self.tried, starts), key=_cost)
        most_cost = _WORTH_REFINING * rough[0].cost + _ROUGH_PEAK_COST
        likely = [clock for clock in self.distinct(rough) if clock.cost < most_cost]
        return sorted(
            (self.refined(clock, may_drift) for clock in likely[:_MOST_REFINED]), key=_cost
        )

    def distinct(self, clocks: list[Clock]) -> list[Clock]:
        kept: list[Clock] = []
        middle = self.sparse.seconds[len(self.sparse.seconds) // 2]
        for clock in clocks:
            if all(abs(clock(middle) - other(middle)) > 2 * self.reach for other in kept):
                kept.append(clock)
        return kept

    def a_period_away(self, clock: Clock) -> list[Clock]:
        """A repeating motion has too many offsets to try them all, so its own period leads on."""
        peaks = Comparison(self.dense, self.dense).peaks(self.dense, _PEAKS_OF_A_PERIOD)
        lags = sorted((lag for _, lag in peaks if abs(lag) > 2 * self.reach), key=abs)
        starts = [
            self.tried(Clock(clock.offset + lag, clock.rate)) for lag in lags[:_PERIODS_TRIED]
        ]
        most_cost = _WORTH_REFINING * clock.cost + _ROUGH_PERIOD_COST
        return [self.refined(start, clock.rate != 1) for start in starts if start.cost < most_cost]

    def with_a_rate(self, steady: list[Clock]) -> list[Clock] | None:
        """None unless a rate other than 1 explains clearly more."""
        best = min((self.refined(clock, may_drift=True) for clock in steady[:3]), key=_cost)
        overlaps_little = best.seconds < min(self.sparse.duration, self.dense.duration) / 2
        if best.cost > GOOD_COST or overlaps_little:
            best = min([best, *self._from_a_part()], key=_cost)
        drift = abs(best.rate - 1) * best.seconds
        if best.cost > _GAIN_OF_A_RATE * steady[0].cost or drift < _LEAST_DRIFT * self.dense.step:
            return None
        peaks = self.speeds.peaks(self.sparse, _CANDIDATES, best.rate)
        rivals = self.best_of([Clock(offset, best.rate) for _, offset in peaks], may_drift=True)
        return sorted([best, *rivals], key=_cost)

    def _from_a_part(self) -> list[Clock]:
        """Over a short part, few rates need trying. The fit is then widened step by step."""
        sparse, scored = self.sparse, []
        half = min(sparse.duration / 2, _SHORT_PART * self.reach)
        shares = [0.5] if half == sparse.duration / 2 else [0.5, 0.15, 0.85]
        for middle in np.quantile(sparse.seconds, shares):
            part = sparse.take(np.abs(sparse.seconds - middle) <= half)
            if len(part.seconds) < 2:
                continue
            for rate in 1 + np.linspace(-_MOST_DRIFT, _MOST_DRIFT, _RATES_TO_TRY):
                for score, offset in self.speeds.peaks(part, 2, rate):
                    scored.append((score, Clock(offset, float(rate)), middle))
        scored.sort(key=itemgetter(0), reverse=True)
        widenings = math.ceil(math.log(sparse.duration / half, _WIDENING))
        found = []
        for _, clock, middle in scored[:_PARTS_WIDENED]:
            for width in half * _WIDENING ** np.arange(1 + widenings):
                part = sparse.take(np.abs(sparse.seconds - middle) <= width)
                clock = self.refined(self.tried(clock, part), may_drift=True, part=part)
            found.append(clock)
        return found

    def _pairs(self, clock: Clock, sparse: Motion) -> tuple[Array, Array, Array]:
        """Some of the sparse track's times, and both rotations at each."""
        ends = self.dense.seconds[[0, -1]] + (-1e-9, 1e-9)
        first, last = np.searchsorted(sparse.seconds, (ends - clock.offset) / clock.rate)
        rows = np.arange(first, last, max((last - first) // _SAMPLES, 1))
        b, is_covered = self.dense.at(clock(sparse.seconds[rows]))
        return sparse.seconds[rows[is_covered]], sparse.rotations[rows[is_covered]], b[is_covered]

    def tried(self, clock: Clock, part: Motion | None = None, matrix: Array | None = None) -> Clock:
        sparse = part or self.sparse
        times, a, b = self._pairs(clock, sparse)
        least_overlap = LEAST_OVERLAP * min(sparse.duration, self.dense.duration) / 2
        is_short = len(a) < min(FEWEST_PAIRS, len(sparse.seconds)) or np.ptp(times) < least_overlap
        if is_short or abs(clock.rate - 1) > _MOST_FITTED_DRIFT:
            return Clock(clock.offset, clock.rate)
        if matrix is None:
            matrix = fit.free_fit(fit.moments(a, b)).matrix
        miss = fit.misses(matrix, a, b)
        limit = _OUTLIER * np.median(miss)
        error = float(np.sqrt(np.mean(np.minimum(miss, limit) ** 2)))
        cost = error / max(fit.spread(b[miss <= limit]), _LEAST_SPREAD)
        return Clock(clock.offset, clock.rate, cost, matrix, float(np.ptp(times)))

    def refined(self, best: Clock, may_drift: bool, part: Motion | None = None) -> Clock:
        """By Gauss and Newton's method, on the matrix and the clock together."""
        if best.cost == math.inf:
            return best
        # A wide span smooths out noise, and a narrow one follows fast motion.
        for span in (max(self.reach / 2, self.dense.step), self.dense.step / 2):
            for _ in range(_MOST_STEPS):
                moved = self._stepped(best, may_drift, part or self.sparse, span)
                last_cost = best.cost
                best = min(best, self.tried(moved, part, moved.matrix), key=_cost)
                if best.cost > _CONVERGED * last_cost:
                    break
        return best

    def _stepped(self, clock: Clock, may_drift: bool, sparse: Motion, span: float) -> Clock:
        times, a, b = self._pairs(clock, sparse)
        a = a @ clock.matrix.T
        later, earlier = (self.dense.at(clock(times) + shift)[0] for shift in (span, -span))
        b, later, earlier = (q * np.copysign(1, dot(a, q)) for q in (b, later, earlier))
        velocity, middle = (later - earlier) / (2 * span), times.mean()
        slopes = [*(a @ _SMALL_TURNS.swapaxes(1, 2)), -velocity]
        if may_drift:
            slopes.append(-velocity * (times - middle)[:, None])
        miss, speed = (np.linalg.norm(rows, axis=1) for rows in (b - a, velocity))
        is_usual = (miss <= _OUTLIER * np.median(miss)) & (speed <= 2 * np.percentile(speed, 90))
        terms = np.stack(slopes, axis=2)[is_usual].reshape(-1, len(slopes))
        step = np.linalg.lstsq(terms, (b - a)[is_usual].ravel(), rcond=1e-6)[0]
        turns, (later_by, *rate_step) = step[:6], step[6:].tolist()
        left, _, right = np.linalg.svd(np.eye(4) + np.tensordot(turns, _SMALL_TURNS, 1))
        faster = rate_step[0] if may_drift else 0
        offset = clock.offset + float(later_by - faster * middle)
        return Clock(offset, clock.rate + faster, matrix=left @ right @ clock.matrix)

"""Decide what the pairs show: one conversion, several, or none. Angles here are in radians."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array
from . import fit

MATCHED, AMBIGUOUS, NO_MATCH = "matched", "ambiguous", "no-match"
ANOTHER_CONVERSION = "another conversion, such as one with the inverse, fits about as well"

# How rarely chance alone may make unrelated rotations fit, and make one fit look the better.
_CHANCE_OF_A_FIT, _CHANCE_OF_A_LEAD = 1e-5, 1e-4
# However many pairs there are, one error must exceed another by this factor to count as worse.
_LEAST_MARGIN = 1.5
# The error that a few pairs may have. A track's may be a share of its motion, within these bounds.
_MOST_ERROR = math.radians(5)
_LEAST_TRACK_LIMIT, _MOST_TRACK_ERROR = math.radians(1), math.radians(15)
_SHARE_OF_A_SMALL_MOTION, _SHARE_OF_A_WIDE_MOTION = 1 / 2, 1 / 5
# Errors along a track are not independent, so more pairs than this count as no more.
_MOST_INDEPENDENT = 30
_LEAVE_ONE_OUT_UP_TO, _FEWEST_WITH_TWO_OUTLIERS = 16, 8
# The share of the pairs that may be left out: of a few, and of a track.
_MOST_OUTLIERS_OF_A_FEW, _MOST_OUTLIERS = 0.25, 0.45
_TRIMMING_ROUNDS = 5
# An outlier misses by so many times the usual and the rounding, and by enough to matter.
_TIMES_THE_USUAL, _TIMES_THE_ROUNDING, _LEAST_OUTLIER = 6, 5, math.radians(0.05)
# Trackers lag and jitter by a degree or two at times, which is part of their error. Only a miss of
# so many times the usual is an outlier even then.
_BEYOND_JITTER = 50
# Two fixed turns are six numbers, so the fourth pair is the first to check them.
_FEWEST_FOR_FREE_TURNS = 4
# The χ² that bounds how far six fitted numbers are off, nine times in ten.
_CHI_SQUARED_OF_SIX = 11
# Fitted turns settle nothing if they may be off by more than this angle and this many times their
# error; or by a radian, whatever their error.
_LOOSE_ANGLE, _LOOSE_FACTOR, _LOOSEST_ANGLE = math.radians(10), 40, 1
# What float64 scores can tell apart.
_FINEST = 1e-6
_REORDERINGS = 192


@dataclass(frozen=True)
class Decision:
    verdict: str
    matrix: Array
    error: float
    runner_up: float
    # How far off it may be on any other rotation, if it is matched.
    within: float
    is_free: bool
    # Why it is not matched.
    doubt: str = ""
    # The pairs that were left out.
    outliers: tuple[int, ...] = ()


def decide(a: Array, b: Array, rounding: float) -> Decision:
    """`rounding` is the root mean square error that the digits given would cause."""
    whole = on_all_pairs(a, b, rounding)
    if len(a) > _LEAVE_ONE_OUT_UP_TO:
        return _trimmed(a, b, rounding, whole)
    decision = _without_a_mistyped_pair(a, b, rounding, whole) if len(a) > 2 else whole
    if decision.verdict == NO_MATCH and len(a) >= _FEWEST_WITH_TWO_OUTLIERS:
        trimmed = _trimmed(a, b, rounding, whole)
        has_few_outliers = len(trimmed.outliers) <= _MOST_OUTLIERS_OF_A_FEW * len(a)
        if has_few_outliers and trimmed.verdict != NO_MATCH:
            return trimmed
    return decision


def on_all_pairs(a: Array, b: Array, rounding: float) -> Decision:
    """Quarter turns, unless two free turns explain clearly more."""
    rounding = max(rounding, _FINEST)
    data, count = fit.moments(a, b), min(len(a), _MOST_INDEPENDENT)
    errors = fit.errors_of(fit.quarter_turns(), data)
    # Of several that fit alike, show the simplest.
    best = int(np.argmax(errors <= errors.min() + _FINEST))
    error, runner_up = float(errors[best]), float(np.delete(errors, best).min())

    if error > 2 * rounding:
        free, most_error = fit.free_fit(data), _most_error(b)
        if error > most_error or _explains_more(free.error, error, count):
            return _on_free_turns(free, count, rounding, most_error, min(error, free.runner_up))

    alike = np.count_nonzero(errors <= max(_margin(3 * count) * error, 3 * rounding))
    tried = _REORDERINGS if best < _REORDERINGS else len(errors)
    verdict, doubt = AMBIGUOUS, ""
    if alike > 1:
        doubt = f"{alike} conversions fit about as well"
    elif tried * _chance_of_fitting(error, count) > _CHANCE_OF_A_FIT:
        doubt = "with so few pairs and digits, it could fit by chance"
    else:
        verdict = MATCHED
    matrix, within = fit.quarter_turns()[best], 3 * max(error, rounding)
    return Decision(verdict, matrix, error, runner_up, within, is_free=False, doubt=doubt)


def _on_free_turns(
    free: fit.FreeFit, count: int, rounding: float, most_error: float, runner_up: float
) -> Decision:
    found = Decision(AMBIGUOUS, free.matrix, free.error, runner_up, math.pi, is_free=True)
    if free.error > most_error:
        return replace(found, verdict=NO_MATCH, doubt="no conversion fits")
    if count < _FEWEST_FOR_FREE_TURNS:
        return replace(found, doubt="no simple conversion fits, and fixed turns need four pairs")
    freedom = 3 * count - 6
    # With few pairs, a fit may look far better than its noise.
    noise = max(free.error * math.sqrt(3 * count / freedom * _margin(freedom)), rounding)
    # Both turns may be off at once.
    stiffness = count * max(free.stiffness, sys.float_info.epsilon)
    within = noise * math.sqrt(2 * _CHI_SQUARED_OF_SIX / stiffness)
    if within > min(max(_LOOSE_ANGLE, _LOOSE_FACTOR * free.error), _LOOSEST_ANGLE):
        return replace(found, doubt="the rotations are too nearly about one axis to fix the turns")
    if free.runner_up <= max(_margin(freedom) * free.error, 2 * rounding):
        return replace(found, doubt=ANOTHER_CONVERSION)
    return replace(found, verdict=MATCHED, within=within)


def _most_error(b: Array) -> float:
    """A long track may be noisy, but the fit has to explain most of its motion."""
    if len(b) <= _LEAVE_ONE_OUT_UP_TO:
        return _MOST_ERROR
    spread = fit.spread(b)
    if_small = max(_SHARE_OF_A_SMALL_MOTION * spread, _LEAST_TRACK_LIMIT)
    if_wide = max(_SHARE_OF_A_WIDE_MOTION * spread, _MOST_ERROR)
    return min(if_small, if_wide, _MOST_TRACK_ERROR)


def _margin(freedom: int) -> float:
    """By what factor one error must exceed another, with so many numbers to judge the noise by."""
    return max(_CHANCE_OF_A_LEAD ** (-1 / freedom), _LEAST_MARGIN)


def _chance_of_fitting(error: float, count: int) -> float:
    """That unrelated rotations fit so well: a ball's share of their space."""
    dimensions, radius = 3 * count, error * math.sqrt(count)
    unit_ball = math.pi ** (dimensions / 2) / math.gamma(dimensions / 2 + 1)
    all_rotations = 8 * math.pi**2
    return unit_ball * radius**dimensions / all_rotations**count


def _explains_more(free_error: float, simple_error: float, count: int) -> bool:
    """Whether six more numbers gained more than noise would give: an F test, in closed form."""
    if count < 3:
        return False
    unexplained, half = (free_error / simple_error) ** 2, (3 * count - 6) / 2
    explained = 1 - unexplained
    series = 1 + half * explained + half * (half + 1) / 2 * explained**2
    return unexplained**half * series < _CHANCE_OF_A_LEAD


def _least_outlier(usual: float, rounding: float) -> float:
    return max(_TIMES_THE_USUAL * usual, _TIMES_THE_ROUNDING * rounding, _LEAST_OUTLIER)


def _without_a_mistyped_pair(a: Array, b: Array, rounding: float, whole: Decision) -> Decision:
    if whole.error <= 2 * max(rounding, _FINEST):
        return whole
    found = []
    for index in range(len(a)):
        rest = on_all_pairs(np.delete(a, index, 0), np.delete(b, index, 0), rounding)
        (miss,) = fit.misses(rest.matrix, a[[index]], b[[index]])
        # A free fit may be further off on a new rotation than on its own pairs.
        usual = max(rest.error, rest.within / 4)
        if rest.verdict == MATCHED and miss > _least_outlier(usual, rounding):
            found.append(replace(rest, outliers=(index,)))
    return found[0] if len(found) == 1 else whole


def _trimmed(a: Array, b: Array, rounding: float, decision: Decision) -> Decision:
    matrix = fit.robust_matrix(a, b)
    for _ in range(_TRIMMING_ROUNDS):
        misses = fit.misses(matrix, a, b)
        usual = float(np.median(misses))
        jitter = min(_MOST_ERROR, _BEYOND_JITTER * usual)
        is_out = misses > max(_least_outlier(usual, rounding), jitter)
        outliers = tuple(np.flatnonzero(is_out).tolist())
        if outliers == decision.outliers or len(outliers) > _MOST_OUTLIERS * len(a):
            break
        decision = replace(on_all_pairs(a[~is_out], b[~is_out], rounding), outliers=outliers)
        matrix = decision.matrix
    return decision

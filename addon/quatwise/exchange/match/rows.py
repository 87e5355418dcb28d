"""Match paired rows of rotations, with no positions."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, numbers
from ...algebra import normalize
from ...euler import from_euler
from ..angles import DEGREES, AngleForm
from . import decide, fit, sequences, simplest
from .decide import Decision
from .result import MatchResult
from .sides import Side, Sides

# Degrees about x, y and z. Each quaternion has four clearly different numbers.
_TO_TRY = (
    (20, 50, 70),
    (-40, 20, 110),
    (100, -30, 30),
    (-120, 60, -20),
    (60, 10, -150),
    (150, -50, 100),
)
_MOST_PLACES, _ROWS_SAMPLED = 7, 200
# What float64 leaves of a decimal number.
_EXACT = 1e-12


def match_arrays(a: ArrayLike, b: ArrayLike) -> MatchResult:
    return match_rows(_rows(a, "a"), _rows(b, "b"), (Side(), Side()))


def _rows(values: ArrayLike, name: str) -> Array:
    rows = np.atleast_2d(numbers(values, name)).astype(float)
    if rows.ndim != 2 or rows.shape[1] not in (3, 4):
        raise ValueError(f"{name} must have shape (n, 4) or (n, 3), not {rows.shape}")
    if not np.isfinite(rows).all():
        raise ValueError(f"{name} has NaN or infinity in it")
    return rows


def match_rows(a: Array, b: Array, sides: Sides) -> MatchResult:
    if len(a) != len(b) or not len(a):
        raise ValueError(
            f"A has {len(a)} rotations and B has {len(b)}; give the same ones, in order"
        )
    if a.shape[1] == b.shape[1] == 3:
        raise ValueError("both sides are three angles; give one of them as a quaternion")
    if 3 in (a.shape[1], b.shape[1]):
        decision, sides = _decide_with_angles(a, b, sides)
    else:
        decision = decide.decide(
            normalize(a), normalize(b), math.hypot(_last_decimal_place(a), _last_decimal_place(b))
        )
    matrix = with_few_minuses(decision.matrix)
    description = simplest.describe(matrix, sides)
    found = MatchResult(
        decision.verdict,
        matrix,
        description.sides,
        description.world,
        len(a),
        runner_up_degrees=math.degrees(decision.runner_up),
        outliers=decision.outliers,
        doubt=decision.doubt or None,
    )
    if decision.verdict == decide.MATCHED:
        found = replace(found, within_degrees=math.degrees(decision.within))
    elif decision.verdict == decide.AMBIGUOUS:
        found = replace(found, advice=_advice(sides[0].quaternions(a)))
    return with_errors(found, a, b)


def with_errors(found: MatchResult, a: Array, b: Array) -> MatchResult:
    q, p = found.sides[0].quaternions(a), found.sides[1].quaternions(b)
    errors = np.degrees(fit.misses(found.matrix, q, p))
    error = float(np.sqrt(np.mean(np.delete(errors, found.outliers) ** 2)))
    runner_up = max(found.runner_up_degrees, error)
    return replace(found, errors=errors, error_degrees=error, runner_up_degrees=runner_up)


def _last_decimal_place(values: Array) -> float:
    """The last decimal place that any number uses. Two are assumed, since 0.5 may well be exact."""
    sample = values[:_ROWS_SAMPLED]
    for places in range(2, _MOST_PLACES):
        if np.abs(sample - sample.round(places)).max() < _EXACT:
            return 10.0**-places
    return 10.0**-_MOST_PLACES


def with_few_minuses(matrix: Array) -> Array:
    signs = np.sign(matrix[np.arange(4), np.abs(matrix).argmax(axis=1)])
    return matrix * np.sign(signs.sum() or signs[3]) + 0.0


def _decide_with_angles(a: Array, b: Array, sides: Sides) -> tuple[Decision, Sides]:
    is_first = a.shape[1] == 3
    angles, q = (a, b) if is_first else (b, a)
    degrees_step = 0.0
    if (angles == angles.round()).all():
        degrees_step = 1.0
    elif np.allclose(angles, angles.round(1)):
        degrees_step = 0.1

    def rounding(form: AngleForm) -> float:
        step = max(_last_decimal_place(angles), degrees_step if form.unit == DEGREES else 0)
        return math.hypot(2 * _last_decimal_place(q), step * abs(form.factors[0])) / 2

    decision, basic = sequences.decide_on_angles(normalize(q), angles, rounding)
    matrix = decision.matrix.T if is_first else decision.matrix
    side = Side(is_labelled=True, angles=basic)
    sides = (side, sides[1]) if is_first else (sides[0], side)
    if not decision.is_free:
        matrix, sides = equivalent_forms(matrix, sides)[0]
    return replace(decision, matrix=matrix), sides


def equivalent_forms(matrix: Array, sides: Sides) -> list[tuple[Array, Sides]]:
    """Every form of a side's three angles that says the same, with its matrix; simplest first."""
    is_first = sides[0].angles is not None
    basic = sides[0].angles or sides[1].angles
    assert basic
    found = []
    for toward_angles, form in sequences.equivalent_forms(matrix.T if is_first else matrix, basic):
        side = Side(is_labelled=True, angles=form)
        if is_first:
            option = toward_angles.T, (side, sides[1])
        else:
            option = toward_angles, (sides[0], side)
        rank = simplest.describe(*option).rank
        if rank != simplest.OF_PRESETS:  # angles are mostly listed as x, y, z, and seldom negated
            is_listed_oddly = form.places != tuple(map("xyz".find, form.sequence))
            rank += form.signs.count(-1) + is_listed_oddly / 4
        found.append((rank, option))
    return [option for _, option in sorted(found, key=lambda pair: pair[0])]


def _advice(seen: Array) -> str:
    """A general rotation that is far from those seen, whichever their layout."""
    options = from_euler(np.radians(_TO_TRY))
    nearness = np.abs(np.vstack([seen, np.roll(seen, -1, axis=1)]) @ options.T).max(axis=0)
    x, y, z = _TO_TRY[int(nearness.argmin())]
    return f"Try next: {x}° about x, then {y}° about y, then {z}° about z"

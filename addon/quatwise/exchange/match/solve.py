"""From paired numbers to a Match."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, numbers
from ...algebra import normalize
from ...euler import from_euler
from ..angles import AngleForm
from . import decide, fit, sequences, story
from .decide import Decision
from .result import Match, Side
from .story import Sides, Story

# Degrees about x, y and z. Each quaternion has four clearly different numbers.
_TO_TRY = (
    (20, 50, 70),
    (-40, 20, 110),
    (100, -30, 30),
    (-120, 60, -20),
    (60, 10, -150),
    (150, -50, 100),
)
_MOST_PLACES = 7


def match(a: ArrayLike, b: ArrayLike) -> Match:
    """Find the conversion from rows of `a` to the same rotations in `b`.

    A row is four numbers in any order or, on one side, three angles. Raises ValueError.
    """
    return of_sides(_rows(a, "a"), _rows(b, "b"), (Side(), Side()))


def _rows(values: ArrayLike, name: str) -> Array:
    rows = np.atleast_2d(numbers(values, name)).astype(float)
    if rows.ndim != 2 or rows.shape[1] not in (3, 4):
        raise ValueError(f"{name} must have shape (n, 4) or (n, 3), not {rows.shape}")
    if not np.isfinite(rows).all():
        raise ValueError(f"{name} has NaN or infinity in it")
    return rows


def of_sides(
    a: Array,
    b: Array,
    sides: Sides,
    with_positions: Callable[[Decision], tuple[Decision, Array | None]] = lambda own: (own, None),
) -> Match:
    """`with_positions` may settle the decision, and tell how the worlds' axes map."""
    if len(a) != len(b) or not len(a):
        raise ValueError(
            f"A has {len(a)} rotations and B has {len(b)}; give the same ones, in order"
        )
    if a.shape[1] == b.shape[1] == 3:
        raise ValueError("both sides are three angles; give one of them as a quaternion")
    if 3 in (a.shape[1], b.shape[1]):
        decision, told = _with_angles(a, b, sides)
    else:
        rounding = math.hypot(2 * _step(a), 2 * _step(b)) / 2
        decision, world = with_positions(decide.decide(normalize(a), normalize(b), rounding))
        decision = replace(decision, matrix=_with_few_minuses(decision.matrix))
        told = story.tell(decision.matrix, sides, world)

    q, p = (
        s.angles.to_quaternions(v) if s.angles else normalize(v)
        for s, v in zip(told.sides, (a, b), strict=True)
    )
    errors = np.degrees(fit.misses(decision.matrix, q, p))
    error = float(np.sqrt(np.mean(np.delete(errors, decision.outliers) ** 2)))
    is_matched = decision.verdict == decide.MATCHED
    return Match(
        decision.verdict,
        decision.matrix,
        told.lines,
        errors,
        error,
        max(math.degrees(decision.runner_up), error),
        math.degrees(decision.within) if is_matched else None,
        decision.outliers,
        decision.doubt or None,
        _advice(q) if decision.verdict == decide.AMBIGUOUS else None,
        told.sides,
        told.world,
    )


def _step(values: Array) -> float:
    """The last decimal place that any number uses. Two are assumed, since 0.5 may well be exact."""
    sample = values[:200]
    places = next(
        (p for p in range(2, _MOST_PLACES) if np.abs(sample - sample.round(p)).max() < 1e-12),
        _MOST_PLACES,
    )
    return 10.0**-places


def _with_few_minuses(matrix: Array) -> Array:
    signs = np.sign(matrix[np.arange(4), np.abs(matrix).argmax(axis=1)])
    return matrix * np.sign(signs.sum() or signs[3]) + 0.0


def _with_angles(a: Array, b: Array, sides: Sides) -> tuple[Decision, Story]:
    is_first = a.shape[1] == 3
    angles, q = (a, b) if is_first else (b, a)
    whole = (
        1.0
        if (angles == angles.round()).all()
        else 0.1
        if np.allclose(angles, angles.round(1))
        else 0
    )

    def rounding(form: AngleForm) -> float:
        step = max(_step(angles), whole if form.unit == "degrees" else 0) * abs(form.factors[0])
        return math.hypot(2 * _step(q), step) / 2

    decision, basic = sequences.decide_on_angles(normalize(q), angles, rounding)
    options = (
        [(decision.matrix, basic)]
        if decision.is_free
        else sequences.retellings(decision.matrix, basic)
    )
    found = []
    for matrix, form in options:
        own = Side(is_labelled=True, angles=form)
        oriented = _with_few_minuses(matrix.T if is_first else matrix)
        told = story.tell(oriented, (own, sides[1]) if is_first else (sides[0], own))
        is_shown_so = told.rank == story.PRESETS_RANK
        # Angles are most often listed as x, y, z, and seldom negated.
        oddness = form.signs.count(-1) + (form.places != tuple(map("xyz".find, form.sequence))) / 4
        found.append((told.rank + (0 if is_shown_so else oddness), oriented, told, form))
    _, matrix, told, form = min(found, key=lambda option: option[0])
    line = f"{'A' if is_first else 'B'}'s angles (a, b, c) are {form}; the rightmost applies first"
    return replace(decision, matrix=matrix), replace(
        told, lines=[told.lines[0], line, *told.lines[1:]]
    )


def _advice(seen: Array) -> str:
    """A general rotation that is far from those seen, whichever their layout."""
    options = from_euler(np.radians(_TO_TRY))
    nearness = np.abs(np.vstack([seen, np.roll(seen, -1, axis=1)]) @ options.T).max(axis=0)
    x, y, z = _TO_TRY[int(nearness.argmin())]
    return f"Try next: {x}° about x, then {y}° about y, then {z}° about z"

"""Find what three angles mean, against a quaternion.

Relabelling the axes turns one sequence into another, so the fit need only try which angle is the
middle turn, whether an axis repeats, one sign and the unit. The other forms say the same.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._arrays import Array, evenly_at_most, snapped
from ..angles import DEGREES, RADIANS, AngleForm
from . import decide, fit
from .decide import Decision

_PLACES = ((0, 1, 2), (1, 0, 2), (0, 2, 1))
_THREE_AXES = ("xyz", "xzy", "yxz", "yzx", "zxy", "zyx")
_AN_AXIS_TWICE = ("xyx", "xzx", "yxy", "yzy", "zxz", "zyz")
_MOST_ROWS = 200
# Angles that were never wrapped may reach four turns, but a larger one is in degrees.
_MOST_RADIANS = 8 * np.pi
# Another order fits about as well if its error is within this factor of the best, or of rounding.
_AS_WELL = 3
# In radians: what float64 scores leave of no error at all.
_EXACT = 1e-5


def basic_forms(angles: Array) -> list[AngleForm]:
    units = (DEGREES,) if np.abs(angles).max() > _MOST_RADIANS else (RADIANS, DEGREES)
    return [
        AngleForm("xyx" if repeats else _as_axes(places), places, (sign, 1, 1), unit)
        for repeats in (False, True)
        for sign in (1, -1)
        for unit in units
        for places in _PLACES
    ]


def _as_axes(places: tuple[int, ...]) -> str:
    return "".join("xyz"[place] for place in places)


def decide_on_angles(
    q: Array, angles: Array, rounding: Callable[[AngleForm], float]
) -> tuple[Decision, AngleForm]:
    forms, some = basic_forms(angles), evenly_at_most(_MOST_ROWS, len(q))
    trials = [(q[some], form.to_quaternions(angles[some]), rounding(form)) for form in forms]
    decisions = [decide.on_all_pairs(*trial) for trial in trials]
    if all(decision.verdict != decide.MATCHED for decision in decisions):  # perhaps for an outlier
        decisions = [decide.decide(*trial) for trial in trials]
    found = list(zip(decisions, forms, strict=True))

    def merit(pair: tuple[Decision, AngleForm]) -> tuple[object, ...]:
        decision = pair[0]
        return (
            decision.verdict == decide.NO_MATCH,
            decision.is_free,
            decision.verdict != decide.MATCHED,
            len(decision.outliers),
            decision.error,
        )

    (best, form), *others = sorted(found, key=merit)
    best = decide.decide(q, form.to_quaternions(angles), rounding(form))
    rivals = [decision.error for decision, _ in others if decision.is_free <= best.is_free]
    best = replace(best, runner_up=min([best.runner_up, *rivals]))
    has_a_rival = best.runner_up <= _AS_WELL * max(best.error, rounding(form))
    if best.verdict == decide.MATCHED and has_a_rival:
        doubt = "another order of the angles fits about as well"
        best = replace(best, verdict=decide.AMBIGUOUS, doubt=doubt)
    return best, form


def equivalent_forms(matrix: Array, form: AngleForm) -> list[tuple[Array, AngleForm]]:
    """Every other form that says the same of the angles, with its matrix."""
    angles = np.random.RandomState(0).uniform(-2, 2, (5, 3)) / form.factors
    basic, found = form.to_quaternions(angles), []
    sequences = _THREE_AXES if form.sequence in _THREE_AXES else _AN_AXIS_TWICE
    for sequence, places, signs in itertools.product(
        sequences, (form.places, form.places[::-1]), itertools.product((1, -1), repeat=3)
    ):
        other = AngleForm(sequence, places, signs, form.unit)
        data = fit.moments(basic, other.to_quaternions(angles))
        errors = fit.errors_of(fit.quarter_turns(), data)
        if errors.min() < _EXACT:
            product = fit.quarter_turns()[errors.argmin()] @ matrix
            found.append((snapped(product, 1e-12), other))
    return found

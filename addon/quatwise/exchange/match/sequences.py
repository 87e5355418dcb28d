"""Find what three angles mean, against a quaternion.

Relabelling the axes turns one sequence into another, so the fit need only try which angle is the
middle turn, whether an axis repeats, one sign and the unit. The rest is a matter of telling it.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._arrays import Array, snapped
from ..angles import DEGREES, RADIANS, AngleForm
from . import decide, fit
from .decide import Decision

_PLACES = ((0, 1, 2), (1, 0, 2), (0, 2, 1))
_SEQUENCES = ["".join(s) for s in itertools.product("xyz", repeat=3) if s[0] != s[1] != s[2]]
_MOST_ROWS = 200


def basic_forms(angles: Array) -> list[AngleForm]:
    units = (DEGREES,) if np.abs(angles).max() > 8 * np.pi else (RADIANS, DEGREES)
    return [
        AngleForm(
            "xyx" if repeats else "".join("xyz"[p] for p in places), places, (sign, 1, 1), unit
        )
        for repeats in (False, True)
        for sign in (1, -1)
        for unit in units
        for places in _PLACES
    ]


def decide_on_angles(
    q: Array, angles: Array, rounding: Callable[[AngleForm], float]
) -> tuple[Decision, AngleForm]:
    forms, some = basic_forms(angles), slice(None, None, -(-len(q) // _MOST_ROWS))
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
    if best.verdict == decide.MATCHED and best.runner_up <= max(3 * best.error, 3 * rounding(form)):
        best = replace(
            best, verdict=decide.AMBIGUOUS, doubt="another order of the angles fits about as well"
        )
    return best, form


def retellings(matrix: Array, form: AngleForm) -> list[tuple[Array, AngleForm]]:
    """Every other form that says the same of the angles, with its matrix."""
    angles = np.random.RandomState(0).uniform(-2, 2, (5, 3)) / form.factors
    basic, found = form.to_quaternions(angles), []
    sequences = [s for s in _SEQUENCES if (s[0] == s[2]) == (form.sequence[0] == form.sequence[2])]
    for sequence, places, signs in itertools.product(
        sequences, (form.places, form.places[::-1]), itertools.product((1, -1), repeat=3)
    ):
        other = AngleForm(sequence, places, signs, form.unit)
        errors = fit.errors_of(
            fit.quarter_turns(), fit.moments(basic, other.to_quaternions(angles))
        )
        if errors.min() < 1e-5:
            product = fit.quarter_turns()[errors.argmin()] @ matrix
            found.append((snapped(product, 1e-12), other))
    return found

"""Which convention one operation's replies to the probes look like."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...spec.convention import (
    CHOICES,
    OURS,
    CallingConvention,
    Choices,
    EulerOrder,
    conventions,
    other,
)
from ...spec.euler_kinds import EulerAngles
from ...spec.operations import MULTIPLY, ROTATE, Operation
from ...spec.reference import Array
from ...transport.protocol import Replies
from . import probes

# Conventions differ by about 1, so recognising one needs no precision; grading does that.
RECOGNISED_WITHIN = 4e-3
# Not all, since a formula can be NaN or ill-conditioned at some inputs.
MOSTLY = 0.75


def _answers(
    operation: Operation, replies: Replies, convention: CallingConvention
) -> tuple[Array, Array]:
    """The nearest right answers to the ordinary probes, and the replies, under that convention."""
    arguments = operation.decode(probes.ordinary(operation), convention)
    actual = operation.result.decode(replies.rows, convention)
    right = operation.reference(*arguments)
    return operation.nearest_answer(convention, right, actual, *arguments), actual


def recognise(
    operation: Operation,
    replies: Replies,
    observed: Choices,
    within: float = RECOGNISED_WITHIN,
) -> CallingConvention | None:
    """The first convention under which most replies are right, with the observed layout first."""
    layout = observed.get("layout", OURS.layout)
    narrowed: dict[str, tuple[object, ...]] = {"layout": (layout, other("layout", layout))}
    # The inverse of three turns is three negated ones, and in an active library is called that.
    if "euler_signs" in operation.choices and observed.get("action") == "active":
        narrowed["action"] = ("active",)
    # The inverse of an aim is called a view, whichever the library's action is.
    if "look_action" in operation.choices:
        narrowed["action"] = (observed.get("action", OURS.action),)
    narrowed["between"] = (observed.get("between", OURS.between),)
    for convention in conventions(operation.choices, **narrowed):
        recognised = operation.difference(*_answers(operation, replies, convention)) < within
        if recognised.mean() > MOSTLY:
            return convention
    return None


def convention_to_hold_to(
    operation: Operation,
    replies: Replies,
    fit: CallingConvention | None,
    observed: Choices,
    action: str,
    in_degrees: bool,
    euler_orders: Sequence[EulerOrder],
) -> CallingConvention:
    """What the operation is held to: whatever was observed, and otherwise the closest."""
    narrowed: dict[str, tuple[object, ...]] = {
        choice: (value,) for choice, value in observed.items()
    }
    narrowed.setdefault("euler", tuple(euler_orders))
    # A wrong formula may look a little like the rarer of these.
    for choice in ("log_angle", "look_action"):
        narrowed.setdefault(choice, (getattr(OURS, choice),))
    unit = "degrees" if in_degrees else "radians"
    narrowed["angle_unit"] = (unit,)
    # Passive libraries differ on whether an angle turns the frame or the vector.
    either_sense = operation is ROTATE or observed.get("action", action) == "passive"
    narrowed["action"] = CHOICES["action"] if either_sense else ("active",)
    candidates = list(conventions(operation.choices, **narrowed))
    meant = fit and replace(fit, angle_unit=unit)
    if meant and meant in candidates:
        return meant
    if "euler_signs" not in observed:  # a wrong formula may look a little like any signs
        candidates = [convention for convention in candidates if "-" not in convention.euler_signs]
    return min(candidates, key=lambda convention: _misfit(operation, replies, convention))


def _misfit(operation: Operation, replies: Replies, convention: CallingConvention) -> float:
    """A root favours the convention under which some components are exactly right."""
    right, actual = _answers(operation, replies, convention)
    a, b = map(operation.result.meaning, (right, actual))
    if isinstance(operation.result, EulerAngles):  # one wrong angle spoils the whole rotation
        a, b = operation.result.encode(right, convention), replies.rows
    signs = (1, -1) if operation.result.either_sign else (1,)
    gaps = [(np.fmin(np.abs(a - sign * b), 1) ** 0.25).mean(axis=1) for sign in signs]
    misfit = np.min(gaps, axis=0)
    if operation.miss:  # A reply with the wrong roll still shows which axis it aims.
        arguments = operation.decode(probes.ordinary(operation), convention)
        misfit += np.fmin(operation.miss(actual, *arguments), 1) ** 0.25
    return float(misfit.mean())


def keeps_sign(fit: CallingConvention | None, replies: Replies) -> bool:
    if fit is None:
        return True
    answers = _answers(MULTIPLY, replies, fit)
    signed = MULTIPLY.difference(*answers, sign_counts=True)
    return not (signed > MULTIPLY.difference(*answers) + 0.5).any()

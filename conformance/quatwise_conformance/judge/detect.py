"""Learn an implementation's conventions and habits from its replies to the probes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import QuatwiseError
from ..spec.convention import CHOICES, OURS, CallingConvention, conventions, first_applied, other
from ..spec.kinds import Rotation
from ..spec.operations import MULTIPLY, OPERATIONS, ROTATE, Operation
from ..spec.operations.base import APPROXIMATION
from ..spec.reference import Array
from ..transport.implementation import Implementation
from ..transport.protocol import Replies
from . import coarseness, habits, precision, probes
from .habits import NonUnit
from .precision import Accuracy

# Conventions differ by about 1, so recognising one needs no precision; grading does that.
_RECOGNISED_WITHIN = 4e-3
_RECOGNISED_AT_MOST = 0.1
_MOSTLY = 0.75
# Other operations may look alike in both layouts, or follow the action in either sense.
_WITNESSES = {"layout": (MULTIPLY, ROTATE), "action": (ROTATE,), "angle_mistake": ()}


@dataclass(frozen=True)
class DetectedOperation:
    """How to talk to one operation of an implementation, and what to allow it."""

    operation: Operation
    convention: CallingConvention
    accuracy: Accuracy
    non_unit: NonUnit = NonUnit.EXACT
    sign_counts: bool = False
    # What its replies look like taken alone, which may be a mistake; None if like nothing known.
    fit: CallingConvention | None = None
    # The user's tolerance in radians, if one was given.
    given_tolerance: float | None = None

    @property
    def tolerance(self) -> float:
        """An error up to this many radians is only a note."""
        if self.given_tolerance is not None:
            return self.given_tolerance
        return APPROXIMATION if self.operation.may_approximate else 0


@dataclass(frozen=True)
class Detection:
    """All that the probes showed of an implementation."""

    operations: dict[Operation, DetectedOperation]
    observed: dict[str, Any]
    # The operation that each choice was observed in.
    witnesses: dict[str, str]
    replies: dict[probes.Key, Replies]

    def summary(self) -> dict[str, Any]:
        """The report's `convention`; None for what was not observed."""
        seen, euler = self.observed, self.observed.get("euler")
        order = seen.get("matrix_order")
        if order and seen.get("action") == "passive":
            order = other("matrix_order", order)  # so that the matrix does what its rotate does
        product = self.operations[MULTIPLY]
        return {
            "layout": seen.get("layout"),
            "product": seen.get("product"),
            "action": seen.get("action"),
            "first_applied": first_applied(seen.get("product"), seen.get("action")),
            "precision": product.accuracy.name,
            "normalizes": product.non_unit in habits.NORMALIZING_PRODUCTS.values(),
            "matrix_order": order,
            "euler": euler and euler.names[0],
            "euler_arguments": euler and euler.arguments,
            "slerp_path": seen.get("slerp_path"),
        }


def operations_to_probe(wanted: Sequence[Operation]) -> list[Operation]:
    """multiply shows the layout; any other operation also needs rotate, for the action."""
    needed = {MULTIPLY, *wanted}
    if len(needed) > 1:
        needed.add(ROTATE)
    return [operation for operation in OPERATIONS.values() if operation in needed]


def detect(
    implementation: Implementation,
    wanted: Sequence[Operation],
    action: str,
    tolerance: float | None = None,
) -> Detection:
    """`action` is the one to assume if rotate does not show it; `tolerance` is in radians."""
    probed = operations_to_probe(wanted)
    replies = probes.ask(implementation, probed)
    _require_multiply(implementation, replies[MULTIPLY, "ordinary"])
    coarse = coarseness.measure(probes.ordinary(MULTIPLY), replies[MULTIPLY, "ordinary"].rows)
    within = max(_RECOGNISED_WITHIN, tolerance or 0, 8 * coarse.noise if coarse else 0)
    within = min(within, _RECOGNISED_AT_MOST)
    fits: dict[Operation, CallingConvention | None] = {}
    observed: dict[str, Any] = {}
    witnesses: dict[str, str] = {}
    for operation in probed:
        if not replies[operation, "ordinary"].unsupported.all():
            fit = fits[operation] = _fit(
                operation, replies[operation, "ordinary"], observed, within
            )
            if fit and not fit.angle_mistake:
                for choice in operation.choices:
                    if operation in _WITNESSES.get(choice, probed):
                        observed.setdefault(choice, getattr(fit, choice))
                        witnesses.setdefault(choice, operation.name)

    keeps_sign = _keeps_sign(fits[MULTIPLY], replies[MULTIPLY, "ordinary"])
    non_unit = habits.find(list(fits), replies, keeps_sign)
    large = replies[MULTIPLY, "large"] if non_unit[MULTIPLY] is NonUnit.EXACT else None
    accuracy = precision.measure(
        replies[MULTIPLY, "ordinary"], replies[MULTIPLY, "precision"], large
    )
    accuracy = replace(accuracy, coarse=coarse)
    detected_operations = {
        operation: DetectedOperation(
            operation,
            _convention(operation, replies[operation, "ordinary"], fit, observed, action),
            accuracy.for_replies(replies[operation, "ordinary"].rows),
            non_unit[operation],
            operation is MULTIPLY and keeps_sign,
            fit,
            tolerance,
        )
        for operation, fit in fits.items()
    }
    return Detection(detected_operations, observed, witnesses, replies)


def without_allowances(detection: Detection) -> Detection:
    """Our own library gets no excuse: float64, the product's sign, any length, no shortcut."""
    detected_operations = {
        operation: replace(
            detected,
            accuracy=Accuracy("float64"),
            non_unit=NonUnit.EXACT if operation.degree else NonUnit.ASSUMES_UNIT,
            sign_counts=operation is MULTIPLY,
            given_tolerance=detected.given_tolerance or 0,
        )
        for operation, detected in detection.operations.items()
    }
    return replace(detection, operations=detected_operations)


def _require_multiply(implementation: Implementation, replies: Replies) -> None:
    if replies.refused.all():
        cause = next(iter(replies.errors.values()), "it replied 'unsupported'")
        raise QuatwiseError(f"{implementation.name} answered no multiply request: {cause}")


def _differences(
    operation: Operation, rows: Array, replies: Replies, convention: CallingConvention, **how: bool
) -> Array:
    arguments = operation.decode(rows, convention)
    actual = operation.result.decode(replies.rows, convention)
    answer = operation.nearest_answer(
        convention, operation.reference(*arguments), actual, *arguments
    )
    return operation.difference(answer, actual, **how)


def _fit(
    operation: Operation, replies: Replies, observed: dict[str, Any], within: float
) -> CallingConvention | None:
    layout = observed.get("layout", OURS.layout)
    rows = probes.ordinary(operation)
    for convention in conventions(operation.choices, layout=(layout, other("layout", layout))):
        recognised = _differences(operation, rows, replies, convention) < within
        if recognised.mean() > _MOSTLY:
            return convention
    return None


def _convention(
    operation: Operation,
    replies: Replies,
    fit: CallingConvention | None,
    observed: dict[str, Any],
    action: str,
) -> CallingConvention:
    """What the operation is held to: whatever was observed, and otherwise the closest."""
    narrowed: dict[str, tuple[Any, ...]] = {choice: (value,) for choice, value in observed.items()}
    narrowed["angle_mistake"] = (None,)
    # Passive libraries differ on whether an angle turns the frame or the vector.
    either_sense = operation is ROTATE or observed.get("action", action) == "passive"
    narrowed["action"] = CHOICES["action"] if either_sense else ("active",)
    candidates = list(conventions(operation.choices, **narrowed))
    if fit and (meant := replace(fit, angle_mistake=None)) in candidates:
        return meant
    return min(candidates, key=lambda convention: _misfit(operation, replies, convention))


def _misfit(operation: Operation, replies: Replies, convention: CallingConvention) -> float:
    """A root favours the convention under which some components are exactly right."""
    arguments = operation.decode(probes.ordinary(operation), convention)
    actual = operation.result.decode(replies.rows, convention)
    answer = operation.nearest_answer(
        convention, operation.reference(*arguments), actual, *arguments
    )
    a, b = operation.result.meaning(answer), operation.result.meaning(actual)
    signs = (1, -1) if isinstance(operation.result, Rotation) else (1,)
    gaps = [(np.fmin(np.abs(a - sign * b), 1) ** 0.25).mean(axis=1) for sign in signs]
    return float(np.min(gaps, axis=0).mean())


def _keeps_sign(fit: CallingConvention | None, replies: Replies) -> bool:
    if fit is None:
        return True
    rows = probes.ordinary(MULTIPLY)
    signed = _differences(MULTIPLY, rows, replies, fit, sign_counts=True)
    return not (signed > _differences(MULTIPLY, rows, replies, fit) + 0.5).any()

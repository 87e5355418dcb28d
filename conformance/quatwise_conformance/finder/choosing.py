"""Of the calls that were tried for each operation, the one that an adapter should make."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..judge.detect import fitting
from ..spec.convention import CallingConvention, Choices
from ..spec.operations import Operation
from ..spec.operations.names import Clarity
from ..transport.protocol import Replies
from .calls import Call
from .probing import Result

# What a function raises when it is given another type than it expects.
_WRONG_TYPE = ("TypeError", "AttributeError", "IndexError", "ValueError", "AssertionError")
Attempt = tuple[Call, Result]


class Choice(NamedTuple):
    call: Call
    # Why nothing but its name speaks for it; empty if its results do.
    doubt: str = ""
    is_in_degrees: bool = False


def choose(attempts: dict[Operation, list[Attempt]]) -> dict[Operation, Choice]:
    """In the order of the operations, so that the product has shown the layout to the others."""
    chosen = {}
    observed: Choices = {}
    for operation, tried in attempts.items():
        tried.sort(key=lambda attempt: _rank(attempt[0]))
        fits = _fits(operation, tried, observed)
        agreeing = [(call, fit) for call, fit in fits if fit and _agrees(operation, fit, observed)]
        agreeing.sort(key=lambda pair: _preference(*pair))
        doubtful = _doubtful(operation, tried, fits)
        # A right function under a vague name must not hide a wrong one under the clear name.
        if agreeing and (not doubtful or agreeing[0][0].clarity is Clarity.CLEAR):
            call, fit = agreeing[0]
            chosen[operation] = Choice(call, is_in_degrees=fit.angle_unit == "degrees")
            for key in {"layout", "matrix_order", "euler"} & set(operation.choices):
                observed.setdefault(key, getattr(fit, key))
        elif doubtful:
            chosen[operation] = doubtful
    return chosen


def _preference(call: Call, fit: CallingConvention) -> tuple[int, bool]:
    return -call.clarity, fit.angle_unit == "degrees"


def _rank(call: Call) -> tuple[int, bool, bool, int]:
    is_of_the_class = call.expression.startswith("_components")
    return -call.clarity, not call.is_as_declared, not is_of_the_class, len(call.expression)


def _fits(
    operation: Operation, tried: list[Attempt], observed: Choices
) -> list[tuple[Call, CallingConvention | None]]:
    size, known, fits = operation.result.size, {}, []
    for call, result in tried:
        # A result that is the same for all inputs was written somewhere else than we looked.
        is_untouched = "out" in call.bare and result.rows and result.rows[0] == result.rows[-1]
        if result.rows and not is_untouched:
            rows = np.array(
                [row if len(row) == size else [None] * size for row in result.rows], float
            )
            key = rows.round(4).tobytes()
            if key not in known:
                with np.errstate(all="ignore"):
                    known[key] = fitting.recognise(operation, Replies.from_forms(rows), observed)
            fits.append((call, known[key]))
    return fits


def _agrees(operation: Operation, fit: CallingConvention, observed: Choices) -> bool:
    return all(getattr(fit, key) == observed[key] for key in operation.choices if key in observed)


def _doubtful(
    operation: Operation, tried: list[Attempt], fits: list[tuple[Call, CallingConvention | None]]
) -> Choice | None:
    """The clearly named function, whatever it does: its user needs to hear about that one."""
    for call, fit in fits:
        if call.clarity is Clarity.CLEAR and call.is_as_declared:
            if fit:
                return Choice(call, "it disagrees with the other functions")
            return Choice(call, "it gives other results than any known convention")
    answering = {call.function for call, result in tried if result.rows}
    types_are_known = set(operation.groups) <= {1, 4}
    for call, result in tried:
        if not result.error or call.function in answering:
            continue
        is_our_mistake = result.error.startswith(_WRONG_TYPE) and not types_are_known
        if not is_our_mistake and not result.error.startswith("NotImplementedError"):
            return Choice(call, f"it raises {' '.join(result.error.split())[:200]}")
    return None


def passed_over(
    attempts: dict[Operation, list[Attempt]], chosen: dict[Operation, Choice]
) -> dict[str, list[str]]:
    """By operation, the functions that are named like it and were not taken for anything."""
    taken = {choice.call.function for choice in chosen.values()}
    candidates = {}
    for operation, tried in attempts.items():
        least = Clarity.CLEAR if operation in chosen else Clarity.LIKELY
        names = {call.function for call, _ in tried if call.clarity >= least} - taken - {""}
        if operation in chosen:  # another name for the same function is no news
            rows = dict(tried)[chosen[operation].call].rows
            names -= {call.function for call, result in tried if result.rows == rows}
        if names:
            candidates[operation.name] = sorted(names)
    return candidates

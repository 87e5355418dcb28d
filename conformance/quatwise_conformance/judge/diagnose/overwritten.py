"""A call in place that reads an operand after it has begun to write the result over it."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from ...spec.convention import CallingConvention, conventions
from ...spec.operations import MULTIPLY, Operation
from ...spec.reference import Array
from ..grade import Graded
from .cause import Cause
from .symptoms import listed


def explain(batches: list[Graded]) -> Cause | None:
    detected = batches[0].detected
    operation, kind = detected.operation, detected.operation.result
    requests = np.vstack([graded.requests for graded in batches])
    replies = np.vstack([graded.replies.rows for graded in batches])
    within = 16 * detected.accuracy.noise * np.maximum(np.abs(replies).max(axis=1), 1)
    candidates = [detected.convention]
    if operation is MULTIPLY and not detected.fit:
        candidates = list(conventions(operation.choices))
    for convention in candidates:
        for index, (name, argument) in enumerate(operation.arguments.items()):
            if argument.labels != kind.labels:
                continue
            stale = _stale_reads(operation, convention, index, requests, replies, within)
            if stale:
                names = convention.layout if kind.size == 4 else kind.labels
                cause = Cause.named(
                    f"the operand {name} is overwritten by the result while it is still being read",
                    f"The output is {name} itself, and its new {listed([names[i] for i in stale])} "
                    "take the place of the old. Compute every component before storing any.",
                )
                reveals = {"layout": convention.layout, "product": convention.product}
                return replace(cause, reveals=reveals if operation is MULTIPLY else {})
    return None


def _stale_reads(
    operation: Operation,
    convention: CallingConvention,
    operand: int,
    requests: Array,
    replies: Array,
    within: Array,
) -> list[int]:
    """The components that are read after being written, if that explains every output."""

    def fits(output: int, written: tuple[int, ...]) -> bool:
        rows = requests.copy()
        operation.split(rows)[operand][:, written] = replies[:, written]
        result = operation.reference(*operation.decode(rows, convention))
        gap = np.abs(operation.result.encode(result, convention) - replies)[:, output]
        return bool((gap <= within).mean() > 0.9)

    stale: set[int] = set()
    for output in range(operation.result.size):
        others = [place for place in range(operation.result.size) if place != output]
        subsets = (s for n in range(len(others) + 1) for s in itertools.combinations(others, n))
        if (written := next((s for s in subsets if fits(output, s)), None)) is None:
            return []
        stale.update(written)
    return sorted(stale)

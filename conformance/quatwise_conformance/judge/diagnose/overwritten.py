"""A call in place that reads an operand after it has begun to write the result over it.

The product first gets the test in `product`, which sees through normalizing and any convention.
"""

from __future__ import annotations

import itertools

import numpy as np

from ..grade import Graded
from .cause import Cause


def explain(batches: list[Graded]) -> Cause | None:
    operation = batches[0].batch.operation
    for index, (name, kind) in enumerate(operation.arguments.items()):
        if kind.labels == operation.result.labels and _reads_new_values(batches, index):
            return Cause.named(
                f"the result is written over the operand {name} while it is still being read",
                "Compute every component into a temporary before storing any.",
            )
    return None


def _reads_new_values(batches: list[Graded], operand: int) -> bool:
    """Whether each output is right for the operand with some of the other outputs put into it."""
    detected = batches[0].detected
    operation, convention = detected.operation, detected.convention
    requests = np.vstack([graded.requests for graded in batches])
    replies = np.vstack([graded.replies.rows for graded in batches])
    within = 16 * detected.accuracy.noise * np.maximum(np.abs(replies).max(axis=1), 1)

    def fits(output: int, written: tuple[int, ...]) -> bool:
        rows = requests.copy()
        operation.split(rows)[operand][:, written] = replies[:, written]
        result = operation.reference(*operation.decode(rows, convention))
        gap = np.abs(operation.result.encode(result, convention) - replies)[:, output]
        return bool((gap <= within).mean() > 0.9)

    places = range(operation.result.size)
    if all(fits(output, ()) for output in places):
        return False  # the error is too small to tell anything by
    subsets = [s for size in places for s in itertools.combinations(places, size)]
    return all(any(fits(output, s) for s in subsets if output not in s) for output in places)

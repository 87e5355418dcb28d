"""What is kept of an operation's graded batches, so that memory does not grow with them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ..report import Counts
from ..spec.reference import Array
from .grade import Graded, drift

_GENERATED_FAILURES_KEPT = 8


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    errors: list[Array] = field(default_factory=list)
    # Every failure of a stated case, and a few generated ones for each region.
    failures: list[Graded] = field(default_factory=list)
    # Of answers that passed only as approximations: where, and the worst angle and length.
    approximated: dict[str, None] = field(default_factory=dict)
    worst_angle: float = 0
    worst_length: float = 0

    def add(self, graded: Graded) -> None:
        applies = graded.skipped == ""
        self.passed += int((graded.passed & applies).sum())
        self.failed += int(graded.failed.sum())
        self.skipped.update(graded.skipped[~applies].tolist())
        # A passing answer to a drifted input is off by the drift, which says nothing of accuracy.
        measured = applies & (
            graded.failed | (drift(graded.detected, graded.batch.arguments) < 1e-14)
        )
        self.errors.append(graded.error[measured].astype(np.float32))
        self.keep_evidence(graded)

    def keep_evidence(self, graded: Graded) -> None:
        operation = graded.batch.operation
        if graded.failed.any():
            failures = graded.take(graded.failed)
            if not graded.batch.cases:
                regions = operation.region_names(failures.batch.arguments)
                order = np.argsort(-failures.error, kind="stable")
                worst = [
                    order[regions[order] == name][:_GENERATED_FAILURES_KEPT]
                    for name in dict.fromkeys(regions)
                ]
                failures = failures.take(np.concatenate(worst))
            self.failures.append(failures)
        if graded.approximated.any():
            rough = graded.take(graded.approximated)
            self.approximated |= dict.fromkeys(operation.region_names(rough.batch.arguments))
            pair = rough.target, rough.actual
            self.worst_angle = operation.angle(*pair).max(initial=self.worst_angle)
            self.worst_length = operation.length_error(*pair).max(initial=self.worst_length)

    def counts(self) -> Counts:
        errors = np.concatenate([np.zeros(0), *self.errors])
        finite = errors[np.isfinite(errors)]
        return Counts(
            self.passed,
            self.failed,
            sum(self.skipped.values()),
            worst_error=_three_digits(finite.max()) if len(finite) else None,
            typical_error=_three_digits(np.sort(finite)[len(finite) // 2]) if len(finite) else None,
            not_finite=len(errors) - len(finite),
            skipped_because=dict(self.skipped),
        )


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")

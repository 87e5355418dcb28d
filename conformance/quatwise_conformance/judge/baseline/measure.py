"""Measure an operation's faults on inputs that no seed or case file changes."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from ...cases.loader import Batch
from ...errors import CommandStoppedError
from ...transport.implementation import Implementation
from ...transport.protocol import Requests
from ..detect import DetectedOperation
from ..grade import Graded, examine, grade
from ..search import generator
from .file import Witness

EVERYWHERE = "all inputs"
_STEADY_COUNT = 4000
Key = tuple[str, bool]


@dataclass(frozen=True)
class Measurement:
    detected: DetectedOperation
    # Failures among this run's cases and search, and among the steady inputs.
    met: list[Graded]
    steady: list[Graded]
    # The baseline's witnesses, in order, sent again.
    replayed: Graded

    def worst(self, batches: list[Graded], everywhere: bool) -> dict[Key, Graded]:
        """The worst row of each region, with NaN apart. `everywhere` makes all regions one."""
        worst: dict[Key, Graded] = {}
        for graded in batches:
            regions, finite = graded.regions, np.isfinite(graded.size)
            for row in np.argsort(-graded.size, kind="stable"):
                merged = everywhere and finite[row] and not graded.batch.is_raw[row]
                key = EVERYWHERE if merged else regions[row], bool(finite[row])
                if key not in worst or graded.size[row] > worst[key].size[0]:
                    worst[key] = graded.take([row])
        return worst

    def witnesses(self) -> list[Witness]:
        # With no convention that fits, it is wrong for most inputs, and regions say nothing.
        everywhere = self.detected.fit != self.detected.convention
        everywhere |= bool(self.detected.accuracy.low_precision)
        return [
            Witness(
                region,
                math.degrees(row.size[0]) if finite else None,
                (row.requests[0] + 0.0).tolist(),
                [float(f"{v:.6g}") for v in row.replies.rows[0]] if region == EVERYWHERE else None,
            )
            for (region, finite), row in self.worst(self.steady + self.met, everywhere).items()
        ]


def measure(
    implementation: Implementation,
    detected: DetectedOperation,
    met: list[Graded],
    witnesses: list[Witness],
) -> Measurement:
    operation = detected.operation
    rows = np.array([witness.request for witness in witnesses]).reshape(-1, sum(operation.groups))
    is_raw = np.array([witness.region == operation.raw_region for witness in witnesses], bool)
    batch = Batch.of_rows(operation, np.hstack(operation.decode(rows, detected.convention)), is_raw)
    replayed = grade(detected, batch, rows, implementation.ask([Requests(operation, rows)])[0])
    graded = [replayed]
    sample = operation.sample(generator(0, f"baseline {operation.name}"), _STEADY_COUNT)
    # The user asked for no search, so an input that stops the program must not stop the check.
    with contextlib.suppress(CommandStoppedError):
        graded += examine(implementation, [(detected, Batch.generated(operation, sample))])
    return Measurement(
        detected, met, [batch_graded.take(batch_graded.failed) for batch_graded in graded], replayed
    )

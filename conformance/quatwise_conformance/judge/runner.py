"""The straight line: cases, replies, detect, grade, diagnose, one report."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from ..cases import loader
from ..cases.loader import Batch
from ..errors import QuatwiseError
from ..reading.fields import unknown
from ..report import CaseResult, Counts, Report
from ..spec.operations import MULTIPLY, OPERATIONS, Operation
from ..transport.implementation import Implementation, Library
from . import expectation, laws, probes, search
from .crosscheck import crosscheck
from .detect import DetectedOperation, Detection, detect, without_allowances
from .diagnose import diagnose
from .grade import Graded, examine, grade
from .tally import Tally

MOST_RANDOM = 10_000_000


@dataclass(frozen=True)
class Plan:
    """What to check, whichever the implementation."""

    operations: list[Operation]
    batches: dict[Operation, Batch]
    pinned: dict[str, str] = field(default_factory=dict)
    random: int = 0
    seed: int = 0
    # Told how many generated cases are done, and how many there are.
    progress: Callable[[int, int], None] = lambda done, total: None

    @classmethod
    def of(
        cls,
        cases: str | Path | None = None,
        only: str | Iterable[str] | None = None,
        expect: str | Mapping[str, str] | None = None,
        random: int = 0,
        seed: int = 0,
    ) -> Plan:
        if not 0 <= random <= MOST_RANDOM:
            raise QuatwiseError(f"--random takes 0 to {MOST_RANDOM:,}, not {random}")
        operations, pinned = select(only), expectation.parse(expect)
        batches = loader.batches([c for c in loader.load(cases) if c.operation in operations])
        if not batches and not random:
            raise QuatwiseError("there are no cases for the operations chosen with --only")
        operations = [operation for operation in operations if random or operation in batches]
        return cls(operations, batches, pinned, random, seed)


def select(only: str | Iterable[str] | None) -> list[Operation]:
    if only is None:
        return list(OPERATIONS.values())
    names = [name.strip().lower() for name in (only.split(",") if isinstance(only, str) else only)]
    for name in names:
        if name not in OPERATIONS:
            raise QuatwiseError(f"--only: {unknown('operation', name, OPERATIONS)}")
    return [operation for name, operation in OPERATIONS.items() if name in names]


def run(implementation: Implementation, plan: Plan) -> Report:
    with np.errstate(all="ignore"):  # NaN and overflow in replies are findings, not warnings
        detection = detect(implementation, plan.operations, plan.pinned.get("action", "active"))
        return _judge(implementation, plan, detection)


def run_ours(mathutils: Implementation, plan: Plan) -> Report:
    """Our library against the cases, with no habit excused, and against mathutils."""
    plan = replace(plan, pinned={"layout": "xyzw"} | plan.pinned)
    with np.errstate(all="ignore"):
        detection = without_allowances(detect(Library(), plan.operations, "active"))
        report = _judge(Library(), plan, detection)
        peer, faults = crosscheck(mathutils, plan.batches.values())
    if report.conforms and faults:
        report = replace(report, verdict="faulty")
    # A fault that is already explained would only be told again.
    return replace(report, peer=peer, findings=report.findings + ([] if report.faults else faults))


def _judge(implementation: Implementation, plan: Plan, detection: Detection) -> Report:
    detected_operations = [
        detection.operations[op] for op in plan.operations if op in detection.operations
    ]
    tallies = {detected.operation: Tally() for detected in detected_operations}
    stated = [
        (b, plan.batches[b.operation]) for b in detected_operations if b.operation in plan.batches
    ]
    graded_cases = examine(implementation, stated)
    for graded in graded_cases:
        tallies[graded.batch.operation].add(graded)
    for detected in detected_operations:
        tallies[detected.operation].keep_evidence(_graded_probes(detection, detected))
    done = 0
    for graded in search.search(implementation, detected_operations, plan.random, plan.seed):
        tallies[graded.batch.operation].add(graded)
        done += len(graded.batch)
        plan.progress(done, plan.random * len(detected_operations))
    if not any(tally.passed or tally.failed for tally in tallies.values()):
        reasons = {reason for tally in tallies.values() for reason in tally.skipped}
        cause = "; ".join(sorted(reasons)) or "it supports none of their operations"
        raise QuatwiseError(f"no case applies to {implementation.name}: {cause}")

    findings, revealed = diagnose(detection, tallies, partial(search.shrink, implementation))
    law_counts: dict[str, Counts] = {}
    if plan.random:
        sound = [operation.name for operation, tally in tallies.items() if not tally.failures]
        law_counts, broken = laws.check(implementation, detection, sound, plan.random, plan.seed)
        findings += broken

    convention = replace(detection, observed=revealed | detection.observed).summary()
    findings = expectation.findings(plan.pinned, convention) + findings
    findings.sort(key=lambda finding: finding.severity != "fault")
    verdict = "other-convention" if expectation.mismatches(plan.pinned, convention) else "conforms"
    return Report(
        verdict="faulty" if any(finding.severity == "fault" for finding in findings) else verdict,
        implementation=implementation.name,
        version=implementation.version,
        convention=convention,
        expected=expectation.DEFAULT | plan.pinned,
        operations={op.name: _counts(plan, op, tallies.get(op)) for op in plan.operations},
        findings=findings,
        table=detection.replies[MULTIPLY, "basis"].rows.reshape(4, 4, 4).tolist(),
        laws=law_counts,
        random={"count": plan.random, "seed": plan.seed} if plan.random else None,
        cases=_case_results(plan, graded_cases),
    )


def _graded_probes(detection: Detection, detected: DetectedOperation) -> Graded:
    """A fault that the probes show is reported even if no case in the file meets it."""
    operation = detected.operation
    rows = probes.ordinary(operation)
    batch = Batch.generated(operation, operation.decode(rows, detected.convention))
    return grade(detected, batch, rows, detection.replies[operation, "ordinary"])


_UNSUPPORTED = "the operation is unsupported"


def _counts(plan: Plan, operation: Operation, tally: Tally | None) -> Counts:
    if tally:
        return tally.counts()
    skipped = len(plan.batches.get(operation, ()))
    return Counts(0, 0, skipped, supported=False, skipped_because={_UNSUPPORTED: skipped})


def _case_results(plan: Plan, graded_cases: list[Graded]) -> list[CaseResult]:
    by_operation = {graded.batch.operation: graded for graded in graded_cases}
    results = []
    for operation, batch in plan.batches.items():
        graded = by_operation.get(operation)
        for row, case in enumerate(batch.cases or []):
            if graded is None or graded.skipped[row]:
                status, detail = "skipped", graded.skipped[row] if graded else _UNSUPPORTED
            elif graded.passed[row]:
                status, detail = "passed", ""
            else:
                expected = operation.result.encode(graded.target[[row]], graded.detected.convention)
                actual = graded.replies.errors.get(row) or graded.replies.rows[row].tolist()
                request = graded.requests[row].tolist()
                status, detail = (
                    "failed",
                    f"for {request}, expected {expected[0].tolist()}, got {actual}",
                )
            results.append(CaseResult(case.id, operation.name, status, detail))
    return results

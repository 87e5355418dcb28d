"""What is new, worse, fixed and known against a baseline, and the baseline of today."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...report import Change, Comparison, Report
from ...spec.operations import Operation
from ...spec.operations.base import ORDINARY
from ...transport.implementation import Implementation
from ..detect import Detection
from ..diagnose import doubtful_cases
from ..diagnose.symptoms import degrees
from ..grade import Graded
from ..grade.tally import Tally
from .file import Baseline, Entry, Witness
from .measure import EVERYWHERE, Measurement, measure

# An error has to grow by more than rounding could make it.
_WORSE_BY = 1.5
# A status of Comparison, the region if there is one, and what to say.
Remark = tuple[str, str | None, str]


def review(
    implementation: Implementation,
    detection: Detection,
    tallies: dict[Operation, Tally],
    report: Report,
    known: Baseline,
) -> tuple[Comparison, Baseline]:
    """Operations that this run left out keep their entries, and are in no list."""
    comparison, entries = Comparison(), dict(known.entries)
    observed = {k: str(v).lower() for k, v in report.convention.items() if v is not None}
    if changed := [
        key for key, value in observed.items() if known.convention.get(key, value) != value
    ]:
        message = "; ".join(
            f"{key} was {known.convention[key]}, is {observed[key]}" for key in changed
        )
        comparison.new.append(Change("convention", message))
    for operation, tally in tallies.items():
        old = entries.pop(operation, Entry())
        met = doubtful_cases.separate(tally.failures.batches)[0]
        causes = [c for f in report.faults if f.operation == operation.name for c in f.causes]
        if not (met or causes or old.causes or old.witnesses):
            continue
        now = measure(implementation, detection.operations[operation], met, old.witnesses)
        unchecked = [cause for cause in old.causes if _was_left_out(cause, report)]
        remarks = [*_on_causes(old, causes, unchecked), *_on_regions(old, now, causes)]
        _record(comparison, operation, old.reason, remarks)
        unanswered = [
            w for w, skip in zip(old.witnesses, now.replayed.skipped, strict=True) if skip
        ]
        witnesses = list({w.key: w for w in unanswered + now.witnesses()}.values())
        if witnesses or causes or unchecked:
            entries[operation] = replace(old, causes=causes + unchecked, witnesses=witnesses)
    return comparison, Baseline(known.convention | observed, entries)


def _record(
    comparison: Comparison, operation: Operation, reason: str, remarks: list[Remark]
) -> None:
    for status in dict.fromkeys(status for status, _, _ in remarks):
        group = [remark for remark in remarks if remark[0] == status]
        regions = list(dict.fromkeys(region for _, region, _ in group if region))
        message = "; ".join(text for *_, text in group)
        getattr(comparison, status).append(Change(operation.name, message, regions, reason))


def _stands_alone(cause: str) -> bool:
    """A broken law or a case at fault has no region; other causes explain a region's failures."""
    return cause.startswith(("law ", "case ", "more cases", "degrees in "))


def _was_left_out(cause: str, report: Report) -> bool:
    kind, _, name = cause.partition(" ")
    if kind == "law":
        return name not in report.laws
    return kind == "case" and all(case.id != name for case in report.cases)


def _on_causes(old: Entry, causes: list[str], unchecked: list[str]) -> Iterator[Remark]:
    was_explained = not all(map(_stands_alone, old.causes))
    for cause in causes:
        if cause in old.causes:
            yield "known", None, cause
        elif was_explained or _stands_alone(cause) or not old.witnesses:
            yield "new", None, cause
    for cause in old.causes:
        if cause not in causes + unchecked and _stands_alone(cause):
            yield "fixed", None, cause


def _on_regions(old: Entry, now: Measurement, causes: list[str]) -> Iterator[Remark]:
    everywhere = any(witness.region == EVERYWHERE for witness in old.witnesses)
    steady, failing = (now.worst(group, everywhere) for group in (now.steady, now.steady + now.met))
    for index, witness in enumerate(old.witnesses):
        replayed, region = now.replayed.take([index]), witness.region
        if witness.key not in failing:
            if not replayed.skipped[0]:
                yield "fixed", region, region
            continue
        # Only steady inputs compare sizes: another seed or case may just find a worse one.
        size = steady[witness.key].size[0] if witness.key in steady else 0
        if witness.degrees is not None and math.degrees(size) > _WORSE_BY * witness.degrees:
            yield "worse", region, f"{region}: {degrees(size)}, was {witness.degrees:.3g}°"
        elif _is_another_fault(witness, replayed, size) and not set(causes) < set(old.causes):
            yield "new", region, f"{region}: wrong in another way"
        else:
            yield "known", region, region
    listed = {witness.key for witness in old.witnesses}
    for (region, finite), row in failing.items():
        if (region, finite) in listed:
            continue
        if (region, finite) in steady or not _borders_on_known(row, old, now):
            status = "worse" if not finite and (region, True) in listed else "new"
            yield status, region, f"{region}: {degrees(row.size[0]) if finite else 'no number'}"


def _is_another_fault(witness: Witness, replayed: Graded, worst: float) -> bool:
    """The reply has moved a long way, and the worst error has not shrunk."""
    if not (witness.reply and witness.degrees) or replayed.skipped[0]:
        return False
    operation, before = replayed.batch.operation, math.radians(witness.degrees)
    then = operation.result.decode(np.array([witness.reply]), replayed.detected.convention)
    moved = operation.angle(then, replayed.actual)[0]
    return bool(moved > max(before / 2, 0.01) and worst > before / _WORSE_BY)


def _borders_on_known(row: Graded, old: Entry, now: Measurement) -> bool:
    """Whether the failure and a witness like it share a region, as narrow ones lie in wide ones."""
    if row.batch.is_raw[0]:
        return False
    operation = row.batch.operation
    group = operation.regions(*row.batch.arguments)
    theirs = operation.regions(*now.replayed.batch.arguments)
    return any(
        witness.region == ORDINARY or any(group[name][0] and theirs[name][index] for name in group)
        for index, witness in enumerate(old.witnesses)
        if (witness.degrees is not None) == np.isfinite(row.size[0])
    )

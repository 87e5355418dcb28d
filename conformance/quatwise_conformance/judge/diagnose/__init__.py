"""From wrong replies to findings: a fault for each operation, and notes of what is harmless."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ...report import Example, Finding
from ...spec.operations import MULTIPLY, ROTATE, Operation
from ...spec.operations.base import ORDINARY
from ..detect import Detection
from ..grade import Graded
from ..tally import Tally
from . import doubtful_cases, explanations, notes, product, symptoms
from .cause import Cause
from .examples import example, telling
from .symptoms import Place

# Makes a generated failure simpler, keeping at least the given error, in one of the given regions.
Shrink = Callable[[Graded, float, Collection[str]], Example]


def diagnose(
    detection: Detection, tallies: dict[Operation, Tally], shrink: Shrink
) -> tuple[list[Finding], dict[str, str]]:
    """The findings, and any conventions that only the diagnosis could make out."""
    findings = _degrees(detection, tallies)
    revealed: dict[str, str] = {}
    wrong_product = None
    advice = explanations.tolerance_advice(tallies)
    for operation, tally in tallies.items():
        failures, blamed_cases = doubtful_cases.separate(tally.failures.batches)
        findings += blamed_cases
        places = symptoms.by_region(failures, tally.failures, tally)
        if ORDINARY not in places:
            findings += notes.habits(detection.operations[operation], tally)
            findings += _approximation(tally, places)
        if not places:
            continue
        if operation is ROTATE and wrong_product and product.also_breaks_rotate(detection):
            wrong_product.details.append("rotate is built on this product, and fails with it.")
            continue
        cause = explanations.of_fault(detection, places, advice)
        revealed = cause.reveals | revealed
        findings.append(_finding("fault", cause, places, _examples(places, shrink)))
        if operation is MULTIPLY:
            wrong_product = findings[-1]
    return findings, revealed


def _degrees(detection: Detection, checked: Collection[Operation]) -> list[Finding]:
    names = [op.name for op in checked if op.name in detection.in_degrees]
    if not names:
        return []
    listed = symptoms.listed(names)
    details = [
        f"That holds for {listed}, which are otherwise checked as they are.",
        *explanations.IN_DEGREES.details,
    ]
    message = explanations.IN_DEGREES.message
    return [Finding(names[0], "fault", message, details, causes=[f"degrees in {listed}"])]


def _approximation(tally: Tally, failing: dict[str, Place]) -> list[Finding]:
    places = symptoms.by_region(tally.approximations.batches, tally.approximations, tally)
    places = {region: place for region, place in places.items() if region not in failing}
    if not places:
        return []
    shown, _ = telling([graded for place in places.values() for graded in place.batches])
    return [_finding("note", explanations.of_approximation(places), places, [example(shown)])]


def _examples(places: dict[str, Place], shrink: Shrink) -> list[Example]:
    """One for each region, or a single one if ordinary inputs fail."""
    groups = [place.batches for place in places.values()]
    if ORDINARY in places:
        groups = [[graded for group in groups for graded in group]]
    examples = []
    for group in groups:
        row, least = telling(group)
        regions = {region for graded in group for region in graded.regions}
        examples.append(example(row) if row.batch.cases else shrink(row, least, regions))
    return examples


def _blamed_forms(batches: list[Graded]) -> list[str]:
    forms = sorted({int(form) + 1 for graded in batches for form in graded.form})
    if forms[0] == 1:
        return []
    which = symptoms.listed(list(map(str, forms)))
    return [f"The first form of the call is right here; the reply shown is that of form {which}."]


def _finding(
    severity: str, cause: Cause, places: dict[str, Place], examples: list[Example]
) -> Finding:
    batches = [graded for place in places.values() for graded in place.batches]
    return Finding(
        batches[0].batch.operation.name,
        severity,
        cause.message,
        [*cause.details, *_blamed_forms(batches)],
        cause.terms,
        list(places),
        examples,
        symptoms.in_degrees(symptoms.worst(batches)),
        [place.result for place in places.values()],
        cause.keys,
    )

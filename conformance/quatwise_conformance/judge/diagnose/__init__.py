"""From failed cases to findings: one for each cause, and a note for each harmless habit."""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np

from ...report import Example, Finding
from ...spec.operations import MULTIPLY, ROTATE, Operation
from ...spec.operations.base import ORDINARY
from ...spec.operations.matrices import TO_MATRIX
from ..detect import DetectedOperation, Detection
from ..grade import Graded
from ..habits import NonUnit
from ..precision import FEWEST_DIGITS
from ..tally import Tally
from . import doubtful_cases, product, sandwich, symptoms
from .cause import Cause
from .examples import example, simplest

_MOST_EXAMPLES = 4


def diagnose(
    detection: Detection, tallies: dict[Operation, Tally], shrink: Callable[[Graded], Example]
) -> tuple[list[Finding], dict[str, str]]:
    """The findings, and any conventions that only the diagnosis could make out."""
    findings: list[Finding] = []
    revealed: dict[str, str] = {}
    wrong_product = None
    for operation, tally in tallies.items():
        failures, blamed_cases = doubtful_cases.separate(tally.failures)
        findings += blamed_cases
        if not failures:
            findings += _notes(detection.operations[operation], tally)
        elif operation is ROTATE and wrong_product and product.also_breaks_rotate(detection):
            wrong_product.details.append("rotate is built on this product, and fails with it.")
        else:
            regions = symptoms.by_region(failures)
            cause = _cause(detection, failures, regions)
            most = 1 if cause or ORDINARY in regions else _MOST_EXAMPLES
            examples = [example(row) for row in simplest(failures, most)]
            if generated := [f for f in failures if f.batch.searched]:
                examples = [e for e in examples if e.case] + [shrink(simplest(generated, 1)[0])]
            cause = cause or _unexplained(detection.operations[operation], regions)
            revealed = cause.reveals | revealed
            finding = Finding(
                operation.name,
                "fault",
                cause.message,
                list(cause.details),
                cause.terms,
                list(regions),
                examples,
            )
            findings.append(finding)
            if operation is MULTIPLY:
                wrong_product = finding
    return findings, revealed


def _cause(detection: Detection, failures: list[Graded], regions: Collection[str]) -> Cause | None:
    detected = failures[0].detected
    operation = detected.operation
    if disagreement := _disagreement(detection, detected):
        return disagreement
    for message, formula in operation.mistakes.items():
        gaps = [operation.difference(formula(*f.batch.arguments), f.actual) for f in failures]
        fits = np.concatenate(gaps) <= 4 * np.concatenate([f.tolerance for f in failures])
        # Not all, since a wrong formula can be NaN or ill-conditioned at some inputs.
        if fits.mean() > 0.75:
            return Cause(f"{message}; it fails for {_listed(regions)}")
    if operation is MULTIPLY:
        return product.explain(detection)
    return sandwich.explain(operation, detection) if operation in (ROTATE, TO_MATRIX) else None


def _disagreement(detection: Detection, detected: DetectedOperation) -> Cause | None:
    """The operation is right by itself, but not under the conventions of the others."""
    fit, held_to, name = detected.fit, detected.convention, detected.operation.name
    if fit is None or fit == held_to:
        return None
    if fit.angle_mistake == "degrees":
        return Cause(
            "its angles are in degrees, not radians",
            ["If the library means that, convert in the adapter."],
        )
    if fit.angle_mistake:
        return Cause(f"one sign is wrong: it negates its {fit.angle_mistake} angle, for {ORDINARY}")
    for choice, words in (
        ("layout", "layout"),
        ("matrix_order", "storage order"),
        ("euler", "the Euler sequence"),
    ):
        if choice in detection.witnesses and getattr(fit, choice) != getattr(held_to, choice):
            witness = detection.witnesses[choice]
            return Cause(
                f"{witness} and {name} disagree on {words}: {witness} uses "
                f"{getattr(held_to, choice)}, {name} uses {getattr(fit, choice)}"
            )
    return Cause(f"it turns the wrong way: it gives the inverse of the rotation, for {ORDINARY}")


def _unexplained(detected: DetectedOperation, regions: dict[str, str]) -> Cause:
    lines = [f"{region}: {symptom}" for region, symptom in regions.items()]
    if len(regions) > 1 and ORDINARY not in regions:
        return Cause(f"fails for {_listed(regions)}", lines)
    message, digits = f"fails for {lines[0]}", detected.accuracy.digits
    if digits < FEWEST_DIGITS and detected.fit:
        return Cause(
            message, [f"Its replies have {digits} digits; print at least {FEWEST_DIGITS}."]
        )
    if ORDINARY in regions or detected.operation is MULTIPLY:
        message += "; no known explanation fits"
    return Cause(message)


def _listed(regions: Collection[str]) -> str:
    if ORDINARY in regions:
        return ORDINARY
    *most, last = regions
    return f"{'; '.join(most)}; and {last}" if len(most) > 1 else " and ".join(regions)


def _notes(detected: DetectedOperation, tally: Tally) -> list[Finding]:
    operation, accuracy = detected.operation, detected.accuracy
    messages = []
    skipped = tally.skipped[f"it {detected.non_unit.value}"]
    if detected.non_unit is not NonUnit.EXACT and (skipped or operation is MULTIPLY):
        messages.append(
            f"it {detected.non_unit.value}" + (f"; {skipped} cases are skipped" if skipped else "")
        )
    if operation is MULTIPLY and not detected.sign_counts:
        messages.append(
            "it returns -q for q at times, which is the same rotation; the sign is ignored"
        )
    if operation is MULTIPLY and accuracy.is_cut_short:
        messages.append(f"it prints only {accuracy.digits} digits, and is checked to those")
    if operation is not ROTATE and detected.convention.action == "passive":
        messages.append("it describes the turn of the vector, so it gives the conjugate of ours")
    notes = [Finding(operation.name, "note", message) for message in messages]
    if regions := list(tally.approximated):
        size = symptoms.degrees(tally.worst_angle)
        if tally.worst_length > tally.worst_angle:
            size += f" and {tally.worst_length:.2g} in length"
        message = f"it approximates, by up to {size}, for {_listed(regions)}"
        notes.append(Finding(operation.name, "note", message, regions=regions))
    return notes

"""Find the cause of an operation's wrong replies, and claim it only where it fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

import numpy as np

from ...spec.operations import MULTIPLY, ROTATE, Operation
from ...spec.operations.base import ORDINARY, largest
from ...spec.operations.matrices import TO_MATRIX
from ...spec.reference import Array
from ..detect import DetectedOperation, Detection, fitting
from ..detect.precision import FEWEST_DIGITS
from ..grade import Graded
from ..grade.tally import Tally
from . import overwritten, product, sandwich, symptoms
from .cause import Cause
from .symptoms import RegionFailures

# Rounding turns a result by a few times the noise of a product; a wrong formula, by far more.
_NOISE_GROWTH = 64
IN_DEGREES = Cause.named(
    "its angles are in degrees, not radians", "If the library means that, convert in the adapter."
)


def of_fault(
    detection: Detection, by_region: dict[str, RegionFailures], tolerance_advice: str
) -> Cause:
    detected = next(iter(by_region.values())).batches[0].detected
    cause = _disagreement(detection, detected) or _known_mistake(by_region)
    if not cause and ORDINARY in by_region:
        cause = _wrong_formula(detection, detected, by_region[ORDINARY].batches)
    return cause or _low_precision(detected, by_region, tolerance_advice) or _unexplained(by_region)


def _wrong_formula(
    detection: Detection, detected: DetectedOperation, batches: list[Graded]
) -> Cause | None:
    operation = detected.operation
    form = min(int(graded.form.min()) for graded in batches)
    if form:
        detection = detection.with_form(operation, form)
        fit = fitting.recognise(operation, detection.replies[operation, "ordinary"], {})
        held_to = detected.convention
        choices = [c for c in operation.choices if fit and getattr(fit, c) != getattr(held_to, c)]
        if choices:
            return Cause.named(f"its forms disagree on {symptoms.listed(choices)}")
    if operation is MULTIPLY:
        return product.explain(detection) or overwritten.explain(batches)
    cause = overwritten.explain(batches) if operation.takes_any_length else None
    if operation in (ROTATE, TO_MATRIX):
        return cause or sandwich.explain(operation, detection)
    return cause


def of_approximation(by_region: dict[str, RegionFailures]) -> Cause:
    size = symptoms.degrees(
        symptoms.worst(g for failures in by_region.values() for g in failures.batches)
    )
    message = f"it approximates, by up to {size}, for {_where(by_region)}"
    if mistake := _known_mistake(by_region):
        return Cause(f"{mistake.message}; it approximates, by up to {size}", mistake.details)
    return Cause(message)


def tolerance_advice(tallies: dict[Operation, Tally]) -> str:
    """One round figure that covers the errors of every operation that look like rounding."""
    sizes = []
    for tally in tallies.values():
        for graded in (*tally.failures.batches, *tally.approximations.batches):
            limit = _noise_limit(graded.detected)
            # The second covers what a search would add to the errors that were seen.
            sizes += [graded.size[graded.size <= limit].max(initial=0), limit / 5]
    wanted = 2 * math.degrees(max(sizes, default=0)) or 1
    decade = 10 ** math.floor(math.log10(wanted))
    return f"--tolerance {next(s * decade for s in (1, 2, 5, 10) if s * decade >= wanted):g}"


def _noise_limit(detected: DetectedOperation) -> float:
    return _NOISE_GROWTH * detected.accuracy.noise if detected.accuracy.low_precision else 0


def _where(regions: Collection[str]) -> str:
    return ORDINARY if ORDINARY in regions else symptoms.listed(regions)


def _lines(by_region: dict[str, RegionFailures]) -> list[str]:
    return [f"{region}: {failures.result.symptom}" for region, failures in by_region.items()]


def _disagreement(detection: Detection, detected: DetectedOperation) -> Cause | None:
    """The operation is right by itself, but not under the conventions of the others."""
    fit, held_to, name = detected.fit, detected.convention, detected.operation.name
    if fit is None or fit == held_to:
        return None
    if fit.angle_mistake == "degrees" and not held_to.angle_mistake:
        return IN_DEGREES
    if fit.angle_mistake != held_to.angle_mistake:
        return Cause.named(f"one sign is wrong: it negates its {fit.angle_mistake} angle")
    for choice, words in (
        ("layout", "layout"),
        ("matrix_order", "storage order"),
        ("euler", "the Euler sequence"),
    ):
        if choice in detection.witnesses and getattr(fit, choice) != getattr(held_to, choice):
            witness = detection.witnesses[choice]
            return Cause.named(
                f"{witness} and {name} disagree on {words}: {witness} uses "
                f"{getattr(held_to, choice)}, {name} uses {getattr(fit, choice)}"
            )
    return Cause.named("it turns the wrong way: it gives the inverse of the rotation")


def _known_mistake(by_region: dict[str, RegionFailures]) -> Cause | None:
    operation = next(iter(by_region.values())).batches[0].batch.operation
    fits: dict[str, list[str]] = {}
    for message, formula in operation.mistakes.items():
        fits[message] = _fitting(by_region, lambda g, f=formula: (f(*g.batch.sent), g.actual))
    for message, repair in operation.repairs.items():
        fits[message] = _fitting(by_region, lambda g, mend=repair: (g.target, mend(g.actual)))
    # A formula that fits only a corner explains nothing while ordinary inputs fail.
    found = [
        m
        for m, regions_fitted in fits.items()
        if regions_fitted and (ORDINARY in regions_fitted or ORDINARY not in by_region)
    ]
    if not found:
        return None
    message = max(found, key=lambda m: len(fits[m]))
    regions = fits[message]
    others = _lines({name: failures for name, failures in by_region.items() if name not in regions})
    if ORDINARY in regions:
        return Cause(message, others, keys=[message])
    return Cause(f"for {symptoms.listed(regions)} only, {message}", _lines(by_region))


def _fitting(
    by_region: dict[str, RegionFailures], pair: Callable[..., tuple[Array, Array]]
) -> list[str]:
    def fits(graded: Graded) -> Array:
        operation = graded.batch.operation
        noise = graded.detected.accuracy.noise * largest(graded.actual)
        unexplained = operation.difference(graded.target, graded.actual)
        within = np.minimum(4 * (graded.rounding + noise), unexplained / 4)
        return operation.difference(*pair(graded)) <= within

    # Not all, since a wrong formula can be NaN or ill-conditioned at some inputs.
    return [
        region
        for region, failures in by_region.items()
        if np.concatenate([fits(graded) for graded in failures.batches]).mean() > 0.75
    ]


def _low_precision(
    detected: DetectedOperation, by_region: dict[str, RegionFailures], advice: str
) -> Cause | None:
    low_precision, digits = detected.accuracy.low_precision, detected.accuracy.digits
    worst = symptoms.worst(graded for failures in by_region.values() for graded in failures.batches)
    if not low_precision or worst > _noise_limit(detected):
        return None
    kind = f" ({low_precision.name})" if low_precision.name else ""
    message = f"its errors look like low precision{kind}; if that is meant, pass {advice}"
    details = []
    if digits < FEWEST_DIGITS:
        details.append(f"Its replies have {digits} digits; print at least {FEWEST_DIGITS}.")
    return Cause(message, details, keys=["low precision"])


def _unexplained(by_region: dict[str, RegionFailures]) -> Cause:
    lines, keys = _lines(by_region), []
    if ORDINARY in by_region:
        message, details = f"fails for {lines[0]}; no known explanation fits", []
        batches = by_region[ORDINARY].batches
    else:
        message = f"fails for {lines[0] if len(lines) == 1 else _where(by_region)}"
        details = lines if len(lines) > 1 else []
        batches = [graded for failures in by_region.values() for graded in failures.batches]
    wrong, right = symptoms.components(batches)
    if wrong and right:
        details.append(f"Wrong outputs: {', '.join(wrong)}. Right: {', '.join(right)}.")
    elif ORDINARY in by_region:
        details.append("No output is right for all of these inputs.")
    if ORDINARY in by_region:
        keys = [f"{name} is wrong" for name in wrong]
    return Cause(message, details, keys=keys)

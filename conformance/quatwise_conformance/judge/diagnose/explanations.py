"""Find the cause of an operation's wrong replies, and claim it only where it fits."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

import numpy as np

from ...spec.operations import MULTIPLY, ROTATE, Operation
from ...spec.operations.base import ORDINARY, largest
from ...spec.operations.matrices import TO_MATRIX
from ...spec.reference import Array
from .. import fitting
from ..detect import DetectedOperation, Detection
from ..grade import Graded
from ..precision import FEWEST_DIGITS
from ..tally import Tally
from . import overwritten, product, sandwich, symptoms
from .cause import Cause
from .symptoms import Place

# Rounding turns a result by a few times the noise of a product; a wrong formula, by far more.
_NOISE_GROWTH = 64
IN_DEGREES = Cause.named(
    "its angles are in degrees, not radians", "If the library means that, convert in the adapter."
)


def of_fault(detection: Detection, places: dict[str, Place], tolerance_advice: str) -> Cause:
    detected = next(iter(places.values())).batches[0].detected
    cause = _disagreement(detection, detected) or _known_mistake(places)
    if not cause and ORDINARY in places:
        cause = _wrong_formula(detection, detected, places[ORDINARY].batches)
    return cause or _low_precision(detected, places, tolerance_advice) or _unexplained(places)


def _wrong_formula(
    detection: Detection, detected: DetectedOperation, batches: list[Graded]
) -> Cause | None:
    operation = detected.operation
    if form := min(int(graded.form.min()) for graded in batches):
        detection = detection.with_form(operation, form)
        fit = fitting.recognise(operation, detection.replies[operation, "ordinary"], {})
        if fit and (
            choices := [
                c for c in operation.choices if getattr(fit, c) != getattr(detected.convention, c)
            ]
        ):
            return Cause.named(f"its forms disagree on {symptoms.listed(choices)}")
    if operation is MULTIPLY:
        return product.explain(detection) or overwritten.explain(batches)
    cause = overwritten.explain(batches) if operation.takes_any_length else None
    if operation in (ROTATE, TO_MATRIX):
        return cause or sandwich.explain(operation, detection)
    return cause


def of_approximation(places: dict[str, Place]) -> Cause:
    size = symptoms.degrees(symptoms.worst(g for place in places.values() for g in place.batches))
    message = f"it approximates, by up to {size}, for {_where(places)}"
    if mistake := _known_mistake(places):
        return Cause(f"{mistake.message}; it approximates, by up to {size}", mistake.details)
    return Cause(message)


def tolerance_advice(tallies: dict[Operation, Tally]) -> str:
    """One round figure that covers the errors of every operation that look like rounding."""
    sizes = [
        # The second covers what a search would add to the errors that were seen.
        max(graded.size[graded.size <= limit].max(initial=0), limit / 5)
        for tally in tallies.values()
        for graded in (*tally.failures.batches, *tally.approximations.batches)
        if (limit := _noise_limit(graded.detected))
    ]
    wanted = 2 * math.degrees(max(sizes, default=0)) or 1
    decade = 10 ** math.floor(math.log10(wanted))
    return f"--tolerance {next(s * decade for s in (1, 2, 5, 10) if s * decade >= wanted):g}"


def _noise_limit(detected: DetectedOperation) -> float:
    return _NOISE_GROWTH * detected.accuracy.noise if detected.accuracy.coarse else 0


def _where(regions: Collection[str]) -> str:
    return ORDINARY if ORDINARY in regions else symptoms.listed(regions)


def _lines(places: dict[str, Place]) -> list[str]:
    return [f"{region}: {place.result.symptom}" for region, place in places.items()]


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


def _known_mistake(places: dict[str, Place]) -> Cause | None:
    operation = next(iter(places.values())).batches[0].batch.operation
    fits: dict[str, list[str]] = {}
    for message, formula in operation.mistakes.items():
        fits[message] = _fitting(places, lambda g, f=formula: (f(*g.batch.sent), g.actual))
    for message, repair in operation.repairs.items():
        fits[message] = _fitting(places, lambda g, mend=repair: (g.target, mend(g.actual)))
    # A formula that fits only a corner explains nothing while ordinary inputs fail.
    found = [m for m, own in fits.items() if own and (ORDINARY in own or ORDINARY not in places)]
    if not found:
        return None
    message = max(found, key=lambda m: len(fits[m]))
    regions = fits[message]
    others = _lines({name: place for name, place in places.items() if name not in regions})
    if ORDINARY in regions:
        return Cause(message, others, keys=[message])
    return Cause(f"for {symptoms.listed(regions)} only, {message}", _lines(places))


def _fitting(places: dict[str, Place], pair: Callable[..., tuple[Array, Array]]) -> list[str]:
    def fits(graded: Graded) -> Array:
        operation = graded.batch.operation
        noise = graded.detected.accuracy.noise * largest(graded.actual)
        unexplained = operation.difference(graded.target, graded.actual)
        within = np.minimum(4 * (graded.rounding + noise), unexplained / 4)
        return operation.difference(*pair(graded)) <= within

    # Not all, since a wrong formula can be NaN or ill-conditioned at some inputs.
    return [
        region
        for region, place in places.items()
        if np.concatenate([fits(graded) for graded in place.batches]).mean() > 0.75
    ]


def _low_precision(
    detected: DetectedOperation, places: dict[str, Place], advice: str
) -> Cause | None:
    coarse, digits = detected.accuracy.coarse, detected.accuracy.digits
    worst = symptoms.worst(graded for place in places.values() for graded in place.batches)
    if not coarse or worst > _noise_limit(detected):
        return None
    kind = f" ({coarse.name})" if coarse.name else ""
    message = f"its errors look like low precision{kind}; if that is meant, pass {advice}"
    details = []
    if digits < FEWEST_DIGITS:
        details.append(f"Its replies have {digits} digits; print at least {FEWEST_DIGITS}.")
    return Cause(message, details, keys=["low precision"])


def _unexplained(places: dict[str, Place]) -> Cause:
    lines, keys = _lines(places), []
    if ORDINARY in places:
        message, details = f"fails for {lines[0]}; no known explanation fits", []
        batches = places[ORDINARY].batches
    else:
        message = f"fails for {lines[0] if len(lines) == 1 else _where(places)}"
        details = lines if len(lines) > 1 else []
        batches = [graded for place in places.values() for graded in place.batches]
    wrong, right = symptoms.components(batches)
    if wrong and right:
        details.append(f"Wrong outputs: {', '.join(wrong)}. Right: {', '.join(right)}.")
    elif ORDINARY in places:
        details.append("No output is right for all of these inputs.")
    if ORDINARY in places:
        keys = [f"{name} is wrong" for name in wrong]
    return Cause(message, details, keys=keys)

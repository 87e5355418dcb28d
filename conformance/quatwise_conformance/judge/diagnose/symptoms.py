"""Say where an operation fails and how, when no formula explains it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...spec.kinds import Rotation
from ...spec.operations.base import ORDINARY
from ..grade import MOST_LENGTH_ERROR, Graded


def by_region(failures: Sequence[Graded]) -> dict[str, str]:
    """What goes wrong in each region, ordinary inputs first."""
    parts: dict[str, list[Graded]] = {}
    for graded in failures:
        regions = graded.batch.operation.region_names(graded.batch.arguments)
        for region in dict.fromkeys(regions):
            parts.setdefault(region, []).append(graded.take(regions == region))
    return {
        name: describe(parts[name]) for name in sorted(parts, key=lambda name: name != ORDINARY)
    }


def describe(failures: Sequence[Graded]) -> str:
    operation = failures[0].batch.operation
    errors = [message for graded in failures for message in graded.replies.errors.values()]
    answered = [graded.take(~graded.replies.refused) for graded in failures]
    target = np.vstack([graded.target for graded in answered])
    actual = np.vstack([graded.actual for graded in answered])
    finite = np.isfinite(actual).all(axis=1)
    target, actual = target[finite], actual[finite]
    angle = np.nan_to_num(operation.angle(target, actual)).max(initial=0)
    length = np.nan_to_num(operation.length_error(target, actual), posinf=1).max(initial=0)

    symptoms = []
    if errors:
        symptoms.append(f"an error ({errors[0]})")
    if not finite.all():
        symptoms.append("NaN or infinity")
    wrong_length = length > min(MOST_LENGTH_ERROR, angle) or (length > 0 and angle < 1e-14)
    if angle > 1e-14 and (not wrong_length or angle > length / 100):
        symptoms.append(f"off by up to {degrees(angle)}")
        if operation.miss:
            misses = np.concatenate(
                [operation.miss(g.actual, *g.batch.arguments) for g in answered]
            )
            symptoms[-1] += f" (it lands {degrees(np.nan_to_num(misses).max())} from the target)"
    if wrong_length:
        is_unit = isinstance(operation.result, Rotation) and not operation.degree
        what = "not unit" if is_unit else "the wrong length"
        symptoms.append(f"{what}, by up to {length:.2g}")
    return ", or ".join(symptoms) or "the right rotation with the wrong sign"


def degrees(radians: float) -> str:
    return f"{math.degrees(radians):.3g}°"

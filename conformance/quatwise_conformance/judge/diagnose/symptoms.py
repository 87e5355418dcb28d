"""Say where an operation goes wrong and how, whether or not a formula explains it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...report import RegionResult
from ...spec.kinds import Matrix, Quaternion
from ...spec.measure_kinds import LOGARITHM
from ...spec.operations.base import ORDINARY
from ..grade import Graded
from ..grade.tally import Evidence, Tally


@dataclass(frozen=True)
class RegionFailures:
    """The wrong replies of one region."""

    result: RegionResult
    batches: list[Graded]


def by_region(
    batches: Sequence[Graded], evidence: Evidence, tally: Tally
) -> dict[str, RegionFailures]:
    """Ordinary inputs first, then the worst first."""
    parts: dict[str, list[Graded]] = {}
    for graded in batches:
        regions = graded.regions
        for region in dict.fromkeys(regions):
            parts.setdefault(region, []).append(graded.take(regions == region))
    members: dict[str, list[str]] = {}
    for region in parts:
        members.setdefault(_widest(region, parts), []).append(region)
    by_name = {}
    for region, names in members.items():
        region_batches = [graded for name in names for graded in parts[name]]
        wrong = sum(evidence.counts[name] for name in names)
        tried = sum(tally.tried_by_region[name] for name in names)
        result = RegionResult(
            region, describe(region_batches), in_degrees(worst(region_batches)), wrong, tried
        )
        by_name[region] = RegionFailures(result, region_batches)
    order = sorted(
        by_name, key=lambda name: (name != ORDINARY, -worst(by_name[name].batches), name)
    )
    return {name: by_name[name] for name in order}


def _widest(region: str, parts: dict[str, list[Graded]]) -> str:
    operation = parts[region][0].batch.operation
    wide = operation.wide_region
    if wide is None or wide not in parts:
        return region
    inside = region != operation.raw_region and all(
        operation.regions(*g.batch.arguments)[wide].all() for g in parts[region]
    )
    return wide if inside else region


def worst(batches: Iterable[Graded]) -> float:
    return max(float(graded.size.max()) for graded in batches)


def in_degrees(size: float) -> float | None:
    return float(f"{math.degrees(size):.4g}") if 0 < size < math.inf else None


def describe(batches: Sequence[Graded]) -> str:
    operation = batches[0].batch.operation
    errors = [message for graded in batches for message in graded.replies.errors.values()]
    answered = [graded.take(~graded.replies.refused) for graded in batches]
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
    if angle > max(1e-14, length / 100):
        symptoms.append(f"off by up to {degrees(angle)}")
        if operation.miss:
            misses = np.concatenate(
                [operation.miss(g.actual, *g.batch.arguments) for g in answered]
            )
            symptoms[-1] += f" (it lands {degrees(np.nan_to_num(misses).max())} from the target)"
    if length > max(1e-14, angle / 10):
        is_unit = operation.result.either_sign and not (
            operation.degree or operation.ignores_length
        )
        what = "not unit" if is_unit else "the wrong length"
        what = "the wrong w" if operation.result is LOGARITHM else what
        symptoms.append(f"{what}, by up to {length:.2g}")
    return ", or ".join(symptoms) or "the right rotation with the wrong sign"


def components(batches: Sequence[Graded]) -> tuple[list[str], list[str]]:
    """The outputs that are wrong in some of these replies, and those that are right in all."""
    detected = batches[0].detected
    kind, convention = detected.operation.result, detected.convention
    labels: Sequence[str] = kind.labels
    if isinstance(kind, Quaternion):
        labels = convention.layout
    elif isinstance(kind, Matrix):
        labels = [f"element {index}" for index in range(kind.size)]
    is_wrong = np.zeros(kind.size, bool)
    for graded in batches:
        right = kind.encode(graded.target, convention)
        within = (graded.rounding + 4 * detected.accuracy.noise)[:, None]
        differs = ~(np.abs(right - graded.replies.rows) <= within)
        if isinstance(kind, Quaternion) and kind.either_sign and not detected.sign_counts:
            # Take whichever sign leaves more of it right.
            negated = ~(np.abs(right + graded.replies.rows) <= within)
            differs = np.where((negated.sum(1) < differs.sum(1))[:, None], negated, differs)
        is_wrong |= differs.any(axis=0)
    pairs = list(zip(labels, is_wrong, strict=True))
    return [name for name, wrong in pairs if wrong], [name for name, wrong in pairs if not wrong]


def listed(names: Collection[str]) -> str:
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def degrees(radians: float) -> str:
    return f"{math.degrees(radians):.3g}°"

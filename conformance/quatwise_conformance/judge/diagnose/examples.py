"""Turn a graded row into something a person can read, rerun and paste."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import yaml

from ...report import Example
from ...spec.kinds import Quaternion
from ...spec.reference import nearer_sign
from ...transport import protocol
from ..grade import Graded


def example(graded: Graded, spellings: Sequence[Any] | None = None) -> Example:
    """`graded` has one row. `spellings` are its arguments as a case file would give them."""
    batch, convention = graded.batch, graded.detected.convention
    operation, kind = batch.operation, batch.operation.result
    case = batch.cases[0] if batch.cases else None
    region = str(operation.region_names(batch.arguments)[0])
    target = graded.target
    if isinstance(kind, Quaternion) and not graded.detected.sign_counts:
        target = nearer_sign(graded.actual, target)
    angle = math.degrees(operation.angle(target, graded.actual)[0])
    drawable = math.isfinite(angle)
    if spellings is None:
        pairs = zip(operation.arguments.values(), batch.arguments, strict=True)
        spellings = [argument.write(values[0] + 0.0) for argument, values in pairs]
    entry = {
        "id": case.id
        if case
        else f"{operation.name.replace('_', '-')}-found-{_digest(batch.arguments)}",
        "description": case.description if case else f"Found by a search, in the region: {region}.",
        "op": operation.name,
        **dict(zip(operation.arguments, spellings, strict=True)),
        "expect": kind.write(batch.expected[0] + 0.0),
    }
    return Example(
        case=case.id if case else None,
        description=case.description if case else "",
        region=region,
        request=protocol.write([protocol.Requests(operation, graded.requests)]).decode().strip(),
        inputs={
            name: (values[0] + 0.0).tolist()
            for name, values in zip(
                operation.arguments, operation.split(graded.requests), strict=True
            )
        },
        expected=(kind.encode(target, convention)[0] + 0.0).tolist(),
        actual=None if graded.replies.errors else graded.replies.rows[0].tolist(),
        error_reply=graded.replies.errors.get(0),
        angle_degrees=angle if drawable else None,
        yaml=_as_yaml(entry),
        expected_axes=np.nan_to_num(kind.axes(target)[0]).tolist(),
        actual_axes=kind.axes(graded.actual)[0].tolist() if drawable else None,
    )


def _digest(arguments: Sequence[Any]) -> str:
    return f"{hash(tuple(np.hstack(arguments).ravel().tolist())) % 16**6:06x}"


def _as_yaml(entry: dict[str, Any]) -> str:
    lines = [
        yaml.safe_dump({key: value}, default_flow_style=True, sort_keys=False, width=10**6).strip()[
            1:-1
        ]
        for key, value in entry.items()
    ]
    return "- " + "\n  ".join(lines)


def simplest(failures: Sequence[Graded], most: int) -> list[Graded]:
    """For each region, the failure with the shortest numbers.

    Stated cases come before generated ones, and a wrong rotation before a merely wrong sign.
    """
    best: dict[str, tuple[tuple[bool, bool, int], Graded, int]] = {}
    for graded in failures:
        operation = graded.batch.operation
        only_sign = operation.difference(graded.target, graded.actual) <= graded.tolerance
        for row, region in enumerate(operation.region_names(graded.batch.arguments)):
            length = len(repr((graded.requests[row] + 0.0).tolist()))
            rank = (not graded.batch.cases, bool(only_sign[row]), length)
            if region not in best or rank < best[region][0]:
                best[region] = rank, graded, row
    ranked = sorted(best.values(), key=lambda entry: entry[0])
    return [graded.take([row]) for _, graded, row in ranked[:most]]

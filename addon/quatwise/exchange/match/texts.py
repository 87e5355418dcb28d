"""Match pairs of pasted text."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._arrays import Array
from .. import text
from .result import MatchResult
from .rows import match_rows
from .sides import Side


def match_texts(pairs: Sequence[Sequence[str]]) -> MatchResult:
    """Raises ValueError, which names the pair."""
    sides = [
        [_read(pair[side], number, "AB"[side]) for number, pair in enumerate(pairs, 1)]
        for side in (0, 1)
    ]
    # Angles are taken as bare numbers where the other side can show what they mean.
    have_angles = [all(reading.angles for reading in side) for side in sides]
    are_bare = [any(len(reading.values) == 3 for reading in side) for side in sides]
    as_angles = are_bare if all(have_angles) else have_angles
    (a, a_side), (b, b_side) = map(_numbers, sides, as_angles, "AB")
    return match_rows(a, b, (a_side, b_side))


def _read(pasted: str, number: int, side: str) -> text.Reading:
    try:
        return text.read(pasted)
    except ValueError as error:
        raise ValueError(f"pair {number}, {side}: {error}") from None


def _numbers(readings: list[text.Reading], as_angles: bool, name: str) -> tuple[Array, Side]:
    if as_angles:
        return np.array([reading.angles for reading in readings]), Side()
    if any(len(reading.values) == 3 for reading in readings):
        raise ValueError(f"{name} has three angles in some pairs only; give each in the same form")
    orders = [reading.order for reading in readings]
    if not any(orders):
        return np.array([reading.values for reading in readings]), Side()
    if not all(orders):
        raise ValueError(
            f"{name} names its components in some pairs only; give each in the same form"
        )
    side = Side(is_labelled=True, layout="wxyz" if orders[0] == "wxyz" else "xyzw")
    return np.array([reading.xyzw for reading in readings]), side

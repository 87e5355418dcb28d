"""Match two tracks: their rotations, then their positions, under each clock that fits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ...conventions import PRESETS
from ..track import Track
from . import decide, planar, positions
from .alignment import Placement
from .decide import Decision
from .pairing import Paired
from .result import Match, Side
from .solve import of_sides

_MOST_RIVALS = 12
_ROWS_OF_A_RIVAL = 1500


def match_tracks(pairings: list[Paired]) -> tuple[Match, Paired]:
    """The pairings fit about equally well by their rotations, and the likeliest is first."""
    paired, doubt, period = pairings[0], None, None
    if len(pairings) > 1:
        paired, doubt, period = _by_positions(pairings[:_MOST_RIVALS])
    found = replace(_of_one(paired), repeats_after=period)
    if doubt and found.verdict == decide.MATCHED:
        found = replace(found, verdict=decide.AMBIGUOUS, doubt=doubt, within_degrees=None)
    if found.verdict == decide.AMBIGUOUS:
        advice = "Try next: a motion that does not repeat, with wide turns about all three axes"
        found = replace(found, advice=advice)
    return found, paired


def _by_positions(pairings: list[Paired]) -> tuple[Paired, str | None, float | None]:
    """The pairing that the positions favour, why to doubt it, and how far off the next one is."""
    found = [(_of_one(own.thinned(_ROWS_OF_A_RIVAL)), own) for own in pairings]
    found = [pair for pair in found if pair[0].verdict != decide.NO_MATCH] or found[:1]
    if placed := [(own.placement.error, (own, paired)) for own, paired in found if own.placement]:
        least = (
            min(error for error, _ in placed)
            + 1e-3 * np.ptp(pairings[0].b.positions_or_zeros, axis=0).max()
        )
        found = [pair for error, pair in placed if error < 1.5 * least]
    (best, paired), *rivals = found
    gaps = [abs((rival.time_offset or 0) - (best.time_offset or 0)) for rival, _ in rivals]
    for (rival, _), gap in zip(rivals, gaps, strict=True):
        doubt = f"the motion repeats: with the clock {gap:.3g} s off, another {{}} fits as well"
        if abs(np.vdot(best.matrix, rival.matrix)) < 3.99:
            return paired, doubt.format("conversion"), None
        if best.time_offset and _lie_apart(best.placement, rival.placement):
            return paired, doubt.format("translation"), None
    return paired, None, min(gaps, default=None)


def _lie_apart(a: Placement | None, b: Placement | None) -> bool:
    if not (a and b):
        return False
    apart = np.linalg.norm(a.translation - b.translation)
    return a.mirrored != b.mirrored or bool(
        apart > 5 * a.error + 0.01 * np.linalg.norm(a.translation)
    )


def _of_one(paired: Paired) -> Match:
    a, b = paired.a, paired.b
    sides, placement = (_side(a), _side(b)), None

    def with_positions(decision: Decision) -> tuple[Decision, Array | None]:
        nonlocal placement
        if decision.verdict == decide.AMBIGUOUS and (
            settled := planar.settle(decision, sides, a, b)
        ):
            decision, placement = settled
        elif (
            decision.verdict != decide.NO_MATCH
            and a.positions is not None
            and b.positions is not None
        ):
            kept = np.delete(np.arange(len(a)), decision.outliers)
            places = a.positions[kept], b.positions[kept]
            placement = positions.place(decision.matrix, sides, *places, a.rotations[kept])
        return decision, placement.world if placement else None

    found = of_sides(a.rotations, b.rotations, sides, with_positions)
    return replace(
        found,
        paired_by=paired.by,
        timing=paired.timing,
        time_offset=paired.timing.time_offset if paired.timing else None,
        placement=placement,
        mirrored=placement.mirrored if placement and placement.shows_mirror else None,
        scale=placement.scale if placement else None,
        lost=paired.lost,
    )


def _side(track: Track) -> Side:
    layout = PRESETS[track.preset].layout if track.preset else "xyzw"
    return Side(track.is_labelled, layout, camera=track.preset if track.is_camera else None)

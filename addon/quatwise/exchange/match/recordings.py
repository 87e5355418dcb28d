"""Match two recordings: judge each way to pair their rows, and choose among those."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from ...algebra import normalize
from ..errors import TrackError
from ..recording import Recording
from . import decide, fit, judging, pairing
from .pairing import Paired
from .result import MatchResult

_MOST_RIVALS, _ROWS_OF_A_RIVAL = 12, 600
# A rival fits about as well if its error is within this factor, over this share of the rows.
_AS_CLOSE, _AS_LONG = 1.5, 0.5
# The likelier pairing stands unless another explains this much more.
_CLEARLY_MORE = 1.1
# Conversions that are further apart are never one, however loosely they are known.
_MOST_DEGREES_APART = 8
# A clock is another one if it is so many steps off.
_ANOTHER_CLOCK = 3
# A translation is another one if it is off by so many errors, and by this share of its length.
_ERRORS_APART, _SHARE_APART = 5, 0.01
# Reading a track between its rows is no more exact than this share of the motion, or this angle.
_FINEST, _FINEST_DEGREES = 2e-3, 0.3
_MORE_MOTION = "Try next: a motion that does not repeat, with wide turns about all three axes"


class _Trial(NamedTuple):
    found: MatchResult
    # Thinned, and under the clock that fits best.
    paired: Paired
    # Before it was thinned.
    rows: int


def match_recordings(a: Recording, b: Recording) -> tuple[MatchResult, Paired]:
    """With the rows that were compared. Raises TrackError."""
    if not (len(a) and len(b)):
        raise TrackError("a track has no poses")
    a, b = _with_what_moves(a, b)
    pairings = pairing.pairings(a, b)[:_MOST_RIVALS]
    paired, doubt, period = pairings[0], None, None
    if len(pairings) > 1:
        paired, doubt, period = _likeliest(pairings)
    found, paired = judging.judge(paired)
    files = a.details.origin.inputs | b.details.origin.inputs
    found = replace(found, repeats_after=period, inputs=files)
    if doubt and found.verdict == decide.MATCHED:
        found = replace(found, verdict=decide.AMBIGUOUS, doubt=doubt, within_degrees=None)
    if found.verdict == decide.AMBIGUOUS:
        found = replace(found, advice=_MORE_MOTION)
    return found, paired


def _with_what_moves(a: Recording, b: Recording) -> tuple[Recording, Recording]:
    """A column that never changes, such as TUM's 0 0 0 1, only stands for what was not measured."""
    if not all(_changes(recording.positions) for recording in (a, b)):
        if not (a.has_rotations and b.has_rotations):
            raise TrackError("one has positions alone, so both need positions that change")
        return replace(a, positions=None), replace(b, positions=None)
    a, b = (side if _changes(side.numbers) else side.without_rotations() for side in (a, b))
    if not (a.has_rotations and b.has_rotations):
        # With no rotations on the other side, nothing can show the order of three angles.
        a, b = (side.without_rotations() if side.has_angles else side for side in (a, b))
    return a, b


def _changes(values: Array | None) -> bool:
    return values is not None and bool((values != values[0]).any())


def _likeliest(pairings: list[Paired]) -> tuple[Paired, str | None, float | None]:
    """The pairing that explains most, why to doubt it, and how far off an equal one is."""
    trials = [_Trial(*judging.judge(whole, _ROWS_OF_A_RIVAL), len(whole.a)) for whole in pairings]
    trials = [trial for trial in trials if trial.found.verdict != decide.NO_MATCH] or trials[:1]
    trials = [trial for trial in trials if trial.found.placement] or trials
    explained = np.array([rows * _explained(found, paired) for found, paired, rows in trials])
    first_near_the_most = int(np.argmax(_CLEARLY_MORE * explained >= explained.max()))
    best, paired, best_rows = trials.pop(first_near_the_most)
    if not paired.timeline:
        return next(whole for whole in pairings if whole.by == paired.by), None, None
    whole, gaps = paired.timeline.paired(paired.clock), []
    for rival, other, rows in trials:
        gap = abs(other.clock.offset - paired.clock.offset)
        is_elsewhere = other.timeline and gap > _ANOTHER_CLOCK * paired.timeline.coarser_step
        is_as_long = rows >= _AS_LONG * best_rows
        if not (is_elsewhere and is_as_long and _fits_as_well(rival, best, paired)):
            continue
        doubt = f"the motion repeats: with the clock {gap:.3g} s off, another {{}} fits as well"
        if _convert_differently(best, rival):
            return whole, doubt.format("conversion"), None
        if best.time_offset and _lie_apart(best, rival, _size(paired.b)):
            return whole, doubt.format("translation"), None
        gaps.append(gap)
    return whole, None, min(gaps, default=None)


def _explained(found: MatchResult, paired: Paired) -> float:
    """How much of B's motion a pair explains, as the log of the motion over the error."""
    ratios = []
    if found.error_degrees is not None and not paired.b.has_angles:
        spread = math.degrees(fit.spread(normalize(paired.b.numbers)))
        ratios.append(spread / (found.error_degrees + _FINEST * spread))
    if found.placement:
        size = _size(paired.b)
        ratios.append(size / ((found.position_error or 0) + _FINEST * size))
    return sum(math.log(max(ratio, 1)) for ratio in ratios)


def _fits_as_well(rival: MatchResult, best: MatchResult, paired: Paired) -> bool:
    if best.placement and best.position_error is not None and rival.position_error is not None:
        floor = _FINEST * _size(paired.b)
        if rival.position_error > _AS_CLOSE * (best.position_error + floor):
            return False
    if best.error_degrees is None:
        return True
    return rival.error_degrees < 2 * best.error_degrees + _FINEST_DEGREES


def _size(recording: Recording) -> float:
    return 0 if recording.positions is None else math.sqrt(recording.positions.var(axis=0).sum())


def _convert_differently(best: MatchResult, rival: MatchResult) -> bool:
    half_cosine = min(fit.nearness(best.matrix, rival.matrix) / 4, 1)
    degrees_apart = math.degrees(2 * math.acos(half_cosine))
    if degrees_apart > _MOST_DEGREES_APART:
        return True
    # A clock that both tracks share speaks for the best one.
    if not best.time_offset or best.within_degrees is None or rival.within_degrees is None:
        return False
    return degrees_apart > best.within_degrees + rival.within_degrees + _FINEST_DEGREES


def _lie_apart(best: MatchResult, rival: MatchResult, path_size: float) -> bool:
    if not (best.placement and rival.placement):
        return False
    first, second = best.placement.between_worlds, rival.placement.between_worlds
    if np.linalg.det(first.world) * np.linalg.det(second.world) < 0:  # only one is mirrored
        return True
    error, length = best.position_error or 0, np.linalg.norm(first.translation)
    apart = np.linalg.norm(first.translation - second.translation)
    return bool(apart > _ERRORS_APART * error + _SHARE_APART * length + _FINEST * path_size)

"""The verdict on one pairing of rows: by the rotations, the positions and the clock together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate
from ...conventions import PRESETS
from ..recording import Recording
from . import candidates, comparing, decide, model, rows, settling, simplest
from . import fit as rotation_fit
from .clocks import Clock
from .comparing import Choice
from .model import Fit
from .noise import FEWEST_OF_A_SERIES, precision_of
from .pairing import Paired
from .result import MatchResult
from .sides import Body, Side, Sides, turns_between

_FEWEST_POSES, _ROWS_FITTED = 4, 2000
# An answer that may be further off than this settles nothing.
_MOST_DOUBT = math.radians(15)
# Drift in a path has pulled the rotations off if their error has grown by this factor.
_PULLED_OFF = 1.1
# The clock moves by at most so many steps in a round, and stops at this share of its deviation.
_LONGEST_CLOCK_STEP, _CLOCK_SETTLED = 10, 1 / 3
# Reading between two rows is not exact, so no clock is known better than this share of a step.
_FINEST_CLOCK = 5e-3
_CLOCK_ROUNDS, _FORMS_OF_ANGLES_TRIED = 4, 6


def judge(paired: Paired, most_rows: int | None = None) -> tuple[MatchResult, Paired]:
    """With the pairing under the clock that fits best, thinned to `most_rows`."""
    paired = paired.thinned(most_rows)
    if paired.b.has_rotations and not paired.a.has_rotations:  # the lever arm needs B's rotations
        found, swapped = _judge(paired.swapped(), most_rows)
        return found.reversed(), swapped.swapped()
    return _judge(paired, most_rows)


def _judge(paired: Paired, most_rows: int | None) -> tuple[MatchResult, Paired]:
    found, choice = _at_one_clock(paired)
    deviation = None
    if paired.timeline and found.verdict != decide.NO_MATCH and len(paired.a) >= _FEWEST_POSES:
        clock, deviation = _best_clock(paired, found, choice)
        if clock.offset != paired.clock.offset:
            paired = paired.timeline.paired(clock).thinned(most_rows)
            found, choice = _at_one_clock(paired)
    if choice:
        found = _with_positions(found, paired, choice)
    forward, backward = (replace(u, time_offset=deviation) for u in found.uncertainties)
    found = replace(
        found,
        paired_by=paired.by,
        timing=paired.timing,
        uncertainties=(forward, backward),
        lost=paired.timeline.lost if paired.timeline else 0,
    )
    return found, paired


def _side(recording: Recording) -> Side:
    preset, convention = recording.notation.preset, recording.notation.convention
    is_a_file_of_cameras = recording.details.is_camera and recording.details.origin.path
    convention = PRESETS[preset] if preset else convention
    return Side(
        recording.notation.is_labelled,
        convention.layout if convention else "xyzw",
        camera=preset if is_a_file_of_cameras else None,
        convention=convention,
    )


def _at_one_clock(paired: Paired) -> tuple[MatchResult, Choice | None]:
    """What the rotations alone show, and the reading that the whole poses favour."""
    a, b, sides = paired.a, paired.b, (_side(paired.a), _side(paired.b))
    if a.has_rotations and b.has_rotations:
        found = rows.match_rows(a.numbers, b.numbers, sides)
    else:
        doubt = "the paths do not fit each other, and one side has no rotations"
        found = MatchResult(
            decide.AMBIGUOUS, np.eye(4), sides, np.eye(3), len(a), doubt=doubt, shows_mounting=False
        )
    kept = np.delete(np.arange(len(a)), found.outliers)
    if a.positions is None or found.verdict == decide.NO_MATCH or len(kept) < _FEWEST_POSES:
        return _with_conventions(found), None
    paths = [recording.positions for recording in (a, b) if recording.positions is not None]
    if not all(np.ptp(path[kept], axis=0).any() for path in paths):
        return _with_conventions(found), None
    choices = []
    for option in _sides_to_try(found, paired, sides):
        choice = comparing.choose(a, b, option, kept)
        if choice and choice.positions_fit:
            return found, choice
        choices.append(choice)
    return _with_conventions(found), choices[0]


def _sides_to_try(found: MatchResult, paired: Paired, sides: Sides) -> Iterator[Sides]:
    """Rotations fit three angles under any relabelling of their axes. Positions fit only one."""
    if not any(side.angles for side in found.sides):
        yield sides
        return
    plain = replace(found.sides[0], is_inverse=False), replace(found.sides[1], is_inverse=False)
    yield plain
    assert paired.a.positions is not None and paired.b.positions is not None
    a_path, b_path = (
        model.Poses.centred(None, recording.positions) for recording in (paired.a, paired.b)
    )
    paths = model.Problem(a_path, b_path)
    worlds = np.array([model.starts(paths, hand)[0].world for hand in (1, -1)])

    def distance(option: tuple[Array, Sides]) -> float:
        matrix, (a, b) = option
        turns = turns_between(matrix, Body(a.held_as), Body(b.held_as))
        nearest = np.abs(worlds @ np.transpose([turns.left, conjugate(turns.right)])).max()
        return round(1 - float(nearest), 2)

    options = sorted(rows.equivalent_forms(found.matrix, plain), key=distance)
    yield from (option for _, option in options[:_FORMS_OF_ANGLES_TRIED])


def _with_conventions(found: MatchResult) -> MatchResult:
    """A side keeps its track's convention only if it turned out to store its poses so."""

    def checked(side: Side) -> Side:
        is_as_said = side.convention and side.is_inverse == side.convention.inverse
        if is_as_said and not (side.is_mislabelled or side.inverts_position):
            return side
        return replace(side, convention=None)

    return replace(found, sides=(checked(found.sides[0]), checked(found.sides[1])))


def _fit_kept_rows(
    paired: Paired, found: MatchResult, choice: Choice | None
) -> tuple[Paired, Sides, Fit]:
    """On the rows that fit, or some of them: of whole poses, or else of the rotations alone."""
    if choice and choice.positions_fit:
        paired, sides = paired.take(choice.kept).thinned(_ROWS_FITTED), choice.best.sides
        problem, rough = candidates.problem_of(paired.a, paired.b, sides), choice.best.fit
        start = model.recentred(rough.estimate, rough.problem, problem)
        return paired, sides, model.solve(replace(problem, pivot=rough.problem.pivot), start)
    paired = paired.take(np.delete(np.arange(found.pairs), found.outliers)).thinned(_ROWS_FITTED)
    sides = found.sides
    problem = candidates.problem_of(replace(paired.a, positions=None), paired.b, sides)
    turns = turns_between(found.matrix, sides[0].body, sides[1].body)
    return paired, sides, model.solve(problem, model.Estimate(turns.left, turns.right))


def _best_clock(
    paired: Paired, found: MatchResult, choice: Choice | None
) -> tuple[Clock, float | None]:
    """With the deviation of its offset. That is one more unknown, whose slopes are measured."""
    timeline = paired.timeline
    if not timeline or not (found.shows_mounting or (choice and choice.positions_fit)):
        return paired.clock, None
    some, sides, fit = _fit_kept_rows(paired, found, choice)
    span = timeline.motion.step

    def problem_at(seconds: float) -> model.Problem:
        shifted = timeline.shifted(some, seconds)
        a = shifted.a if fit.problem.has_positions else replace(shifted.a, positions=None)
        return replace(candidates.problem_of(a, shifted.b, sides), pivot=fit.problem.pivot)

    def misses_at(seconds: float) -> list[Array]:
        problem = problem_at(seconds)
        estimate = model.recentred(fit.estimate, fit.problem, problem)
        return [block.misses for block in problem.blocks(estimate)]

    shift = 0.0
    for _ in range(_CLOCK_ROUNDS):
        pairs = zip(misses_at(shift - span), misses_at(shift + span), strict=True)
        slopes = [(earlier - later) / (2 * span) for earlier, later in pairs]
        precision = precision_of(fit, slopes)
        step = model.step_of_one_more(fit, slopes)
        deviation = math.hypot(precision.deviation(-1), _FINEST_CLOCK * span)
        if abs(step) < _CLOCK_SETTLED * deviation:
            break
        longest = _LONGEST_CLOCK_STEP * timeline.coarser_step
        shift += float(np.clip(step, -longest, longest))
        problem = problem_at(shift)
        fit = model.solve(problem, model.recentred(fit.estimate, fit.problem, problem))
    clock = Clock(paired.clock.offset + shift, paired.clock.rate)
    lead = clock.offset - timeline.same_clock.offset
    if clock.rate == 1 and not precision.stands_clear(lead, deviation**2):
        return timeline.same_clock, deviation
    return clock, deviation


def _rotations_stand_alone(found: MatchResult, fit: Fit, matrix: Array) -> bool:
    """Whether they settled on the same quarter turns, or drift in the path pulls them off."""
    if found.verdict != decide.MATCHED:
        return False
    nearness = rotation_fit.nearness(found.matrix, matrix)
    if nearness > rotation_fit.IDENTICAL:
        return True
    is_pulled = math.degrees(fit.rotation_error) > _PULLED_OFF * found.error_degrees
    is_a_series = fit.rows >= FEWEST_OF_A_SERIES
    return is_a_series and is_pulled and nearness > comparing.SAME_CONVERSION


def _with_positions(found: MatchResult, paired: Paired, choice: Choice) -> MatchResult:
    if not choice.positions_fit:
        found = replace(found, position_error=choice.best.fit.position_error)
        return found if found.shows_mounting else replace(found, verdict=decide.NO_MATCH)
    _, sides, fit = _fit_kept_rows(paired, found, choice)
    is_simple = found.verdict == decide.MATCHED and rotation_fit.is_of_quarter_turns(found.matrix)
    answer = settling.settle(fit, sides, found.matrix if is_simple else None)
    matrix, within = answer.matrix, answer.within
    if _rotations_stand_alone(found, fit, matrix):
        matrix, within = found.matrix, math.radians(found.within_degrees or 180)
    doubt = None
    if within > _MOST_DOUBT:
        doubt = "the motion is too nearly about one axis, or along one line, to fix the turns"
    elif choice.has_a_rival:
        doubt = decide.ANOTHER_CONVERSION
    shows_mirror = choice.shows_mirror and answer.placement.shows_mirror
    matrix, placement = rows.with_few_minuses(matrix), answer.placement
    found = replace(
        found,
        verdict=decide.AMBIGUOUS if doubt else decide.MATCHED,
        matrix=matrix,
        sides=sides,
        world=simplest.describe(matrix, sides, placement.similarity.world).world,
        within_degrees=None if doubt else math.degrees(within),
        outliers=tuple(np.delete(np.arange(found.pairs), choice.kept).tolist()),
        doubt=doubt,
        advice=None,
        placement=replace(placement, shows_mirror=shows_mirror),
        position_error=answer.position_error,
        uncertainties=answer.uncertainties,
    )
    found = _with_conventions(found)
    if not found.shows_mounting:
        return found
    return rows.with_errors(found, paired.a.numbers, paired.b.numbers)

"""Choose among the candidates, and name the poses that do not fit the chosen one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array, evenly_at_most
from ...matrix import to_matrix
from ..recording import Recording
from . import candidates, model, noise, simplest
from . import fit as rotation_fit
from .candidates import Candidate
from .model import Fit
from .sides import Sides

_ROWS_COMPARED = 240
# The share of B's motion that a fit may leave unexplained: with rotations to vouch for it, and not.
_MOST_UNEXPLAINED, _MOST_UNEXPLAINED_BY_PATH = 0.3, 0.1
# The travel must be this many times the error, unless the body only swings about one point.
_TRAVEL_MARGIN, _ONLY_SWINGS = 2, 0.2
# A rival whose log-likelihood is within this of the best fits about as well.
_AS_LIKELY = 6
# Matrices whose product is less than this differ by more than about 20°.
SAME_CONVERSION = 3.94
# A row is left out if it misses by this many times the usual, and chance would hardly give that.
_STANDS_OUT, _RARE_CHI_SQUARED = 5, 21
_FEWEST_LEFT, _MOST_OUTLIERS = 5, 0.25
# In a series, a jump misses by so many times the usual, and by more than this share of the path.
_JUMP, _LEAST_JUMP, _ROUNDS_FOR_JUMPS = 6, 1e-6, 3


@dataclass(frozen=True)
class Choice:
    best: Candidate
    # The rows that fit it.
    kept: Array
    positions_fit: bool
    shows_mirror: bool = True
    has_a_rival: bool = False


def choose(a: Recording, b: Recording, sides: Sides, kept: Array) -> Choice | None:
    """None if no reading fits even the rotations."""
    choice = _among_all_readings(a, b, sides, kept)
    if choice is None:
        return None
    if len(kept) >= noise.FEWEST_OF_A_SERIES:
        fitting = _without_jumps(a, b, choice)
        if len(fitting) < len(kept) and not choice.positions_fit:
            return _among_all_readings(a, b, sides, fitting)
        return replace(choice, kept=fitting)
    fitting = _without_bad_poses(a, b, sides, choice)
    return choice if len(fitting) == len(kept) else _among_all_readings(a, b, sides, fitting)


def _among_all_readings(a: Recording, b: Recording, sides: Sides, kept: Array) -> Choice | None:
    some = kept[evenly_at_most(_ROWS_COMPARED, len(kept))]
    found = candidates.fitted(a.take(some), b.take(some), sides)
    fitting = [candidate for candidate in found if explains_positions(candidate.fit)]
    if not fitting:
        if not found:
            return None
        plainest = min(
            found, key=lambda candidate: (candidate.oddness, candidate.fit.position_error)
        )
        return Choice(plainest, kept, positions_fit=False)
    independent_rows = noise.precision_of(fitting[0].fit).independent_rows
    rows = min(independent_rows, noise.FEWEST_OF_A_SERIES, len(some) - 2)
    least = min(candidate.score(rows) for candidate in fitting)
    alike = [candidate for candidate in fitting if candidate.score(rows) < least + _AS_LIKELY]
    alike.sort(key=lambda candidate: candidate.score(rows))
    shows_mirror = len({candidate.is_mirrored for candidate in alike}) == 1
    if not shows_mirror:
        alike.sort(key=lambda candidate: (not _is_of_presets(candidate), candidate.is_mirrored))
    best = alike[0]
    same_hand = [candidate for candidate in alike if candidate.is_mirrored == best.is_mirrored]
    all_agree = all(_convert_alike(candidate, best) for candidate in same_hand)
    has_a_rival = best.fit.problem.has_rotations and not all_agree
    if any(side.inverts_position for side in best.sides):
        best = _with_the_shorter_arm(best, fitting)
    return Choice(best, kept, True, shows_mirror, has_a_rival)


def _convert_alike(a: Candidate, b: Candidate) -> bool:
    return rotation_fit.nearness(a.matrix, b.matrix) > SAME_CONVERSION


def _is_of_presets(candidate: Candidate) -> bool:
    estimate = candidate.fit.estimate
    simple = rotation_fit.nearest_quarter_turns(candidate.matrix)
    if rotation_fit.nearness(simple, candidate.matrix) < SAME_CONVERSION:
        return False
    world = np.sign(estimate.scale) * np.array(to_matrix(estimate.world))
    return simplest.describe(simple, candidate.sides, world).rank <= simplest.OF_PRESETS


def _with_the_shorter_arm(best: Candidate, others: list[Candidate]) -> Candidate:
    """Inverting A or inverting B is one equation, with the arm and the translation swapped.

    A mounting is as a rule shorter than the way from one world's origin to the other's.
    """
    twins = [
        other
        for other in others
        if other.oddness == best.oddness
        and other.is_mirrored == best.is_mirrored
        and _convert_alike(other, best)
        and other.sides[0].inverts_position != best.sides[0].inverts_position
    ]
    if not twins:
        return best
    inverts_a, inverts_b = best, twins[0]
    if not best.sides[0].inverts_position:
        inverts_a, inverts_b = inverts_b, inverts_a
    gain = np.linalg.norm(inverts_b.fit.estimate.arm) - np.linalg.norm(inverts_a.fit.estimate.arm)
    return inverts_a if gain > 3 * best.fit.position_error else inverts_b


def explains_positions(fit: Fit) -> bool:
    a, b, error = fit.problem.a, fit.problem.b, fit.position_error
    most = _MOST_UNEXPLAINED if fit.problem.has_rotations else _MOST_UNEXPLAINED_BY_PATH
    only_swings = all(poses.travel < _ONLY_SWINGS * poses.size for poses in (a, b))
    return error <= most * b.size and (_TRAVEL_MARGIN * error < b.travel or only_swings)


def _without_jumps(a: Recording, b: Recording, choice: Choice) -> Array:
    """The rows of a series whose positions do not stand far out."""
    kept, estimate, sides = choice.kept, choice.best.fit.estimate, choice.best.sides
    problem = candidates.problem_of(a.take(kept), b.take(kept), sides)
    estimate = model.recentred(estimate, choice.best.fit.problem, problem)
    for _ in range(_ROUNDS_FOR_JUMPS):
        misses = np.linalg.norm(problem.position_misses(estimate), axis=1)
        is_usual = misses <= _JUMP * np.median(misses) + _LEAST_JUMP * problem.b.size
        if is_usual.all():
            break
        some = kept[is_usual][evenly_at_most(_ROWS_COMPARED, len(kept))]
        part = candidates.problem_of(a.take(some), b.take(some), sides)
        estimate = model.solve(part, model.recentred(estimate, problem, part)).estimate
        estimate = model.recentred(estimate, part, problem)
    return kept[is_usual]


def _without_bad_poses(a: Recording, b: Recording, sides: Sides, choice: Choice) -> Array:
    """Bad poses pull a fit of a few toward them, and hide each other.

    So the worst are taken out one by one, up to the last whose going gains much.
    """
    fitting = choice.kept
    while len(choice.kept) > max(_FEWEST_LEFT, math.ceil((1 - _MOST_OUTLIERS) * len(a))):
        fit = choice.best.fit
        misses = [
            (block.misses / noise) ** 2 for block, noise in zip(fit.blocks, fit.noises, strict=True)
        ]
        others = np.delete(choice.kept, np.sum(misses, axis=(0, 2)).argmax())
        if choice.positions_fit:
            part = candidates.problem_of(a.take(others), b.take(others), choice.best.sides)
            start = model.recentred(fit.estimate, fit.problem, part)
            refitted = model.solve(replace(part, pivot=fit.problem.pivot), start)
            choice = Choice(replace(choice.best, fit=refitted), others, positions_fit=True)
        elif another := _among_all_readings(a, b, sides, others):
            choice = another
        else:
            break
        if choice.positions_fit and _gains_much(fit, choice.best.fit):
            fitting = others
    return fitting


def _gains_much(whole: Fit, part: Fit) -> bool:
    freedom = 3 * part.rows - 7
    least_gain = max(math.exp(_RARE_CHI_SQUARED / (freedom - 1)), 1 + _STANDS_OUT**2 / part.rows)
    return any(
        (with_it / without) ** 2 > least_gain
        for with_it, without in zip(whole.noises, part.noises, strict=True)
    )

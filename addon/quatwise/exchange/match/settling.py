"""Keep of a fit only what stands clear of its own uncertainty."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Array, snapped
from ...algebra import conjugate, multiply, rotate
from ...axis_angle import to_rotation_vector
from ...matrix import to_matrix
from . import candidates, model, noise
from . import fit as rotation_fit
from .alignment import Placement, Similarity, Uncertainty
from .model import ARM, MOUNTING, SCALE, TURNS, WORLD, Estimate, Fit, Pivot
from .noise import Precision, precision_of
from .sides import Sides, turns_between

# Where the rotations' world leaves the positions this much further off than their own, as drift
# does, the positions get their own. The rotations then only hold what the path cannot show.
_OWN_WORLD_GAIN, _LEAST_TRUST = 0.99, 1e-5
# So many deviations bound how far off the answer is.
_DEVIATIONS = 4
_NEAREST_TRIED = 24
# Most pairs of tracks have one unit, so a scale needs a χ² that chance gives once in 15,000 times.
_RARE_SCALE = 16
# As a share of the path's size. A shorter lever arm comes of the files' rounding.
_SHORTEST_ARM = 1e-4
# A path that is read between its rows has its corners cut, which shrinks it by about this share.
_CUT_CORNERS = 2e-4
# The share by which an unknown is moved to see what that does to the reported numbers.
_NUDGE = 1e-4
# The world is snapped to quarter turns only if those are this near in its best-known directions.
_MOST_SNAP = math.radians(5)


@dataclass(frozen=True)
class Answer:
    matrix: Array
    # In radians: how far off the matrix may be on any other rotation.
    within: float
    placement: Placement
    position_error: float
    uncertainties: tuple[Uncertainty, Uncertainty]


class _Trimmed(NamedTuple):
    """A fit with no more of a scale and a lever arm than the data ask for."""

    final: Fit
    # The fit that still has the arm, and its precision, which cover an arm that was too small to
    # keep.
    with_arm: Fit
    precision: Precision
    scale_deviation: float
    shows_mirror: bool


def settle(fit: Fit, sides: Sides, simple: Array | None) -> Answer:
    """`simple` is the matrix of quarter turns, if the rotations alone have settled on one."""
    trimmed = _trimmed(fit)
    final = trimmed.final
    mounting_variance = np.trace(trimmed.precision.covariance[MOUNTING, MOUNTING])
    matrix, within = _settled_matrix(final, precision_of(final), sides, simple)
    if rotation_fit.is_of_quarter_turns(matrix):
        turns = turns_between(matrix, sides[0].body, sides[1].body)
        start = replace(final.estimate, world=turns.left, mounting=turns.right)
        final = model.solve(final.problem.holding(WORLD, MOUNTING), start)
    if fit.rows >= noise.FEWEST_OF_A_SERIES and fit.problem.has_rotations:
        problem = replace(fit.problem, pivot=Pivot.BODY_OF_B, trust_in_rotations=_LEAST_TRUST)
        by_path = _trimmed(model.solve(problem, fit.estimate))
        least_error = by_path.final.position_error + final.blocks[-1].least_noise
        if least_error < _OWN_WORLD_GAIN * final.position_error:
            trimmed, final = by_path, by_path.final

    shows_arm = candidates.shown_arms(fit.problem.a).shape[1] == 3
    forward, backward = _uncertainties(trimmed, shows_arm)
    if fit.problem.has_rotations:
        degrees = math.degrees(math.sqrt(mounting_variance))
        forward, backward = (replace(u, mounting_degrees=degrees) for u in (forward, backward))
    similarity, lever_arm = _similarity_and_arm(final.estimate, final.problem)
    placement = Placement(
        similarity, lever_arm, sides[0].body, False, shows_arm, trimmed.shows_mirror
    )
    return Answer(matrix, within, placement, final.position_error, (forward, backward))


def _trimmed(fit: Fit) -> _Trimmed:
    precision = precision_of(fit)
    scale_deviation = precision.deviation(SCALE)
    if fit.rows >= noise.FEWEST_OF_A_SERIES:
        shrinkage = min(_CUT_CORNERS, fit.position_error / fit.problem.b.size)
        scale_deviation = math.hypot(scale_deviation, shrinkage * fit.estimate.scale)
    shows_mirror = precision.stands_clear(fit.estimate.scale, scale_deviation**2)
    final = with_arm = _without_a_scale(fit, precision, scale_deviation)
    precision = precision_of(with_arm)
    if not _arm_stands_clear(with_arm, precision):
        final = model.solve(final.problem.holding(ARM), replace(final.estimate, arm=np.zeros(3)))
    return _Trimmed(final, with_arm, precision, scale_deviation, bool(shows_mirror))


def _without_a_scale(fit: Fit, precision: Precision, deviation: float) -> Fit:
    """With a scale of exactly 1, mirrored or not, unless the data ask for another."""
    for scale in (1, -1):
        if not precision.stands_clear(fit.estimate.scale - scale, deviation**2, _RARE_SCALE):
            return model.solve(fit.problem.holding(SCALE), replace(fit.estimate, scale=scale))
    return fit


def _arm_stands_clear(fit: Fit, precision: Precision) -> bool:
    shown = candidates.shown_arms(fit.problem.a)
    if not shown.size or np.linalg.norm(fit.estimate.arm) < _SHORTEST_ARM * fit.problem.b.size:
        return False
    return precision.stands_clear(
        fit.estimate.arm @ shown, shown.T @ precision.covariance[ARM, ARM] @ shown
    )


def _settled_matrix(
    fit: Fit, precision: Precision, sides: Sides, simple: Array | None
) -> tuple[Array, float]:
    """The matrix, of quarter turns if just one such fits; and how far off it may be."""
    matrix = candidates.matrix_of(fit.estimate, sides)
    # Noise in A's rotations passes for motion, so that many rows would show what none does.
    inflation = max(precision.independent_rows / noise.FEWEST_OF_A_SERIES, 1)
    covariance = inflation * precision.covariance[TURNS, TURNS]
    spread = sum(
        math.sqrt(np.linalg.eigvalsh(covariance[part, part])[-1]) for part in (WORLD, MOUNTING)
    )
    within = _DEVIATIONS * spread
    if not fit.problem.has_rotations:
        return matrix, within
    every = rotation_fit.quarter_turns()
    nearness = rotation_fit.nearness_of_each(every, matrix)
    fitting = []
    for option in every[np.argsort(-nearness)[:_NEAREST_TRIED]]:
        turns = turns_between(option, sides[0].body, sides[1].body)
        if turns.inverse:
            continue
        pairs = ((turns.left, fit.estimate.world), (turns.right, fit.estimate.mounting))
        steps = [to_rotation_vector(multiply(new, conjugate(old))) for new, old in pairs]
        distance = float(sum(map(np.linalg.norm, steps)))
        is_settled = (
            simple is not None and rotation_fit.nearness(option, simple) > rotation_fit.IDENTICAL
        )
        is_within_the_noise = not precision.stands_clear(np.concatenate(steps), covariance)
        if is_within_the_noise or (is_settled and distance < _MOST_SNAP):
            fitting.append((option, distance))
    if len(fitting) != 1:
        return matrix, within
    option, distance = fitting[0]
    return option, within + distance


def _similarity_and_arm(estimate: Estimate, problem: model.Problem) -> tuple[Similarity, Array]:
    world = np.sign(estimate.scale) * snapped(np.array(to_matrix(estimate.world)), 1e-12) + 0.0
    similarity = Similarity(
        world, float(abs(estimate.scale)), model.translation_of(estimate, problem)
    )
    return similarity, estimate.arm / estimate.scale + 0.0


def _uncertainties(trimmed: _Trimmed, shows_arm: bool) -> tuple[Uncertainty, Uncertainty]:
    """From A to B, and from B to A."""
    _, fit, precision, scale_deviation, _ = trimmed

    def reported(estimate: Estimate) -> Array:
        similarity, lever_arm = _similarity_and_arm(estimate, fit.problem)
        arm_on_b = -rotate(conjugate(estimate.mounting), estimate.arm)
        return np.array(
            [lever_arm, similarity.translation, arm_on_b, similarity.inverse().translation]
        )

    sizes = np.full(model.UNKNOWNS, _NUDGE)
    sizes[ARM] = sizes[model.SHIFT] = _NUDGE * fit.problem.b.size
    sizes[SCALE] *= abs(fit.estimate.scale)
    here = reported(fit.estimate)
    slopes = np.array(
        [(reported(fit.estimate.stepped(step)) - here) / step.sum() for step in np.diag(sizes)]
    )
    variances = np.abs(np.einsum("iqc,ij,jqc->qc", slopes, precision.covariance, slopes))
    arm, translation, reverse_arm, reverse_translation = np.sqrt(variances).tolist()
    if not shows_arm:
        arm = reverse_arm = None
    reverse_scale = scale_deviation / fit.estimate.scale**2
    forward = Uncertainty(scale_deviation, arm, translation)
    return forward, Uncertainty(reverse_scale, reverse_arm, reverse_translation)

"""Every way in which two tracks may be stored, each fitted to the model, and compared."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array
from ...conventions import PRESETS
from ..recording import Recording
from . import fit as rotation_fit
from . import model, noise
from .fit import Turns
from .model import Estimate, Fit, Pivot, Poses, Problem
from .sides import Side, Sides

# How unusual each reading is, as the log of the odds against it. Only whole poses are often stored
# as inverses, and a header seldom lies.
_WHOLE_INVERSE, _ROTATION_INVERSE, _MISLABELLED, _MIRROR = 1, 8, 8, 0.5
_MOST_REFINED = 8
# Another pivot of the noise must gain this much log-likelihood; in a series, for each row.
_PIVOT_GAIN = 1
# In radians: a body that turns less about some axis cannot show the lever arm across it.
_LEAST_TURN = 0.02
# An answer's rotations may miss by this many times those of the rotations alone, and a little more.
_WORSE_THAN_ALONE, _MODEL_ERROR = 3, np.radians(1)


@dataclass(frozen=True)
class Candidate:
    sides: Sides
    oddness: float
    fit: Fit

    @property
    def is_mirrored(self) -> bool:
        return self.fit.estimate.scale < 0

    @property
    def matrix(self) -> Array:
        return matrix_of(self.fit.estimate, self.sides)

    def score(self, independent_rows: float) -> float:
        """Lower is likelier."""
        for_a_mirror = _MIRROR if self.is_mirrored else 0
        return independent_rows * self.fit.cost + self.oddness + for_a_mirror


def matrix_of(estimate: Estimate, sides: Sides) -> Array:
    turns = Turns(estimate.world, estimate.mounting, inverse=False)
    return sides[1].body.to_stored @ turns.matrix @ sides[0].body.to_stored.T


def problem_of(a: Recording, b: Recording, sides: Sides) -> Problem:
    """With the unknowns that these poses can show."""
    problem = Problem(_poses(a, sides[0]), _poses(b, sides[1]))
    if not problem.has_rotations:
        problem = problem.holding(model.MOUNTING)
    if not problem.has_positions:
        return problem.holding(model.ARM, model.SHIFT, model.SCALE)
    shown = shown_arms(problem.a)
    arms = np.zeros((model.UNKNOWNS, shown.shape[1]))
    arms[model.ARM] = shown
    return replace(problem, free=np.hstack([problem.holding(model.ARM).free, arms]))


def shown_arms(poses: Poses) -> Array:
    """As columns: the directions in the body that its turning moves."""
    axes = (poses.axes - poses.axes.mean(axis=0)).reshape(-1, 3)
    squares, directions = np.linalg.eigh(axes.T @ axes / len(poses.axes))
    return directions[:, squares > _LEAST_TURN**2]


def _poses(recording: Recording, side: Side) -> Poses:
    if not recording.has_rotations:
        return Poses.centred(None, recording.positions)
    stored, positions = recording.numbers, recording.positions
    if side.angles:
        stored = side.angles.to_quaternions(stored)
    if positions is not None:
        positions = side.body.positions(stored, positions)
    return Poses.centred(side.body.rotations(stored), positions)


def _readings(recording: Recording, side: Side) -> Iterator[tuple[Side, float]]:
    """Each with its oddness."""
    if side.camera or not recording.has_rotations:
        yield replace(side, is_inverse=bool(side.camera and PRESETS[side.camera].inverse)), 0
        return
    layouts = [(side, 0.0)]
    if not side.is_labelled:
        named = recording.notation.layout
        layouts = [
            (replace(side, layout=layout), 0.0 if named in (None, layout) else _MISLABELLED)
            for layout in ("xyzw", "wxyz")
        ]
    elif not side.angles:
        layouts.append((replace(side, layout="wxyz", is_mislabelled=True), _MISLABELLED))
    is_known_inverse = bool(side.convention and side.convention.inverse)
    for option, oddness in layouts:
        as_forward, as_inverse = oddness, oddness + _ROTATION_INVERSE
        if is_known_inverse:
            as_forward, as_inverse = as_inverse, as_forward
        yield replace(option, is_inverse=False, inverts_position=False), as_forward
        yield replace(option, is_inverse=True, inverts_position=True), oddness + _WHOLE_INVERSE
        yield replace(option, is_inverse=True, inverts_position=False), as_inverse


def fitted(a: Recording, b: Recording, sides: Sides) -> list[Candidate]:
    """The likeliest first, leaving out those whose rotations clearly fail."""
    most_errors, rough_fits = _most_rotation_errors(a, b, sides), []
    readings = itertools.product(_readings(a, sides[0]), _readings(b, sides[1]))
    for (a_side, a_oddness), (b_side, b_oddness) in readings:
        # Inverting both poses only swaps the world's transform with the body's.
        if a_side.inverts_position and b_side.inverts_position:
            continue
        reverses_turns = (
            np.linalg.det(a_side.body.to_stored) * np.linalg.det(b_side.body.to_stored) < 0
        )
        if most_errors[int(reverses_turns)] is None:
            continue
        problem = problem_of(a, b, (a_side, b_side))
        for hand in (1, -1):
            rough = [model.solve(problem, start, 0) for start in model.starts(problem, hand)]
            best = min(rough, key=lambda fit: fit.cost)
            rough_fits.append(Candidate((a_side, b_side), a_oddness + b_oddness, best))
    rows = min(len(a), noise.FEWEST_OF_A_SERIES)
    rough_fits.sort(key=lambda candidate: candidate.score(rows))
    refined = [replace(rough, fit=refit(rough.fit)) for rough in rough_fits[:_MOST_REFINED]]
    if a.has_rotations and b.has_rotations:
        most_error = max(filter(None, most_errors))
        refined = [candidate for candidate in refined if candidate.fit.rotation_error <= most_error]
    return sorted(refined, key=lambda candidate: candidate.score(rows))


def _most_rotation_errors(a: Recording, b: Recording, sides: Sides) -> list[float | None]:
    """For readings that keep the sense of a turn, and that reverse it; None if those cannot fit."""
    if not (a.has_rotations and b.has_rotations):
        return [np.inf, np.inf]
    q, p = sides[0].quaternions(a.numbers), sides[1].quaternions(b.numbers)
    errors = rotation_fit.least_errors(rotation_fit.moments(q, p))
    limit = _WORSE_THAN_ALONE * min(errors) * np.sqrt(len(q) / (len(q) - 2)) + _MODEL_ERROR
    return [limit if error <= limit else None for error in errors]


def refit(start: Fit) -> Fit:
    """To convergence, with the pivot of the noise that explains the misses best."""
    fit = model.solve(replace(start.problem, pivot=Pivot.BODY_OF_B), start.estimate)
    if not (fit.problem.has_rotations and fit.problem.has_positions):
        return fit
    other_pivots = [pivot for pivot in Pivot if pivot != Pivot.BODY_OF_B]
    trials = [
        model.solve(replace(fit.problem, pivot=pivot), fit.estimate, 1) for pivot in other_pivots
    ]
    best = min(trials, key=lambda trial: trial.cost)
    rows = 1 if fit.rows >= noise.FEWEST_OF_A_SERIES else fit.rows - 2
    if rows * (fit.cost - best.cost) > _PIVOT_GAIN:
        return model.solve(best.problem, best.estimate)
    return fit

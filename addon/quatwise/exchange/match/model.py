"""The one model of two tracks of a rigid body, and its least-squares fit.

    b_rotation = world · a_rotation · mounting
    b_position = world · (scale · a_position + a_rotation · arm) + shift

This is robot-world hand-eye calibration, with a scale. A negative scale is a mirror, and the arm
is in B's unit. Rotations and positions are fitted together, each weighted by its own noise.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate, multiply, normalize, rotate
from ...animation.matrices import nearest_rotation
from ...axis_angle import from_rotation_vector, to_rotation_vector
from ...matrix import from_matrix, to_matrix

# Where each quantity stands among the unknowns.
WORLD, MOUNTING, ARM, SHIFT, SCALE = slice(0, 3), slice(3, 6), slice(6, 9), slice(9, 12), 12
TURNS, UNKNOWNS = slice(0, 6), 13
# A direction that the data do not show is held in place by this share of the others' weight.
DAMPING = 1e-11
# No noise is taken as less: in radians, and as a share of the path's size.
_FINEST_TURN, _FINEST_MOVE = 1e-6, 1e-7
_MOST_STEPS = 12
# A step that lowers the sum of the weighted squares by less ends the fit.
_CONVERGED = 1e-3
_LARGEST_TURN_OF_A_STEP = 0.5
# How much the moves count beside the turns, in each start: hardly, alike, and almost alone.
_SHARES_OF_THE_MOVES = (1e-4, 1, 1e4)


class Pivot(Enum):
    """A detector's noise turns a pose about the target, which is the origin of one of these."""

    BODY_OF_B = auto()
    WORLD_OF_B = auto()
    BODY_OF_A = auto()
    WORLD_OF_A = auto()


@dataclass(frozen=True)
class Poses:
    """From the body to the world. The positions are about their `centre`, for accuracy on a map."""

    rotations: Array | None
    positions: Array | None
    centre: Array = field(default_factory=lambda: np.zeros(3))

    @classmethod
    def centred(cls, rotations: Array | None, positions: Array | None) -> Poses:
        if positions is None:
            return cls(rotations, None)
        centre = np.median(positions, axis=0)
        return cls(rotations, positions - centre, centre)

    @cached_property
    def axes(self) -> Array:
        if self.rotations is None:
            assert self.positions is not None
            return np.zeros((len(self.positions), 3, 3))
        return to_matrix(self.rotations)

    @cached_property
    def size(self) -> float:
        return 0 if self.positions is None else math.sqrt(self.positions.var(axis=0).sum())

    @cached_property
    def travel(self) -> float:
        """The size of the path, less what turning about one fixed point would make."""
        assert self.positions is not None
        axes = (self.axes - self.axes.mean(axis=0)).reshape(-1, 3)
        moves = (self.positions - self.positions.mean(axis=0)).ravel()
        rest = moves - axes @ np.linalg.lstsq(axes, moves, rcond=1e-3)[0]
        return math.sqrt(rest @ rest / len(self.positions))


@dataclass(frozen=True)
class Estimate:
    # Both are xyzw.
    world: Array
    mounting: Array
    scale: float = 1
    arm: Array = field(default_factory=lambda: np.zeros(3))
    # Between the two centres.
    shift: Array = field(default_factory=lambda: np.zeros(3))

    def stepped(self, step: Array) -> Estimate:
        return Estimate(
            normalize(multiply(from_rotation_vector(step[WORLD]), self.world)),
            normalize(multiply(from_rotation_vector(step[MOUNTING]), self.mounting)),
            self.scale + float(step[SCALE]),
            self.arm + step[ARM],
            self.shift + step[SHIFT],
        )


class Block(NamedTuple):
    """The rotations' or the positions' misses, of shape (n, 3), and how the unknowns lower them."""

    misses: Array
    slopes: Array
    least_noise: float


@dataclass(frozen=True)
class Problem:
    a: Poses
    b: Poses
    # A column for each direction among the unknowns that is fitted.
    free: Array = field(default_factory=lambda: np.eye(UNKNOWNS))
    pivot: Pivot = Pivot.BODY_OF_B
    # Multiplies the rotations' weight.
    trust_in_rotations: float = 1

    @property
    def has_rotations(self) -> bool:
        return self.a.rotations is not None and self.b.rotations is not None

    @property
    def has_positions(self) -> bool:
        return self.a.positions is not None and self.b.positions is not None

    def holding(self, *parts: slice | int) -> Problem:
        is_held = np.zeros(UNKNOWNS, bool)
        for part in parts:
            is_held[part] = True
        return replace(self, free=self.free[:, ~self.free[is_held].any(axis=0)])

    def rotation_misses(self, estimate: Estimate) -> Array:
        """Rotation vectors, in B's world."""
        assert self.a.rotations is not None and self.b.rotations is not None
        predicted = multiply(multiply(estimate.world, self.a.rotations), estimate.mounting)
        return to_rotation_vector(multiply(self.b.rotations, conjugate(predicted)))

    def position_misses(self, estimate: Estimate) -> Array:
        assert self.a.positions is not None and self.b.positions is not None
        reached = estimate.scale * self.a.positions + self.a.axes @ estimate.arm
        return self.b.positions - reached @ np.transpose(to_matrix(estimate.world)) - estimate.shift

    def blocks(self, estimate: Estimate) -> list[Block]:
        world = np.asarray(to_matrix(estimate.world))
        axes, blocks = world @ self.a.axes, []
        if self.has_rotations:
            slopes = np.zeros((len(axes), 3, UNKNOWNS))
            slopes[:, :, WORLD], slopes[:, :, MOUNTING] = np.eye(3), axes
            blocks.append(Block(self.rotation_misses(estimate), slopes, _FINEST_TURN))
        if self.a.positions is not None and self.b.positions is not None:
            misses, slopes = self.position_misses(estimate), np.zeros((len(axes), 3, UNKNOWNS))
            slopes[:, :, WORLD] = -_cross_matrices(self.b.positions - misses - estimate.shift)
            slopes[:, :, ARM], slopes[:, :, SHIFT] = axes, np.eye(3)
            slopes[:, :, SCALE] = self.a.positions @ world.T
            if self.pivot != Pivot.BODY_OF_B:
                swing = _cross_matrices(self._reach_from_pivot(estimate, world, axes))
                misses = misses + (swing @ blocks[0].misses[:, :, None])[:, :, 0]
                slopes = slopes + swing @ blocks[0].slopes
            blocks.append(Block(misses, slopes, _FINEST_MOVE * self.b.size))
        return blocks

    def _reach_from_pivot(self, estimate: Estimate, world: Array, axes: Array) -> Array:
        """To B's body, which the rotations' noise swings about the pivot."""
        assert self.b.positions is not None
        if self.pivot == Pivot.WORLD_OF_B:
            return self.b.positions + self.b.centre
        if self.pivot == Pivot.BODY_OF_A:
            return axes @ estimate.arm
        return self.b.positions - estimate.shift + estimate.scale * world @ self.a.centre


@dataclass(frozen=True)
class Fit:
    problem: Problem
    estimate: Estimate
    blocks: list[Block]
    # The standard deviation of one component of each block's misses.
    noises: list[float]

    @property
    def rows(self) -> int:
        return len(self.blocks[0].misses)

    @property
    def weights(self) -> list[float]:
        weights = [noise**-2 for noise in self.noises]
        if self.problem.has_rotations:
            weights[0] *= self.problem.trust_in_rotations
        return weights

    @property
    def cost(self) -> float:
        """The negative log-likelihood of one pair of poses."""
        return 3 * sum(map(math.log, self.noises))

    @cached_property
    def rotation_error(self) -> float:
        return root_mean_square(self.blocks[0].misses)

    @cached_property
    def position_error(self) -> float:
        return root_mean_square(self.problem.position_misses(self.estimate))


def root_mean_square(vectors: Array) -> float:
    return math.sqrt(np.vdot(vectors, vectors) / len(vectors))


def solve(problem: Problem, estimate: Estimate, most_steps: int = _MOST_STEPS) -> Fit:
    """By Gauss and Newton's method. The noises are estimated anew at each step."""
    spent = [0.0, 0.0]
    for steps_left in range(most_steps, -1, -1):
        blocks = problem.blocks(estimate)
        noises = [_noise(block, used) for block, used in zip(blocks, spent, strict=False)]
        fit = Fit(problem, estimate, blocks, noises)
        if not steps_left:
            break
        slopes = [block.slopes.reshape(-1, UNKNOWNS) @ problem.free for block in blocks]
        shares = [
            weight * slope.T @ slope for weight, slope in zip(fit.weights, slopes, strict=True)
        ]
        gradient = sum(
            weight * slope.T @ block.misses.ravel()
            for weight, slope, block in zip(fit.weights, slopes, blocks, strict=True)
        )
        inverse = damped_inverse(sum(shares, np.zeros(1)))
        # The degrees of freedom that each block gives to the fit, and so lacks for its noise.
        spent = [float(np.vdot(inverse, share)) for share in shares]
        change = inverse @ gradient
        if change @ gradient < _CONVERGED and steps_left < most_steps:
            break
        step = problem.free @ change
        largest_turn = np.abs(step[TURNS]).max()
        estimate = estimate.stepped(step / max(largest_turn / _LARGEST_TURN_OF_A_STEP, 1))
    return fit


def step_of_one_more(fit: Fit, further_slopes: list[Array]) -> float:
    """How far a further unknown, with those slopes in each block, would move in the next step."""
    terms, misses = [], []
    for weight, block, further in zip(fit.weights, fit.blocks, further_slopes, strict=True):
        slopes = np.dstack([block.slopes @ fit.problem.free, further])
        terms.append(math.sqrt(weight) * slopes.reshape(block.misses.size, -1))
        misses.append(math.sqrt(weight) * block.misses.ravel())
    stacked = np.vstack(terms)
    return float((damped_inverse(stacked.T @ stacked) @ stacked.T @ np.concatenate(misses))[-1])


def _noise(block: Block, spent: float) -> float:
    freedom = max(block.misses.size - spent, 1)
    return math.hypot(math.sqrt(np.vdot(block.misses, block.misses) / freedom), block.least_noise)


def damped_inverse(information: Array) -> Array:
    sizes = np.sqrt(np.diag(information))
    sizes = np.where(sizes > 0, sizes, 1)
    scales = np.outer(sizes, sizes)
    return np.linalg.inv(information / scales + DAMPING * np.eye(len(sizes))) / scales


def translation_of(estimate: Estimate, problem: Problem) -> Array:
    """Where A's origin is in B's world."""
    moved_centre = estimate.scale * rotate(estimate.world, problem.a.centre)
    return estimate.shift + problem.b.centre - moved_centre


def recentred(estimate: Estimate, old: Problem, new: Problem) -> Estimate:
    """The same estimate, for other rows of the same tracks."""
    change = translation_of(estimate, old) - translation_of(estimate, new)
    return replace(estimate, shift=estimate.shift + change)


def starts(problem: Problem, hand: int) -> list[Estimate]:
    """In closed form: the world by how the bodies turn, by how they move, and by both."""
    a, b = problem.a, problem.b
    assert a.positions is not None and b.positions is not None
    moves = hand * _unit(b.positions.T @ (a.positions - a.positions.mean(axis=0)))
    if a.rotations is None or b.rotations is None:
        return [completed(problem, from_matrix(nearest_rotation(moves)), hand)]
    # The turn from one pose to another, seen from the world, does not depend on the mounting.
    turns = _unit(_turns_between_rows(b.rotations).T @ _turns_between_rows(a.rotations))
    blends = (turns + share * moves for share in _SHARES_OF_THE_MOVES)
    return [completed(problem, from_matrix(nearest_rotation(blend)), hand) for blend in blends]


def completed(problem: Problem, world: Array, hand: int = 1) -> Estimate:
    """With the mounting, scale, arm and shift that fit best under that world."""
    a, b, estimate = problem.a, problem.b, Estimate(world, np.array([0, 0, 0, 1.0]))
    if a.rotations is not None and b.rotations is not None:
        mountings = multiply(conjugate(multiply(world, a.rotations)), b.rotations)
        estimate = replace(estimate, mounting=np.linalg.eigh(mountings.T @ mountings)[1][:, -1])
    if a.positions is None or b.positions is None:
        return estimate
    terms = np.concatenate([a.positions[:, :, None] / a.size, a.axes], axis=2)
    wanted = rotate(conjugate(world), b.positions)
    centred_terms = (terms - terms.mean(axis=0)).reshape(-1, 4)
    factors = np.linalg.lstsq(centred_terms, (wanted - wanted.mean(axis=0)).ravel(), rcond=1e-2)[0]
    factors[0] = hand * max(abs(factors[0]), _FINEST_MOVE * b.size)
    shift = rotate(world, (wanted - terms @ factors).mean(axis=0))
    return replace(estimate, scale=factors[0] / a.size, arm=factors[1:], shift=shift)


def _turns_between_rows(q: Array) -> Array:
    """Each one's axis times its sine, which is the same for q and −q."""
    earlier = np.vstack([np.roll(q, shift, axis=0) for shift in (1, len(q) // 3, len(q) // 2)])
    turns = multiply(np.tile(q, (3, 1)), conjugate(earlier))
    return turns[:, :3] * turns[:, 3:]


def _unit(matrix: Array) -> Array:
    return matrix / max(float(np.linalg.norm(matrix)), 1e-300)


def _cross_matrices(vectors: Array) -> Array:
    """For each v, the matrix that takes u to v × u."""
    x, y, z = vectors.T
    matrices = np.zeros((len(vectors), 3, 3))
    matrices[:, 2, 1], matrices[:, 0, 2], matrices[:, 1, 0] = x, y, z
    return matrices - matrices.swapaxes(1, 2)

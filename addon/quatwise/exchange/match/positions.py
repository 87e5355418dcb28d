"""Fit one track's positions to the other's: a mirror, a scale, a translation and a lever arm."""

from __future__ import annotations

import itertools
from functools import cached_property

import numpy as np

from ..._arrays import Array
from ...axis_angle import from_rotation_vector
from ...matrix import to_matrix
from . import story
from .alignment import Body, Placement
from .story import Sides

# The share of B's motion that a fit may leave unexplained, and the margin over none at all.
_MOST_UNEXPLAINED, _MARGIN = 0.3, 2
_MOST_ROWS = 4000
# A further quantity is fitted only if it brings the error below this share.
_GAIN, _GAIN_OF_A_LEVER_ARM = 0.985, 0.8
# In radians: a body that turns less about some axis cannot show the lever arm across it.
_LEAST_TURN = 0.02


class Paths:
    """The paired positions, with A's rotations under one reading of its numbers."""

    def __init__(self, a: Array, b: Array, rotations: Array, body: Body) -> None:
        some = slice(None, None, -(-len(a) // _MOST_ROWS))
        self.a, self.b, self.body = a[some], b[some], body
        self.axes = to_matrix(body.rotations(rotations[some]))

    def fitted(self, world: Array, *, turns: bool, has_arm: bool, scales: bool = True) -> Placement:
        """From that map of the axes, which stays as it is unless it `turns`."""
        kept, scale, arm = np.ones(len(self.a), bool), 1.0, np.zeros(3)
        for _ in range(12 if turns and has_arm else 4):
            a, b, axes = (own[kept] - own[kept].mean(axis=0) for own in (self.a, self.b, self.axes))
            if turns and not has_arm:
                world = _best_turn(a, b, np.linalg.det(world))
            reached = a + axes @ arm
            terms = [a.reshape(-1, 1)] * scales + [axes.reshape(-1, 3) @ self._shown_arms] * has_arm
            if turns and has_arm:
                terms.append(
                    scale * np.cross(np.eye(3), reached[:, None]).swapaxes(1, 2).reshape(-1, 3)
                )
            if terms:
                wanted = (b @ world - a * (not scales)).ravel()
                factors = np.linalg.lstsq(np.hstack(terms), wanted, rcond=1e-9)[0]
                scale = (float(factors[0]) or 1e-30) if scales else 1.0
                arm = self._shown_arms @ factors[scales : scales + 3] / scale if has_arm else arm
                if turns and has_arm:
                    world = world @ to_matrix(from_rotation_vector(factors[-3:]))
            rest = self.b - scale * (self.a + self.axes @ arm) @ world.T
            translation = rest[kept].mean(axis=0)
            miss = np.linalg.norm(rest - translation, axis=1)
            kept = miss <= 6 * np.median(miss)
        error = float(np.sqrt(np.mean(miss[kept] ** 2)))
        is_shown = np.trace(self._shown_arms) > 2.5
        return Placement(
            world * np.sign(scale), abs(scale), translation, arm, self.body, error, is_shown
        )

    @cached_property
    def _shown_arms(self) -> Array:
        """The projection onto the directions in the body that its turning moves."""
        axes = (self.axes - self.axes.mean(axis=0)).reshape(-1, 3)
        squares, directions = np.linalg.eigh(axes.T @ axes / len(self.a))
        shown = directions[:, squares > _LEAST_TURN**2]
        return shown @ shown.T

    @cached_property
    def travel(self) -> Array:
        """B's spread along its three main directions, without what a lever arm could make."""
        b, axes = self.b - self.b.mean(axis=0), (self.axes - self.axes.mean(axis=0)).reshape(-1, 9)
        if len(b) > 30:
            b = b - axes @ np.linalg.lstsq(axes, b, rcond=1e-3)[0]
        return np.sqrt(np.abs(np.linalg.eigvalsh(b.T @ b / len(b))))[::-1]

    def explain(self, placement: Placement) -> bool:
        size = float(np.sqrt(self.b.var(axis=0).sum()))
        is_close = placement.error <= _MOST_UNEXPLAINED * size
        travel = float(np.linalg.norm(self.travel))
        return is_close and _MARGIN * placement.error + 1e-9 * size < travel

    def simplest(self, world: Array) -> Placement:
        """A lever arm, a further turn and a scale are each fitted only if they are needed."""
        floor = 1e-9 * float(np.abs(self.b).max())
        full, armless = (self.fitted(world, turns=True, has_arm=arm) for arm in (True, False))
        has_arm = len(self.a) > 16 and full.error + floor < _GAIN_OF_A_LEVER_ARM * armless.error
        best = full if has_arm else armless
        for turns, scales in itertools.product((False, True), repeat=2):
            found = self.fitted(world, turns=turns, has_arm=has_arm, scales=scales)
            if _GAIN * found.error <= best.error + floor:
                return found
        return best


def _best_turn(a: Array, b: Array, hand: float) -> Array:
    left, _, right = np.linalg.svd(b.T @ a)
    return left * (1, 1, np.sign(hand * np.linalg.det(left @ right))) @ right


def place(matrix: Array, sides: Sides, a: Array, b: Array, rotations: Array) -> Placement | None:
    """With the world that the rotations give. None if the positions do not follow each other."""
    if not (np.ptp(a, axis=0).any() and np.ptp(b, axis=0).any()):
        return None
    found = []
    for (side, _), turns in story.readings(matrix, sides):
        for b_is_inverse, world in enumerate(story.worlds(turns)):
            paths = Paths(a, b, rotations, Body(side.held_as, turns.inverse != b_is_inverse))
            found.append((paths.fitted(world, turns=False, has_arm=True), paths))
    least = min(placement.error for placement, _ in found)
    rough, paths = next(pair for pair in found if pair[0].error <= 1.001 * least)
    if not paths.explain(rough):
        return None
    return paths.simplest(rough.world)

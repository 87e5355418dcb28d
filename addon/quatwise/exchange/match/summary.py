"""A match of two recordings as a person would tell it: the nearest axes, then what is left."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate, multiply
from ...matrix import from_matrix, to_matrix
from . import story
from .fit import Turns
from .result import Match


def is_free(found: Match) -> bool:
    """Whether no pair of presets or reordering tells it."""
    return found.story[0].startswith("b = ")


def of_rotations(found: Match) -> list[str]:
    """For free turns. The first line is the axes."""
    a, b = (story.REORDER[side.held_as] for side in found.sides)
    turns = Turns.of(b.T @ found.matrix @ a)
    left, right = story.worlds(turns)
    b_is_inverse = abs(np.vdot(found.world, right)) > abs(np.vdot(found.world, left)) + 1e-6
    if b_is_inverse:  # then b⁻¹ = R⁻¹·a⁻¹·L⁻¹
        turns = Turns(conjugate(turns.right), conjugate(turns.left), not turns.inverse)
    axes = _nearest_axes(found.world)
    # Far from any map of the axes, the one that leaves no mounting says more.
    of_the_body = np.linalg.det(found.world) * np.transpose(to_matrix(turns.right))
    if np.vdot(axes, found.world) < story.NEAR < np.vdot(_nearest_axes(of_the_body), of_the_body):
        axes = _nearest_axes(of_the_body)
    of_axes = from_matrix(axes * np.linalg.det(axes))
    lines = [_axes_in_words(axes)]
    lines += [
        f"{name} stores the inverse, from the world to the body"
        for name, is_inverse in zip("AB", (turns.inverse, b_is_inverse), strict=True)
        if is_inverse
    ]
    if rest := story.in_words(multiply(turns.left, conjugate(of_axes))):
        lines.append(f"the world is then turned {rest}")
    if mounting := story.in_words(multiply(of_axes, turns.right)):
        lines.append(f"the sensor is mounted {mounting}")
    return lines


def _nearest_axes(world: Array) -> Array:
    maps = (
        np.eye(3)[list(order)] * signs
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    )
    hand = np.linalg.det(world)
    return max(
        (own for own in maps if np.linalg.det(own) * hand > 0), key=lambda own: np.vdot(own, world)
    )


def _axes_in_words(axes: Array) -> str:
    if np.trace(axes) == 3:
        return "the axes are the same"
    if np.trace(axes) == 1 and np.count_nonzero(np.diag(axes)) == 3:
        return f"{'xyz'[np.diag(axes).argmin()]} is mirrored"
    names = (f"{'−' if row.sum() < 0 else ''}{'xyz'[np.abs(row).argmax()]}" for row in axes)
    mirror = ", which is a mirror" * bool(np.linalg.det(axes) < 0)
    return f"(x, y, z) becomes ({', '.join(names)}){mirror}"


def of_the_rest(found: Match) -> Iterator[str]:
    """What only `convert --align` applies."""
    if placement := found.placement:
        if placement.lever_arm.any():
            away = f"{np.linalg.norm(placement.lever_arm):.3g} away, in A's unit"
            yield f"B tracks a point {'' if placement.shows_lever_arm else 'at least '}{away}"
        if abs(placement.scale - 1) > 5e-4:
            yield f"B's distances are {placement.scale:.4g} times A's"
        if np.linalg.norm(placement.translation) > placement.error + 1e-9:
            yield f"A's origin is at ({', '.join(f'{c:.4g}' for c in placement.translation)}) in B"
    if timing := found.timing:
        if lead := round(timing.offset + timing.epochs[1] - timing.epochs[0], 4):
            yield f"B's clock is {abs(lead):.14g} s {'ahead' if lead > 0 else 'behind'}"
        if found.repeats_after:
            yield f"the motion repeats, so the clock may as well be {found.repeats_after:.3g} s off"
        if timing.rate != 1:
            pace = "faster" if timing.rate > 1 else "slower"
            yield f"B's clock runs {100 * abs(timing.rate - 1):.3g}% {pace}"

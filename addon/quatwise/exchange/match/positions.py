"""Tell a mirror and a scale from positions, which rotations cannot show."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ...algebra import normalize
from ...matrix import to_matrix
from . import story
from .story import Sides

# The share of B's motion that a fit may leave unexplained, and the margin over the other sign.
_MOST_UNEXPLAINED, _MARGIN = 0.3, 2
_MOST_ROWS = 2000


@dataclass(frozen=True)
class Placement:
    world: Array
    scale: float

    @property
    def mirrored(self) -> bool:
        return bool(np.linalg.det(self.world) < 0)


def place(matrix: Array, sides: Sides, a: Array, b: Array, b_rotations: Array) -> Placement | None:
    """Fit b = ±s W a + t. The two may also track different points of the body."""
    some = slice(None, None, -(-len(a) // _MOST_ROWS))
    a, b = (own[some] - own[some].mean(axis=0) for own in (a, b))
    if not (a.any() and b.any()):
        return None
    found = []
    for (_, side), turns in story.readings(matrix, sides):
        body = to_matrix(normalize(b_rotations[some]) @ story.REORDER[side.held_as])
        for world, axes in zip(story.worlds(turns), (body, body.swapaxes(1, 2)), strict=True):
            found.append((*_fitted(a @ world.T, b, axes - axes.mean(axis=0)), world))
    unexplained, without, scale, world = min(found, key=lambda option: option[0])
    if unexplained > _MOST_UNEXPLAINED or _MARGIN * unexplained > without:
        return None
    return Placement(world * np.sign(scale), abs(scale))


def _fitted(a: Array, b: Array, axes: Array) -> tuple[float, float, float]:
    """What is left of b, what the body's turning alone would leave, and the signed scale."""
    terms, wanted = np.column_stack([a.ravel(), axes.reshape(-1, 3)]), b.ravel()
    kept = np.ones(len(wanted), bool)
    for _ in range(3):
        factors = np.linalg.lstsq(terms[kept], wanted[kept], rcond=None)[0]
        miss = np.linalg.norm((terms @ factors - wanted).reshape(-1, 3), axis=1)
        kept = np.repeat(miss <= 5 * np.median(miss), 3)
    lever, size = terms[kept, 1:], np.linalg.norm(wanted[kept]) or 1
    without = lever @ np.linalg.lstsq(lever, wanted[kept], rcond=None)[0] - wanted[kept]
    return (
        float(np.linalg.norm(miss[kept[::3]]) / size),
        float(np.linalg.norm(without) / size),
        float(factors[0]),
    )

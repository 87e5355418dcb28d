"""Settle motion about one axis, as of a car, by the positions.

Such rotations fit any turn of the world about that axis. The path shows which one it is.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._arrays import Array
from ...algebra import conjugate, multiply, normalize
from ...matrix import from_matrix
from ..track import Track
from . import fit, story
from .alignment import Body, Placement
from .decide import MATCHED, Decision
from .positions import Paths
from .story import REORDER, Sides

_MOST_DOUBT = math.radians(3)


class _Reading(NamedTuple):
    matrix: Array
    error: float
    within: float
    placement: Placement


def settle(
    decision: Decision, sides: Sides, a: Track, b: Track
) -> tuple[Decision, Placement] | None:
    """Each pose is taken as from the body to the world, unless its format stores the inverse."""
    if a.positions is None or b.positions is None or len(a) < 30:
        return None
    kept = np.delete(np.arange(len(a)), decision.outliers)
    a, b = a.take(kept), b.take(kept)
    found = [
        reading
        for bodies in itertools.product(_bodies(a), _bodies(b))
        for hand in (1, -1)
        if (reading := _reading(a, b, bodies, hand))
        and reading.error <= 1.3 * decision.error + reading.within / 2 + 1e-5
        and reading.within < _MOST_DOUBT
        and 8 * reading.error < fit.spread(normalize(b.rotations))
    ]
    if not found:
        return None
    least = min(own.placement.error for own in found) + 1e-9 * float(np.ptp(b.positions_or_zeros))
    found = [own for own in found if own.placement.error <= 1.3 * least]
    found = [
        own for own in found if own.error <= 1.3 * min(r.error for r in found) + own.within / 2
    ]
    if len({own.placement.mirrored for own in found}) < len(found):
        return None  # another order of the components fits as well

    def oddness(own: _Reading) -> tuple[bool, bool]:
        is_known = story.tell(own.matrix, sides, own.placement.world).rank <= story.PRESETS_RANK
        return not is_known, own.placement.mirrored

    best = min(found, key=oddness)
    settled = replace(decision, verdict=MATCHED, matrix=best.matrix, within=best.within, doubt="")
    return settled, replace(best.placement, shows_mirror=len(found) == 1)


def _bodies(track: Track) -> list[Body]:
    layouts = ["xyzw"] if track.is_labelled else [track.layout] if track.layout else list(REORDER)
    return [Body(layout, track.preset == "colmap") for layout in layouts]


def _reading(a: Track, b: Track, bodies: tuple[Body, Body], hand: int) -> _Reading | None:
    paths = Paths(a.positions_or_zeros, b.positions_or_zeros, a.rotations, bodies[0])
    rough = paths.fitted(hand * np.eye(3), turns=True, has_arm=False)
    placement = paths.simplest(rough.world)
    if (
        not paths.explain(placement)
        or paths.travel[1] < 3 * placement.error + 1e-6 * paths.travel[0]
    ):
        return None
    left = from_matrix(placement.world * np.linalg.det(placement.world))
    q, p = (body.rotations(track.rotations) for body, track in zip(bodies, (a, b), strict=True))
    rights = multiply(conjugate(multiply(left, q)), p)
    turns = fit.Turns(np.asarray(left), np.linalg.eigh(rights.T @ rights)[1][:, -1], False)
    into, out_of = (
        REORDER[body.layout] * (fit.CONJUGATE if body.is_inverse else 1) for body in bodies
    )
    matrix = out_of @ turns.matrix @ into.T
    data = fit.moments(normalize(a.rotations), normalize(b.rotations))
    error = float(fit.errors_of(matrix, data)[0])
    within = 2 * placement.error / paths.travel[1] + error + 1e-5
    nearest = max(fit.quarter_turns(), key=lambda own: abs(np.vdot(own, matrix)))
    simple_error = float(fit.errors_of(nearest, data)[0])
    # The two matrices differ by an angle whose cosine is about a quarter of their product.
    if (
        abs(np.vdot(nearest, matrix)) > 4 * math.cos(within / 2)
        and simple_error < 1.1 * error + 1e-5
    ):
        return _Reading(nearest, simple_error, within, placement)
    return _Reading(matrix, error, 2 * within, placement)

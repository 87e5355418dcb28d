"""Two tracks' paths with their axes, inside a ball of radius one. The page's script turns them."""

from __future__ import annotations

import numpy as np

from quatwise import Match, to_matrix
from quatwise.exchange.match.noise import FEWEST_OF_A_SERIES
from quatwise.exchange.match.pairing import Paired
from quatwise.exchange.match.sides import Side
from quatwise.exchange.recording import Recording
from quatwise_conformance.spec.reference import Array

_MOST_POINTS, _SETS_OF_AXES, _AXIS_LENGTH = 1200, 7, 0.16
View = list[dict[str, object]]
# Positions and rotations.
Poses = tuple[Array, Array]


def views(found: Match, paired: Paired | None) -> dict[str, View]:
    """By title. Nothing without positions that follow each other."""
    if not (paired and found.placement and found.verdict == "matched"):
        return {}
    rows = np.delete(np.arange(found.pairs), found.outliers)
    before, after, target = poses_of(found, paired.take(rows).thinned(_MOST_POINTS))
    return {"Before": _view(target, before), "After: A aligned with B": _view(target, after)}


def poses_of(found: Match, paired: Paired) -> tuple[Poses, Poses, Poses]:
    """Of A, of A aligned with B, and of B. Each is from the body to the world."""
    assert found.placement
    a, b = found.sides
    stored_a, stored_b = _stored(paired.a, a), _stored(paired.b, b)
    assert paired.a.positions is not None and paired.b.positions is not None
    before = a.body.positions(stored_a, paired.a.positions), a.body.rotations(stored_a)
    target = b.body.positions(stored_b, paired.b.positions), b.body.rotations(stored_b)
    converted = stored_a @ found.matrix.T
    arm_rotations = converted if found.shows_mounting else stored_b
    after = found.placement.applied(before[0], stored_a, arm_rotations), b.body.rotations(converted)
    return before, after, target


def _stored(recording: Recording, side: Side) -> Array:
    if recording.has_rotations:
        return side.quaternions(recording.numbers)
    return np.tile(side.body.to_stored[:, 3], (len(recording), 1))


def _view(*tracks: Poses) -> View:
    every = np.vstack([positions for positions, _ in tracks])
    centre = (every.min(axis=0) + every.max(axis=0)) / 2
    radius = np.linalg.norm(every - centre, axis=1).max()
    view: View = []
    for positions, q in tracks:
        points = (positions - centre) / radius
        is_a_path = len(q) >= FEWEST_OF_A_SERIES  # a few poses stand each by itself
        count = _SETS_OF_AXES if is_a_path else len(q)
        some = np.linspace(0, len(q) - 1, count).round().astype(int)
        origins = points[some, None]
        axes = np.hstack([origins, origins + _AXIS_LENGTH * to_matrix(q[some]).swapaxes(1, 2)])
        path = points.round(4).tolist() if is_a_path else []
        view.append({"points": path, "axes": axes.round(4).tolist()})
    return view

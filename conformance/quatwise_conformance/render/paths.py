"""Two tracks' paths with their axes, inside a ball of radius one. The page's script turns them."""

from __future__ import annotations

import numpy as np

from quatwise import Match, to_matrix
from quatwise.exchange.match.alignment import Body
from quatwise.exchange.match.pairing import Paired

from ..spec.reference import Array

_MOST_POINTS, _SETS_OF_AXES, _AXIS_LENGTH = 1200, 7, 0.16
View = list[dict[str, object]]


def of_match(found: Match, paired: Paired | None) -> dict[str, View]:
    """By title. Nothing without positions that follow each other."""
    if not (paired and (placement := found.placement)):
        return {}
    rows = np.delete(np.arange(found.pairs), found.outliers)
    rows = rows[:: -(-len(rows) // _MOST_POINTS)]
    a, b = paired.a.take(rows), paired.b.take(rows)
    inverts = bool(np.linalg.det(found.matrix) < 0)
    # Reordering wxyz as xyzw negates the determinant too.
    inverts ^= placement.body.layout != found.sides[1].held_as
    of_b = Body(found.sides[1].held_as, placement.body.is_inverse != inverts)
    target = b.positions_or_zeros, of_b.rotations(b.rotations)
    before = a.positions_or_zeros, placement.body.rotations(a.rotations)
    after = placement.of_b(before[0], a.rotations), of_b.rotations(a.rotations @ found.matrix.T)
    return {"Before": _view(target, before), "After: A aligned with B": _view(target, after)}


def _view(*tracks: tuple[Array, Array]) -> View:
    every = np.vstack([positions for positions, _ in tracks])
    centre = (every.min(axis=0) + every.max(axis=0)) / 2
    radius = np.linalg.norm(every - centre, axis=1).max()
    view: View = []
    for positions, q in tracks:
        points = (positions - centre) / radius
        some = np.linspace(0, len(q) - 1, _SETS_OF_AXES).astype(int)
        origins = points[some, None]
        axes = np.hstack([origins, origins + _AXIS_LENGTH * to_matrix(q[some]).swapaxes(1, 2)])
        view.append({"points": points.round(4).tolist(), "axes": axes.round(4).tolist()})
    return view

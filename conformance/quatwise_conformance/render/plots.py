"""The lines of a match's plots, in a box of 1000 by 200. The template only places them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from quatwise import Match, normalize
from quatwise.animation.channels import continuous_signs
from quatwise.exchange.match.pairing import Paired

from ..spec.reference import Array, nearer_sign

_MOST_POINTS = 700


@dataclass(frozen=True)
class Plot:
    title: str
    # A CSS class and an SVG path for each line.
    lines: list[tuple[str, str]]
    low: str
    high: str
    ticks: list[str]
    # An SVG path with a mark at each outlier.
    outliers: str = ""


def of_match(found: Match, paired: Paired | None) -> list[Plot]:
    """Nothing for a few pairs, whose errors are listed."""
    if paired is None or found.pairs < 2:
        return []
    is_timed = paired.by == "time"
    steps = paired.a.steps - paired.a.steps[0] if is_timed else np.arange(1.0, found.pairs + 1)
    ticks = [
        f"{tick:.4g}{' s' if is_timed else ''}" for tick in np.linspace(steps[0], steps[-1], 3)
    ]
    starts = np.arange(0, found.pairs, -(-found.pairs // _MOST_POINTS))
    across = 1000 * (steps[starts] - steps[0]) / (steps[-1] - steps[0])
    a, b = (
        _continuous(
            side.angles.to_quaternions(track.rotations[starts])
            if side.angles
            else normalize(track.rotations[starts])
        )
        for side, track in zip(found.sides, (paired.a, paired.b), strict=True)
    )

    def both(title: str, own: Array) -> Plot:
        rows = (("b", b), ("a", own))
        lines = [
            (f"{name} c{i}", _path(across, (q[:, i] + 1) / 2)) for name, q in rows for i in range(4)
        ]
        return Plot(title, lines, "−1", "1", ticks)

    is_outlier = np.isin(np.arange(found.pairs), found.outliers)
    marks = "".join(f"M{x:.1f} 0v14" for x in across[np.maximum.reduceat(is_outlier, starts)])
    worst = np.maximum.reduceat(found.errors * ~is_outlier, starts)
    top = max(float(np.delete(found.errors, found.outliers).max()), 1e-5)
    error = [("error", _path(across, np.minimum(worst / top, 1)))]
    plots = [
        both("Before: each as it is stored", a),
        both("After: A converted, over B", nearer_sign(b, a @ found.matrix.T)),
        Plot("Error of the rotation", error, "0°", f"{top:.2g}°", ticks, marks),
    ]
    if found.placement:
        placed = found.placement.of_b(paired.a.positions_or_zeros, paired.a.rotations)
        apart = np.linalg.norm(placed - paired.b.positions_or_zeros, axis=1) * ~is_outlier
        worst, top = np.maximum.reduceat(apart, starts), max(float(apart.max()), 1e-9)
        error = [("error", _path(across, worst / top))]
        plots.append(Plot("Error of the position", error, "0", f"{top:.2g}", ticks, marks))
    return plots


def _continuous(q: Array) -> Array:
    return q * continuous_signs(q)[:, None]


def _path(across: Array, heights: Array) -> str:
    """It is broken where the track has a gap."""
    starts_anew = np.append(True, np.diff(across) > 4 * np.median(np.diff(across)))
    points = zip(starts_anew, across, 200 * (1 - heights), strict=True)
    return "".join(f"{'M' if anew else 'L'}{x:.1f} {y:.1f}" for anew, x, y in points)

"""Evaluate Blender's Bézier keys in bulk."""

from __future__ import annotations

import numpy as np

from .._arrays import Array

_NEWTON_STEPS = 6


def evaluate(start: Array, leaving: Array, entering: Array, end: Array, frames: Array) -> Array:
    """Each argument has a (frame, value) row for each of `frames`, from the span that holds it.

    NaN where a handle reaches outside its span, which Blender corrects in ways of its own.
    """
    width = end[:, 0] - start[:, 0]
    wanted, first, second = (
        (x - start[:, 0]) / width for x in (frames, leaving[:, 0], entering[:, 0])
    )
    t = wanted.copy()
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            miss = cubic(0, first, second, 1, t) - wanted
            if not (np.abs(miss) > 1e-9).any():
                break
            s = 1 - t
            t -= miss / (3 * (s * s * first + 2 * s * t * (second - first) + t * t * (1 - second)))
    is_inside = np.all([(x >= 0) & (x <= 1) for x in (first, second, t)], axis=0)
    values = cubic(start[:, 1], leaving[:, 1], entering[:, 1], end[:, 1], t)
    return np.where(is_inside & (np.abs(miss) < 1e-7), values, np.nan)


def cubic(
    start: Array | float, leaving: Array, entering: Array, end: Array | float, t: Array
) -> Array:
    s = 1 - t
    return s * s * (s * start + 3 * t * leaving) + t * t * (3 * s * entering + t * end)


def handles(
    start: Array, first: Array, second: Array, end: Array, a: Array, b: Array
) -> tuple[Array, Array]:
    """The handles of the cubic that passes through `first` at the share a and `second` at b."""
    chord = end - start
    with np.errstate(all="ignore"):
        # What is left after the chord is t (1 - t) times a straight line.
        bulge_a, bulge_b = (
            (v - start - chord * t) / (t * (1 - t)) for v, t in ((first, a), (second, b))
        )
        slope = (bulge_b - bulge_a) / (b - a)
        ends = (bulge_a - slope * a, bulge_a + slope * (1 - a))
    at_start, at_end = (np.nan_to_num(bulge, nan=0, posinf=0, neginf=0) for bulge in ends)
    return start + (chord + at_start) / 3, end - (chord - at_end) / 3

"""Follow a rotation with Bézier keys in any rotation mode, adding keys only where it needs them."""

from __future__ import annotations

import math

import numpy as np

from .._arrays import Array, dot
from . import bezier, channels
from .curves import SHORTEST_SPAN, Sampler, Spans, as_float32

# Two samples fix each cubic, and the others check it.
_SHARES = np.array([1 / 3, 2 / 3, 0.06, 0.16, 0.5, 0.84, 0.94])
# The worst error lies between samples, so they are held to less than is promised.
_MARGIN = 0.7
BETWEEN_FRAMES = math.radians(0.1)


def refit(rotations: Sampler, frames: Array, mode: str, near: Array, on_frames: float) -> Spans:
    """`rotations` gives unit xyzw at any frames. The keys start as close as they can to `near`.

    They stay within `on_frames` radians on whole frames, and within BETWEEN_FRAMES elsewhere.
    """
    at_keys, (shares, inside) = rotations(frames), _sampled(rotations, frames[:-1], frames[1:])
    while True:
        spans = _fitted(frames, at_keys, shares, inside, mode, near)
        starts, ends = frames[:-1], frames[1:]
        cuts = np.round((starts + ends) / 2)
        has_frame = (cuts > starts) & (cuts < ends)
        has_room = np.minimum(cuts - starts, ends - cuts) >= SHORTEST_SPAN
        cuts = np.where(has_room, cuts, as_float32((starts + ends) / 2))
        too_far = spans.error > _MARGIN * np.where(has_frame, on_frames, BETWEEN_FRAMES)
        split = np.flatnonzero(too_far & (np.minimum(cuts - starts, ends - cuts) >= SHORTEST_SPAN))
        if not len(split):
            return spans
        cuts = cuts[split]
        later_shares, later = _sampled(rotations, cuts, ends[split])
        shares[split], inside[split] = _sampled(rotations, starts[split], cuts)
        frames, at_keys, shares, inside = (
            np.insert(old, split + 1, new, axis=0)
            for old, new in (
                (frames, cuts),
                (at_keys, rotations(cuts)),
                (shares, later_shares),
                (inside, later),
            )
        )


def _sampled(rotations: Sampler, starts: Array, ends: Array) -> tuple[Array, Array]:
    """Where in each span the samples lie, once their frames are rounded; and the samples."""
    widths = (ends - starts)[:, None]
    times = as_float32(starts[:, None] + widths * _SHARES)
    return (times - starts[:, None]) / widths, rotations(times.ravel()).reshape(*times.shape, 4)


def _fitted(
    frames: Array, at_keys: Array, shares: Array, inside: Array, mode: str, near: Array
) -> Spans:
    # Angles are made continuous through keys and samples alike, so that no whole turn is lost.
    in_order = np.concatenate([at_keys[:-1, None], inside[:, :2]], axis=1).reshape(-1, 4)
    rows = channels.from_quaternions(np.vstack([in_order, at_keys[-1:]]), mode, near)
    values = rows[::3]
    start, end = values[:-1], values[1:]
    leaving, entering = bezier.handles(
        start, rows[1::3], rows[2::3], end, shares[:, :1], shares[:, 1:2]
    )

    played = bezier.cubic(
        start[:, None], leaving[:, None], entering[:, None], end[:, None], shares[:, 2:, None]
    )
    played = channels.to_quaternions(played.reshape(-1, rows.shape[1]), mode)
    checks = inside[:, 2:]
    cosines = np.abs(dot(played.reshape(checks.shape), checks))[..., 0].min(axis=1, initial=1)
    error = 2 * np.arccos(np.minimum(cosines, 1))
    is_still = ((inside == at_keys[:-1, None]).all(axis=2) | (shares == 1)).all(axis=1)
    held = is_still & (at_keys[:-1] != at_keys[1:]).any(axis=1)
    return Spans(frames, values, leaving, entering, held, np.where(held, 0, error))

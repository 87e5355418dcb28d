"""Work out the keys of a rotation that is turned, or put in another mode."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import compose, from_wxyz, slerp, to_wxyz
from ..._arrays import Array, dot
from ...animation import channels, curves, refit
from ..base import RefusalError
from . import rekey
from .keys import CurveSet, code
from .rekey import Rekeying

MOST_FRAMES = 1_000_000
Range = tuple[int, int]
Rotations = Callable[[Array], Array]


def turned(
    curve_set: CurveSet, left: Array, right: Array, scene_range: Range, keep_types: bool = False
) -> Rekeying:
    """The curves whose rotation is left · r · right wherever it was r."""
    mode = curve_set.target.mode
    if mode == "QUATERNION":
        mixing = to_wxyz(compose(left, from_wxyz(np.eye(4)), right))
        return rekey.mapped(curve_set, mixing, np.zeros(4), keep_types)

    def rotations(frames: Array) -> Array:
        return compose(left, channels.to_quaternions(curve_set.sample(frames), mode), right)

    if not curve_set.channels:
        new = channels.from_quaternions(rotations(np.zeros(1)), mode, near=curve_set.rest)
        return rekey.constant(curve_set, new[0])
    rekey.require_numbers(curve_set)
    frames = _whole_frames(curve_set, scene_range)
    old = curve_set.sample(frames)
    new = channels.from_quaternions(rotations(frames), mode, near=old[0])
    shift = new[0] - old[0]
    # A turn about the first or last Euler axis only adds to that one angle.
    if np.abs(new - old - shift).max() < 1e-6 and np.count_nonzero(np.abs(shift) > 1e-6) <= 1:
        shift = np.where(np.abs(shift) > 1e-6, shift, 0)
        return Rekeying(curve_set, rekey.each_alone(curve_set, np.ones(len(shift)), shift))
    if keep_types:
        return _on_every_frame(curve_set, rotations, mode, old[0], scene_range)
    return _followed(curve_set, rotations, mode, old[0], scene_range, rekey.MOTION_KEPT_WITHIN)


def converted(curve_set: CurveSet, mode: str, scene_range: Range) -> Rekeying:
    """Curves in another rotation mode that have the same motion."""
    rekey.require_numbers(curve_set)
    rotations = _without_whips(curve_set)
    near = channels.identity(mode)
    plan = _followed(curve_set, rotations, mode, near, scene_range, refit.BETWEEN_FRAMES)
    return replace(plan, new_mode=mode)


def _without_whips(curve_set: CurveSet) -> Rotations:
    """A sign flip from one frame to the next shows on neither, but would be a 360° jump."""
    mode, keyed = curve_set.target.mode, curve_set.frames
    at_keys = channels.to_quaternions(curve_set.sample(keyed), mode)
    is_whip = (dot(at_keys[:-1], at_keys[1:])[:, 0] < 0) & (
        np.ceil(keyed[1:]) - np.floor(keyed[:-1]) <= 1
    )
    has_whips = mode == "QUATERNION" and is_whip.any() and not curve_set.uses("CONSTANT").all()

    def rotations(frames: Array) -> Array:
        q = channels.to_quaternions(curve_set.sample(frames), mode)
        if has_whips:
            spans = np.searchsorted(keyed, frames, side="right") - 1
            inside = np.append(is_whip, False)[spans]
            at = spans[inside]
            shares = (frames[inside] - keyed[at]) / (keyed[at + 1] - keyed[at])
            q[inside] = slerp(at_keys[at], at_keys[at + 1], shares)
        return q

    return rotations


def _followed(
    curve_set: CurveSet,
    rotations: Rotations,
    mode: str,
    near: Array,
    scene_range: Range,
    on_frames: float,
) -> Rekeying:
    if "STEPPED" in curve_set.modifiers:
        return _on_every_frame(curve_set, rotations, mode, near, scene_range)
    ends, warning = _range(curve_set, scene_range)
    jumps = rekey.frames_before_jumps(curve_set)
    spans = refit.refit(
        rotations, curves.distinct(curve_set.frames, jumps, ends), mode, near, on_frames
    )
    held = spans.held | np.isin(spans.frames[:-1], jumps)
    heights = rekey.handle_heights(spans, spans.values[[0, -1]])
    drift = spans.error[~held].max(initial=0)
    warning = rekey.corner_warning(drift, refit.BETWEEN_FRAMES, jumps) or warning
    return Rekeying(
        curve_set, rekey.from_spans(curve_set, spans.frames, heights, held), warning=warning
    )


def _on_every_frame(
    curve_set: CurveSet, rotations: Rotations, mode: str, near: Array, scene_range: Range
) -> Rekeying:
    """With automatic handles, and so exact on whole frames alone."""
    _, warning = _range(curve_set, scene_range)
    frames = _whole_frames(curve_set, scene_range)
    rows = channels.from_quaternions(rotations(frames), mode, near)
    keys = {index: rekey.smooth(curve_set, index, frames, rows) for index in range(rows.shape[1])}
    if not curve_set.uses("CONSTANT").all():
        shape = "LINEAR" if curve_set.uses("LINEAR").all() else "BEZIER"
        for own in keys.values():
            own["interpolation"] = np.full(len(frames), code("interpolation", shape))
    return Rekeying(curve_set, keys, warning=warning)


def _range(curve_set: CurveSet, scene_range: Range) -> tuple[Array, str | None]:
    """The first and last frame to key, and a warning if the curves go on beyond them."""
    if "REPEAT_OFFSET" in curve_set.modifiers.get("CYCLES", {}).values():
        ends = curve_set.sample(curve_set.frames[[0, -1]])
        if np.abs(ends[1] - ends[0]).max() > 1e-6:
            raise RefusalError(f"{curve_set.target.name} has a rotation that cycles with an offset")
    first, last = _ends(curve_set, scene_range)
    if curve_set.extrapolates and "CYCLES" not in curve_set.modifiers:
        return np.array(
            [first, last]
        ), f"is extrapolated, and exact only from frame {first:g} to {last:g}"
    return np.array([first, last]), None


def _ends(curve_set: CurveSet, scene_range: Range) -> tuple[float, float]:
    first, last = curve_set.frames[[0, -1]]
    if curve_set.extrapolates and "CYCLES" not in curve_set.modifiers:
        first, last = min(first, scene_range[0]), max(last, scene_range[1])
    if last - first > MOST_FRAMES:
        raise RefusalError(
            f"{curve_set.target.name} is keyed over more than {MOST_FRAMES:,} frames"
        )
    return first, last


def _whole_frames(curve_set: CurveSet, scene_range: Range) -> Array:
    if curve_set.uses("CONSTANT").all() and "STEPPED" not in curve_set.modifiers:
        return curve_set.frames
    first, last = _ends(curve_set, scene_range)
    return curves.distinct(curve_set.frames, np.arange(math.ceil(first), math.floor(last) + 1))

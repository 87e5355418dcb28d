"""Pair the rows of two tracks by name, by time or by row, and match them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array
from ...algebra import normalize
from ..tracks import Track, TrackError
from . import clocks, decide, positions, sequences
from .clocks import Motion
from .result import Match, Side
from .solve import of_sides
from .story import Sides


@dataclass(frozen=True)
class Paired:
    """Two tracks with the same rows."""

    a: Track
    b: Track
    by: str
    time_offset: float | None = None
    # Whether another offset fits as well, with another conversion.
    repeats: bool = False


def pair(a: Track, b: Track) -> Paired:
    """Raises TrackError."""
    if (
        a.names
        and b.names
        and (paired := _by_key(a, b, _stems(a.names), _stems(b.names), "name", 1))
    ):
        return paired
    if a.seconds is not None and b.seconds is not None and min(len(a), len(b)) > 1:
        return _by_time(a, b)
    if a.counts is not None and b.counts is not None and len(a) != len(b):
        least = min(len(a), len(b)) // 2
        if (a.counts[0] or b.counts[0]) and (
            paired := _by_key(a, b, a.counts, b.counts, "count", least)
        ):
            return paired
    if len(a) != len(b):
        cause = f"A has {len(a):,} rows and B has {len(b):,}, with no names or times in common"
        raise TrackError(cause, option="rate")
    return Paired(a, b, "row")


def _stems(names: list[str]) -> Array:
    """Without the extension, and without the folder unless that is what tells images apart."""
    whole = [re.sub(r"\.[a-z]\w{1,3}$", "", name.lower().replace("\\", "/")) for name in names]
    last = [name.rpartition("/")[2] for name in whole]
    return np.array(
        last if len(set(last)) == len(last) else ["/".join(n.split("/")[-2:]) for n in whole]
    )


def _by_key(a: Track, b: Track, a_keys: Array, b_keys: Array, by: str, least: int) -> Paired | None:
    _, own, other = np.intersect1d(a_keys, b_keys, return_indices=True)
    order = np.argsort(own)
    return (
        Paired(a.take(own[order]), b.take(other[order]), by) if len(own) >= max(least, 1) else None
    )


def _by_time(a: Track, b: Track) -> Paired:
    # The sparser one keeps its own rows; so do angles, which cannot be interpolated yet.
    a_leads = a.rotations.shape[1] == 3 or (
        b.rotations.shape[1] == 4 and _motion(a).step >= _motion(b).step
    )
    sparse, dense = (a, b) if a_leads else (b, a)
    if dense.rotations.shape[1] == 3:
        raise TrackError("both have three angles; one of them must have quaternions")
    between = _motion(dense)
    found = clocks.find(_likeliest_motion(sparse, between), between, sparse.epoch - dense.epoch)
    if not found:
        raise TrackError(
            "the tracks are too short, or move too little, to find how their clocks differ"
        )
    best, rival = found
    times = sparse.steps + best.seconds
    rotations, is_covered = between.at(times)
    rows, shares, _ = between.around(times[is_covered])
    places = None
    if dense.positions is not None:
        places = dense.positions[rows] * (1 - shares) + dense.positions[rows + 1] * shares
    resampled = replace(
        dense, rotations=rotations[is_covered], positions=places, seconds=times[is_covered]
    )
    offset = best.seconds + (dense.epoch - sparse.epoch)
    repeats = bool(
        rival
        and rival.cost < 1.5 * best.cost + 1e-5
        and abs(np.vdot(rival.matrix, best.matrix)) < 3.99
    )
    if a_leads:
        return Paired(sparse.take(is_covered), resampled, "time", offset + 0.0, repeats)
    return Paired(resampled, sparse.take(is_covered), "time", 0.0 - offset, repeats)


def _motion(track: Track) -> Motion:
    return Motion(track.steps, normalize(track.rotations))


def _likeliest_motion(track: Track, other: Motion) -> Motion:
    if track.rotations.shape[1] == 4:
        return _motion(track)
    options = (
        Motion(track.steps, f.to_quaternions(track.rotations))
        for f in sequences.basic_forms(track.rotations)
    )
    return max(options, key=lambda motion: clocks.likeness(motion, other))


def of_tracks(paired: Paired) -> Match:
    a, b = paired.a, paired.b
    placements = []

    def find_world(matrix: Array, sides: Sides) -> Array | None:
        if a.positions is not None and b.positions is not None:
            placements.append(positions.place(matrix, sides, a.positions, b.positions, b.rotations))
        return placements[0].world if placements and placements[0] else None

    found = of_sides(a.rotations, b.rotations, (_side(a), _side(b)), find_world)
    found = replace(found, paired_by=paired.by, time_offset=paired.time_offset)
    if paired.repeats and found.verdict == decide.MATCHED:
        doubt = "the motion repeats, so another clock offset fits with another conversion"
        found = replace(found, verdict=decide.AMBIGUOUS, doubt=doubt, within_degrees=None)
    if found.verdict == decide.AMBIGUOUS:
        found = replace(
            found,
            advice="Try next: a motion that does not repeat, with wide turns about all three axes",
        )
    if found.verdict != decide.NO_MATCH and placements and placements[0]:
        found = replace(found, mirrored=placements[0].mirrored, scale=placements[0].scale)
    return found


def _side(track: Track) -> Side:
    return Side(track.is_labelled, "wxyz" if track.preset else "xyzw")

"""Pair the rows of two tracks by name, by time or by row."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array
from ...algebra import normalize
from ..track import Track, TrackError
from . import clocks, sequences, speeds
from .alignment import Timing
from .motion import Motion, are_sound


@dataclass(frozen=True)
class Paired:
    """Two tracks with the same rows."""

    a: Track
    b: Track
    by: str
    timing: Timing | None = None
    # How many rows of the denser track were left out before pairing, since its tracker was lost.
    lost: int = 0

    def thinned(self, most_rows: int) -> Paired:
        rows = np.arange(0, len(self.a), -(-len(self.a) // most_rows))
        return replace(self, a=self.a.take(rows), b=self.b.take(rows))


def pairings(a: Track, b: Track) -> list[Paired]:
    """More than one where the motion repeats, the likeliest first. Raises TrackError."""
    stems = [_stems(track.names) for track in (a, b) if track.names]
    if len(stems) == 2 and (paired := _by_key(a, b, stems[0], stems[1], "name", 1)):
        return [paired]
    if a.seconds is not None and b.seconds is not None and min(len(a), len(b)) > 1:
        return _by_time(a, b)
    if a.counts is not None and b.counts is not None and len(a) != len(b):
        least = min(len(a), len(b)) // 2
        if (a.counts[0] or b.counts[0]) and (
            paired := _by_key(a, b, a.counts, b.counts, "count", least)
        ):
            return [paired]
    if len(a) != len(b):
        cause = f"A has {len(a):,} rows and B has {len(b):,}, with no names or times in common"
        raise TrackError(cause, option="rate")
    return [Paired(a, b, "row")]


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


def _by_time(a: Track, b: Track) -> list[Paired]:
    # The sparser one keeps its own rows; so do angles, which cannot be interpolated yet.
    steps = [np.median(np.diff(track.steps)) for track in (a, b)]
    a_leads = a.rotations.shape[1] == 3 or (b.rotations.shape[1] == 4 and steps[0] >= steps[1])
    sparse, whole = (a, b) if a_leads else (b, a)
    if whole.rotations.shape[1] == 3:
        raise TrackError("both have three angles; one of them must have quaternions")
    q = normalize(whole.rotations)
    is_sound = are_sound(q)
    dense, between = whole.take(is_sound), Motion(whole.steps, q).take(is_sound)
    found = clocks.find(_likeliest_motion(sparse, between), between, sparse.epoch - dense.epoch)
    if not found:
        raise TrackError(
            "the tracks are too short, or move too little, to find how their clocks differ"
        )
    paired = []
    for clock in found:
        resampled, is_covered = _resampled(dense, between, clock(sparse.steps))
        timing = Timing(clock.rate, clock.offset + 0.0, (sparse.epoch, dense.epoch))
        own = sparse.take(is_covered)
        ends = (own, resampled) if a_leads else (resampled, own)
        paired.append(
            Paired(*ends, "time", timing if a_leads else timing.reversed(), len(whole) - len(dense))
        )
    return paired


def _resampled(track: Track, motion: Motion, times: Array) -> tuple[Track, Array]:
    rotations, is_covered = motion.at(times)
    rows, shares, _ = motion.around(times[is_covered])
    places = None
    if track.positions is not None:
        places = track.positions[rows] * (1 - shares) + track.positions[rows + 1] * shares
    rotations, times = rotations[is_covered], times[is_covered]
    return replace(
        track.take(rows), rotations=rotations, positions=places, seconds=times
    ), is_covered


def _likeliest_motion(track: Track, other: Motion) -> Motion:
    options = [track.rotations]
    if track.rotations.shape[1] == 3:
        options = [
            f.to_quaternions(track.rotations) for f in sequences.basic_forms(track.rotations)
        ]
    motions = [Motion(track.steps, q).take(are_sound(q)) for q in map(normalize, options)]
    return max(motions, key=lambda m: speeds.likeness(m, other)) if len(motions) > 1 else motions[0]

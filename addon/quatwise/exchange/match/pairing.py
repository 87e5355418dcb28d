"""Pair the rows of two recordings by name, by time or by row."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..._arrays import Array, evenly_at_most
from ...algebra import normalize
from ..errors import TrackError
from ..formats import stamps
from ..recording import DROP, Recording
from . import clocks, sequences, speeds
from .alignment import Timing
from .clocks import Clock
from .motion import Motion, are_sound

_OFFSETS_BY_PATH = 3
# A path that is shrunk by this factor turns in step with how it moves.
_SHRINK = 20
# A few poses of a calibration pair by row if their stamps do not pair them.
_MOST_POSES_OF_A_CALIBRATION = 60


@dataclass(frozen=True)
class Paired:
    """Two recordings with the same rows."""

    a: Recording
    b: Recording
    by: str
    # If it is by time: what was paired, and under which clock.
    timeline: Timeline | None = None
    clock: Clock = field(default_factory=lambda: Clock(0))

    def take(self, rows: Array | slice) -> Paired:
        return replace(self, a=self.a.take(rows), b=self.b.take(rows))

    def swapped(self) -> Paired:
        timeline = self.timeline
        if timeline:
            timeline = replace(timeline, a_is_sparse=not timeline.a_is_sparse)
        return replace(self, a=self.b, b=self.a, timeline=timeline)

    def thinned(self, most_rows: int | None) -> Paired:
        if most_rows is None or len(self.a) <= most_rows:
            return self
        return self.take(evenly_at_most(most_rows, len(self.a)))

    @property
    def timing(self) -> Timing | None:
        return self.timeline.timing(self.clock) if self.timeline else None


@dataclass(frozen=True)
class Timeline:
    """The sparser recording keeps its rows, and the denser one is read between its own."""

    sparse: Recording
    dense: Recording
    a_is_sparse: bool
    # How many rows of the denser one were left out, since its tracker was lost.
    lost: int

    @cached_property
    def motion(self) -> Motion:
        return Motion(self.dense.stamps.steps, _quaternions(self.dense))

    @cached_property
    def coarser_step(self) -> float:
        return max(self.motion.step, float(np.median(np.diff(self.sparse.stamps.steps))))

    @property
    def same_clock(self) -> Clock:
        return Clock(self.sparse.stamps.epoch - self.dense.stamps.epoch)

    def timing(self, clock: Clock) -> Timing:
        epochs = self.sparse.stamps.epoch, self.dense.stamps.epoch
        timing = Timing(clock.rate, clock.offset + 0.0, epochs)
        return timing if self.a_is_sparse else timing.reversed()

    def paired(self, clock: Clock) -> Paired:
        is_covered = self.motion.around(clock(self.sparse.stamps.steps))[2]
        return self.paired_at(self.sparse.take(is_covered), clock)

    def paired_at(self, sparse: Recording, clock: Clock) -> Paired:
        times = clock(sparse.stamps.steps)
        rows, shares, _ = self.motion.around(times)
        dense, positions = self.dense.take(rows), self.dense.positions
        if dense.has_rotations:
            dense = replace(dense, numbers=self.motion.at(times)[0])
        if positions is not None:
            between = positions[rows] * (1 - shares) + positions[rows + 1] * shares
            dense = replace(dense, positions=between)
        dense = dense.with_details(stamps=replace(dense.stamps, steps=times))
        a, b = (sparse, dense) if self.a_is_sparse else (dense, sparse)
        return Paired(a, b, "time", self, clock)

    def shifted(self, paired: Paired, seconds: float) -> Paired:
        """The same rows, with the denser recording read that much later."""
        clock = Clock(paired.clock.offset + seconds, paired.clock.rate)
        return self.paired_at(paired.a if self.a_is_sparse else paired.b, clock)


def pairings(a: Recording, b: Recording) -> list[Paired]:
    """Those that may be right, the likeliest first. Raises TrackError."""
    if a.details.names is not None and b.details.names is not None:
        stems = _stems(a.details.names), _stems(b.details.names)
        if paired := _by_key(a, b, *stems, "name", 1):
            return [paired]
    timed_a, timed_b = _timed(a), _timed(b)
    if timed_a is not None and timed_b is not None:
        found = _by_time(timed_a, timed_b)
        if len(a) == len(b) <= _MOST_POSES_OF_A_CALIBRATION:
            found.append(Paired(a, b, "row"))
        if not found:
            cause = "the tracks are too short, or move too little, to find how their clocks differ"
            raise TrackError(cause)
        return found
    if len(a) == len(b):
        return [Paired(a, b, "row")]
    counts = a.stamps.steps, b.stamps.steps
    has_counts = not (a.stamps.is_time or b.stamps.is_time) and (counts[0][0] or counts[1][0])
    if has_counts and (paired := _by_key(a, b, *counts, "count", min(len(a), len(b)) // 2)):
        return [paired]
    cause = f"A has {len(a):,} rows and B has {len(b):,}, with no names or times in common"
    raise TrackError(cause, option="rate")


def _timed(recording: Recording) -> Recording | None:
    """With times that only rise: its own, or those that its images are named for."""
    if not recording.stamps.is_time:
        if not (named := stamps.in_names(recording.details.names)):
            return None
        recording = recording.with_details(stamps=named)
    recording = recording.in_order(DROP)
    return recording if len(recording) > 1 else None


def _stems(names: Array) -> Array:
    """Without the extension, and without the folder unless that is what tells images apart."""
    whole = [re.sub(r"\.[a-z]\w{1,3}$", "", name.lower().replace("\\", "/")) for name in names]
    last = [name.rpartition("/")[2] for name in whole]
    if len(set(last)) == len(last):
        return np.array(last)
    return np.array(["/".join(name.split("/")[-2:]) for name in whole])


def _by_key(
    a: Recording, b: Recording, a_keys: Array, b_keys: Array, by: str, fewest: int
) -> Paired | None:
    _, a_rows, b_rows = np.intersect1d(a_keys, b_keys, return_indices=True)
    if len(a_rows) < max(fewest, 1):
        return None
    order = np.argsort(a_rows)
    return Paired(a.take(a_rows[order]), b.take(b_rows[order]), by)


def _by_time(a: Recording, b: Recording) -> list[Paired]:
    if a.has_angles and b.has_angles:
        raise TrackError("both have three angles; one of them must have quaternions")
    # Angles cannot be interpolated before their order is known, so they keep their rows.
    a_step, b_step = (np.median(np.diff(recording.stamps.steps)) for recording in (a, b))
    a_is_sparse = a.has_angles or (not b.has_angles and bool(a_step >= b_step))
    sparse, dense = (a, b) if a_is_sparse else (b, a)
    is_sound = are_sound(_quaternions(dense))
    lost = int((~is_sound).sum())
    timeline = Timeline(sparse, dense.take(is_sound) if lost else dense, a_is_sparse, lost)
    found = []
    if a.has_rotations and b.has_rotations:
        motion = _likeliest_motion(sparse, timeline.motion)
        found = clocks.find(motion, timeline.motion, timeline.same_clock.offset)
    is_settled = len(found) == 1 and found[0].cost < clocks.GOOD_COST and found[0].rate == 1
    if not is_settled and a.positions is not None and b.positions is not None:
        half_a_step = timeline.coarser_step / 2
        for clock in (*_clocks_by_path(sparse, timeline.dense), timeline.same_clock):
            steady = [other for other in found if other.rate == 1]
            if all(abs(clock.offset - other.offset) > half_a_step for other in steady):
                found.append(clock)
        same = timeline.same_clock.offset
        found.sort(key=lambda clock: clock.rate != 1 or abs(clock.offset - same) > half_a_step)
    fewest = min(speeds.FEWEST_PAIRS, len(sparse))
    return [paired for paired in map(timeline.paired, found) if len(paired.a) >= fewest]


def _quaternions(recording: Recording) -> Array:
    if recording.has_rotations:
        return normalize(recording.numbers)
    return np.tile((0.0, 0, 0, 1), (len(recording), 1))


def _clocks_by_path(sparse: Recording, dense: Recording) -> list[Clock]:
    """From how fast each moves. A path that is shrunk near the identity turns as it moves."""
    motions = []
    for recording in (sparse, dense):
        assert recording.positions is not None
        path = recording.positions - recording.positions.mean(axis=0)
        q = np.column_stack([path, np.full(len(path), _SHRINK * np.abs(path).max())])
        motions.append(Motion(recording.stamps.steps, normalize(q)))
    peaks = speeds.Comparison(*motions).peaks(motions[0], _OFFSETS_BY_PATH)
    return [Clock(offset) for _, offset in peaks]


def _likeliest_motion(recording: Recording, other: Motion) -> Motion:
    options = [recording.numbers]
    if recording.has_angles:
        forms = sequences.basic_forms(recording.numbers)
        options = [form.to_quaternions(recording.numbers) for form in forms]
    motions = [
        Motion(recording.stamps.steps, q).take(are_sound(q)) for q in map(normalize, options)
    ]
    if len(motions) == 1:
        return motions[0]
    return max(motions, key=lambda motion: speeds.likeness(motion, other))

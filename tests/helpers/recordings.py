"""Seeded pairs of recordings whose true relation is known, made with SciPy alone.

Run this file for the figures in docs/match.md.
"""

import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from quatwise.exchange.match import pairing, recordings
from quatwise.exchange.tracks import Track, TrackError

KINDS = ("general", "drifting", "planar", "repeating", "turntable", "nearly still")
# The others show too little for any method, or may.
DECIDABLE = ("general", "drifting", "planar")


def waves(random, count, period=None):
    """Odd harmonics alone make a gait: half a period on, the motion is its own negative."""
    speeds = random.uniform(0.2, 2.5, (count, 5))
    if period:
        speeds = 2 * np.pi / period * random.choice((1, 3), (count, 5))
    phases = random.uniform(0, 2 * np.pi, (count, 5))
    return lambda t: np.sin(t[:, None, None] * speeds + phases).mean(axis=2)


def motion_of(kind, random):
    shape = waves(random, 6, random.uniform(4, 9) if kind == "repeating" else None)

    def at(t):
        turns, places = 2 * shape(t)[:, :3], 3 * shape(t)[:, 3:]
        if kind == "planar":
            turns, places = 2 * turns * (0, 0, 1), places * (5, 5, 0)
        elif kind == "turntable":
            turns, places = t[:, None] * (0, 0, 0.7), 0 * places
        elif kind == "nearly still":
            turns, places = turns / 150, places / 1000
        return Rotation.from_rotvec(turns), places

    return at


class Truth(NamedTuple):
    left: Rotation
    right: Rotation
    mirror: int
    scale: float
    translation: np.ndarray
    lever_arm: np.ndarray
    rate: float
    offset: float


def recorded(kind, seed, outliers=None):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    at = motion_of(kind, random)
    truth = Truth(
        *Rotation.random(2, random),
        # A flat path cannot show a mirror.
        1 if kind == "planar" else random.choice((1, -1)),
        random.choice((1, 100, 0.37)),
        random.normal(size=3),
        random.choice((0, 0.1)) * random.normal(size=3),
        1 + random.choice((0.001, -0.01, 25 / 24 - 1, -0.05)) * (kind == "drifting"),
        random.uniform(-20, 20),
    )
    first = np.arange(0, 50, 1 / random.choice((30, 100)))
    second = np.arange(random.uniform(-5, 15), random.uniform(45, 60), 1 / random.choice((24, 60)))
    gap = random.integers(len(second) - 100)
    second = np.delete(second, range(gap, gap + random.choice((0, 90))))
    (a, a_places), (b, b_places) = at(first), at(second)
    noise = Rotation.from_rotvec(random.normal(0, random.choice((1e-4, 2e-3)), (len(second), 3)))
    q = (truth.left * b * truth.right * noise).as_quat()
    places = b_places + b.apply(truth.lever_arm) + random.normal(0, 1e-3, b_places.shape)
    places = truth.scale * truth.mirror * truth.left.apply(places) + truth.translation
    lost = random.random(len(q)) < (random.choice((0, 0.1, 0.3)) if outliers is None else outliers)
    q[lost] = Rotation.random(len(q), random).as_quat()[lost]
    if random.random() < 0.3:
        start = random.integers(len(q) - 150)
        q[start : start + 120], places[start : start + 120] = q[start], places[start]
    return (
        Track(a.as_quat(), seconds=first, positions=a_places),
        Track(q, seconds=truth.rate * second + truth.offset, positions=places),
        truth,
    )


def outcome(kind, seed):
    a, b, truth = recorded(kind, seed)
    try:
        found, _ = recordings.match_tracks(pairing.pairings(a, b))
    except TrackError:
        return "refused"
    if found.verdict != "matched":
        return found.verdict
    fresh = Rotation.random(30, random_state=0)
    converted = Rotation.from_quat(fresh.as_quat() @ found.matrix.T)
    error = np.degrees((converted.inv() * truth.left * fresh * truth.right).magnitude().max())
    is_right = error <= max(found.within_degrees, 1) and found.mirrored in (None, truth.mirror < 0)
    is_right &= abs(found.clock_rate - truth.rate) < 2e-4
    is_right &= bool(found.repeats_after) or abs(found.time_offset - truth.offset) < 0.05
    return "matched" if is_right else "wrong"


if __name__ == "__main__":
    for kind in KINDS:
        outcomes = {seed: outcome(kind, seed) for seed in range(*map(int, sys.argv[1:]))}
        odd = {
            s: o
            for s, o in outcomes.items()
            if o == "wrong" or (kind in DECIDABLE and o != "matched")
        }
        print(kind, dict(Counter(outcomes.values())), odd, flush=True)

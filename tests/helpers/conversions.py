"""Conversions and motions made with SciPy, for match to find."""

import numpy as np
from scipy.spatial.transform import Rotation

CUBE = Rotation.create_group("O")
KINDS = ("reordering", "quarter turns", "free")


def conversion(kind, random):
    """A function of rows of four numbers."""
    if kind == "reordering":
        order, signs = random.permutation(4), random.choice([-1, 1], 4)
        return lambda q: q[:, order] * signs
    left, right = (
        CUBE[random.integers(24, size=2)] if kind == "quarter turns" else Rotation.random(2, random)
    )
    signs = (-1, -1, -1, 1) if random.integers(2) else 1
    return lambda q: (left * Rotation.from_quat(q * signs) * right).as_quat()


def general(count, random):
    return Rotation.random(count, random).as_quat()


def roughened(q, random, places=17, noise=0):
    """With noise in degrees, either sign, and few decimal places."""
    turns = Rotation.from_rotvec(random.normal(size=(len(q), 3)) * noise / 3**0.5, degrees=True)
    return ((Rotation.from_quat(q) * turns).as_quat() * random.choice([-1, 1], (len(q), 1))).round(
        places
    )


def degrees_apart(q, p):
    return np.degrees((Rotation.from_quat(q) * Rotation.from_quat(p).inv()).magnitude())


def wander(seconds, seed=0, size=1.0):
    """A smooth motion that never repeats: rotations, and positions."""
    random = np.random.default_rng(seed)
    rates, phases = random.uniform(0.2, 3, (2, 6, 5))
    waves = np.sin(seconds[:, None, None] * rates + 7 * phases).sum(axis=2) / 3
    return Rotation.from_rotvec(waves[:, :3] * size), waves[:, 3:]


def write_track(path, seconds, q, positions=None):
    header = "time [s],qx,qy,qz,qw" + ("" if positions is None else ",x,y,z")
    rows = np.column_stack([seconds, q] if positions is None else [seconds, q, positions])
    np.savetxt(path, rows, "%.7f", ",", header=header, comments="")
    return path

"""The rest of a game engine's quaternion, correct and in xyzw, to go with `textbook`."""

import cmath
import math

import textbook
from textbook import cross, dot, nearer, scaled, unit

normalize = unit


def angle_between(q, p):
    *vector, w = textbook.multiply(textbook.conjugate(q), p)
    return 2 * math.atan2(math.hypot(*vector), abs(w))


def _as_complex(function, q):
    """A quaternion and 1 span a copy of the complex plane."""
    length = math.hypot(*q[:3])
    result = function(complex(q[3], length))
    return [*scaled(unit(q[:3]) if length else (0, 1, 0), result.imag), result.real]


def exp(q):
    return _as_complex(cmath.exp, q)


def log(q):
    return _as_complex(cmath.log, q)


def power(q, t):
    return _as_complex(lambda z: z**t, q)


def from_rotation_vector(v):
    return exp([*scaled(v, 0.5), 0])


def to_rotation_vector(q):
    return scaled(log(nearer((0, 0, 0, 1), q))[:3], 2)


def look_rotation(forward, up, axes=("-z", "+y"), parallel=1e-5):
    forward = unit(forward)
    if math.hypot(*cross(forward, unit(up))) < parallel:
        up = (1, 0, 0) if abs(forward[0]) < 0.7 else (0, 1, 0)
    side = unit(cross(forward, up))
    world = [forward, cross(side, forward), side]
    local = [[float(f"{sign}{int(name == axis)}") for name in "xyz"] for sign, axis in axes]
    local.append(cross(*local))
    columns = list(zip(*local, strict=True))
    return textbook.from_matrix([dot(r, c) for r in zip(*world, strict=True) for c in columns])


NAMES = (
    "normalize", "angle_between", "from_rotation_vector", "to_rotation_vector",
    "exp", "log", "power", "look_rotation",
)  # fmt: skip


def library(**replaced):
    return textbook.library() | {name: globals()[name] for name in NAMES} | replaced

"""Rotations at 60 digits, by routes that share nothing with the library or the runner.

Quaternions are 2×2 complex matrices, rotations are 3×3 matrices from Rodrigues' formula.
"""

import mpmath as mp

mp.mp.dps = 60

AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}


def floats(values):
    return [float(value) for value in values]


def unit(vector):
    vector = mp.matrix([mp.mpf(value) for value in vector])
    return vector / mp.norm(vector)


def _as_complex(q):
    x, y, z, w = map(mp.mpf, q)
    return mp.matrix([[mp.mpc(w, x), mp.mpc(y, z)], [mp.mpc(-y, z), mp.mpc(w, -x)]])


def _from_complex(m):
    return [mp.im(m[0, 0]), mp.re(m[0, 1]), mp.im(m[0, 1]), mp.re(m[0, 0])]


def multiply(q, p):
    return _from_complex(_as_complex(q) * _as_complex(p))


def inverse(q):
    return _from_complex(_as_complex(q) ** -1)


def from_axis_angle(axis, radians):
    return _from_complex(mp.expm(_as_complex([*unit(axis), 0]) * mp.mpf(radians) / 2))


def to_axis_angle(q):
    *vector, w = map(mp.mpf, q)
    if not any(vector):
        return [1, 0, 0], mp.mpf(0)
    return list(unit(vector) * (-1 if w < 0 else 1)), 2 * mp.atan2(mp.norm(vector), abs(w))


def rodrigues(axis, radians):
    x, y, z = unit(axis)
    cross = mp.matrix([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return mp.eye(3) + mp.sin(radians) * cross + (1 - mp.cos(radians)) * cross * cross


def to_matrix(q):
    return rodrigues(*to_axis_angle(q))


def rotate(q, v):
    return list(to_matrix(q) * mp.matrix(list(v)))


def from_matrix(m):
    """The axis is what the matrix leaves alone; the angle is how far it turns a perpendicular."""
    m = mp.matrix(m)
    axis = mp.svd_r(m - mp.eye(3))[2][2, :].T
    across = unit(_perpendicular(axis))
    turned = m * across
    angle = mp.atan2(mp.fdot(_cross(across, turned), axis), mp.fdot(across, turned))
    return from_axis_angle(axis, angle)


def from_euler(angles, sequence="xyz", intrinsic=False):
    q = [0, 0, 0, 1]
    for letter, angle in zip(sequence, angles, strict=True):
        turn = from_axis_angle(AXES[letter], angle)
        q = multiply(q, turn) if intrinsic else multiply(turn, q)
    return q


def slerp(q, p, t):
    q, p = unit(q), unit(p)
    axis, angle = to_axis_angle(multiply(inverse(q), p))
    return multiply(q, from_axis_angle(axis, angle * mp.mpf(t)))


def between(a, b):
    a, b = unit(a), unit(b)
    axis = _cross(a, b)
    angle = mp.atan2(mp.norm(axis), mp.fdot(a, b))
    return from_axis_angle(axis if mp.norm(axis) > 1e-50 else _perpendicular(a), angle)


def exp(q):
    return _from_complex(mp.expm(_as_complex(q)))


def log(q):
    *vector, w = map(mp.mpf, q)
    polar = mp.log(mp.mpc(w, mp.norm(vector)))
    return [*(unit(vector if any(vector) else (1, 0, 0)) * mp.im(polar)), mp.re(polar)]


def power(q, t):
    return exp([mp.mpf(t) * component for component in log(q)])


def angle_between(q, p):
    return [to_axis_angle(multiply(inverse(q), p))[1]]


def from_rotation_vector(vector):
    return exp([*(mp.mpf(component) / 2 for component in vector), 0])


def to_rotation_vector(q):
    axis, angle = to_axis_angle(q)
    return [component * angle for component in axis]


def look_rotation(forward, up):
    """Aim -z by the shortest arc, and then roll about it until +y is nearest to `up`."""
    aim = between((0, 0, -1), forward)
    x, y, _ = rotate(inverse(aim), up)
    return multiply(aim, from_axis_angle((0, 0, 1), mp.atan2(-x, y)))


def _cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def _perpendicular(a):
    return max((_cross(a, axis) for axis in AXES.values()), key=mp.norm)


def distance(a, b, *, either_sign=False):
    """The largest difference in any component."""
    signs = (1, -1) if either_sign else (1,)
    return float(min(max(abs(x - s * mp.mpf(y)) for x, y in zip(a, b, strict=True)) for s in signs))

"""A correct xyzw library in plain Python, and ways to dress it in other conventions and habits.

It shares no code with Quatwise, so it can stand for somebody else's library.
"""

import math

import numpy as np

# For each output: (sign, component of q, component of p), in xyzw.
TERMS = [
    [(1, 3, 0), (1, 0, 3), (1, 1, 2), (-1, 2, 1)],
    [(1, 3, 1), (-1, 0, 2), (1, 1, 3), (1, 2, 0)],
    [(1, 3, 2), (1, 0, 1), (-1, 1, 0), (1, 2, 3)],
    [(1, 3, 3), (-1, 0, 0), (-1, 1, 1), (-1, 2, 2)],
]


def product(terms):
    return lambda q, p: [sum(sign * q[a] * p[b] for sign, a, b in line) for line in terms]


multiply = product(TERMS)


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def scaled(a, factor):
    return [x * factor for x in a]


def unit(a):
    return scaled(a, 1 / math.hypot(*a))


def blend(q, a, p, b):
    return [a * x + b * y for x, y in zip(q, p, strict=True)]


def conjugate(q):
    return [-q[0], -q[1], -q[2], q[3]]


def rotate(q, v):
    return multiply(multiply(q, [*v, 0]), conjugate(q))[:3]


def inverse(q):
    return scaled(conjugate(q), 1 / dot(q, q))


def from_axis_angle(axis, radians):
    return [*scaled(axis, math.sin(radians / 2)), math.cos(radians / 2)]


def to_axis_angle(q):
    sine = math.hypot(*q[:3])
    return [*(unit(q[:3]) if sine else (0, 0, 1)), 2 * math.atan2(sine, q[3])]


def to_matrix(q):
    return np.transpose([rotate(q, axis) for axis in np.eye(3).tolist()]).ravel().tolist()


def from_branch(m, i):
    m = np.reshape(m, (3, 3)).tolist()
    if i == 3:
        s = 2 * math.sqrt(1 + m[0][0] + m[1][1] + m[2][2])
        return [(m[2][1] - m[1][2]) / s, (m[0][2] - m[2][0]) / s, (m[1][0] - m[0][1]) / s, s / 4]
    j, k = (i + 1) % 3, (i + 2) % 3
    s = 2 * math.sqrt(1 + m[i][i] - m[j][j] - m[k][k])
    q = {i: s / 4, j: (m[i][j] + m[j][i]) / s, k: (m[i][k] + m[k][i]) / s}
    return [q[0], q[1], q[2], (m[k][j] - m[j][k]) / s]


def from_matrix(m, choose=np.argmax):
    return from_branch(m, 3 if sum(m[::4]) > 0 else choose(m[::4]))


def from_euler(angles):
    x, y, z = map(from_axis_angle, np.eye(3).tolist(), angles)
    return multiply(z, multiply(y, x))


def to_euler(q, lock=1e-8):
    m = to_matrix(q)
    cosine = math.hypot(m[7], m[8])
    if cosine < lock:
        return [math.atan2(-m[5], m[4]), math.copysign(math.pi / 2, -m[6]), 0]
    return [math.atan2(m[7], m[8]), math.atan2(-m[6], cosine), math.atan2(m[3], m[0])]


def arc(q, p, t):
    theta = math.acos(dot(q, p))
    weights = [math.sin(share * theta) / math.sin(theta) for share in (1 - t, t)]
    return blend(q, weights[0], p, weights[1])


def nearer(q, p):
    return scaled(p, -1) if dot(q, p) < 0 else p


def slerp(q, p, t, close=1 - 1e-10):
    p = nearer(q, p)
    return unit(blend(q, 1 - t, p, t)) if dot(q, p) > close else arc(q, p, t)


def direct_slerp(q, p, t):
    if dot(q, p) < -1 + 1e-10:
        sideways = [-q[1], q[0], -q[3], q[2]]
        return blend(q, math.cos(math.pi * t), sideways, math.sin(math.pi * t))
    return slerp(q, p, t) if dot(q, p) > 0 else arc(q, p, t)


def between(a, b, opposite=1e-12, perpendicular=None):
    if 1 + dot(a, b) < opposite:
        helper = np.eye(3)[np.argmin(np.abs(a))].tolist()
        return [*(perpendicular(a) if perpendicular else unit(cross(a, helper))), 0]
    return unit([*cross(a, b), 1 + dot(a, b)])


# Which arguments are quaternions, and whether the result is one.
_QUATERNIONS = {
    "multiply": ((0, 1), True),
    "rotate": ((0,), False),
    "inverse": ((0,), True),
    "from_axis_angle": ((), True),
    "to_axis_angle": ((0,), False),
    "to_matrix": ((0,), False),
    "from_matrix": ((), True),
    "from_euler": ((), True),
    "to_euler": ((0,), False),
    "slerp": ((0, 1), True),
    "between": ((), True),
}


_OF_AN_ENGINE = {
    "normalize": ((0,), True),
    "angle_between": ((0, 1), False),
    "from_rotation_vector": ((), True),
    "to_rotation_vector": ((0,), False),
    "exp": ((0,), True),
    "log": ((0,), True),
    "power": ((0,), True),
    "look_rotation": ((), True),
}


def library(**replaced):
    return {name: globals()[name] for name in _QUATERNIONS} | replaced


def translated(functions, inward, outward):
    def wrap(name, function):
        places, returns_one = (_QUATERNIONS | _OF_AN_ENGINE)[name]

        def call(*arguments):
            result = function(*(inward(a) if i in places else a for i, a in enumerate(arguments)))
            return outward(result) if returns_one else result

        return call

    return {name: wrap(name, function) for name, function in functions.items()}


def in_convention(functions, layout="xyzw", product="hamilton", action="active"):
    functions = dict(functions)
    if product == "flipped":
        functions["multiply"] = lambda q, p, hamilton=functions["multiply"]: hamilton(p, q)
    if action == "passive":
        acting = {n: f for n, f in functions.items() if n == "rotate" or "matrix" in n}
        functions |= translated(acting, conjugate, conjugate)
    if layout == "wxyz":
        return translated(functions, lambda q: [*q[1:], q[0]], lambda q: [q[3], *q[:3]])
    return functions


def printed(functions, spell):
    def wrap(function):
        return lambda *arguments: [float(spell(value)) for value in function(*arguments)]

    return {name: wrap(function) for name, function in functions.items()}


def in_float32(functions):
    def wrap(function):
        return lambda *arguments: np.float32(function(*(np.float32(a).tolist() for a in arguments)))

    return {name: wrap(function) for name, function in functions.items()}


def single_term_mutants():
    """Each term with the wrong sign, dropped, or with one wrong index; and what that changes."""
    for output, line in enumerate(TERMS):
        for place, (sign, a, b) in enumerate(line):
            wrong = [(-sign, a, b), (0, a, b)]
            wrong += [(sign, i, b) for i in range(4) if i != a]
            wrong += [(sign, a, i) for i in range(4) if i != b]
            for term in wrong:
                terms = [list(other) for other in TERMS]
                terms[output][place] = term
                changes = {(output, a, b): (sign, 0)}
                changes[output, term[1], term[2]] = (sign if term[1:] == (a, b) else 0, term[0])
                yield product(terms), changes


def off_by(degrees, function):
    turn = from_axis_angle((0, 0, 1), math.radians(degrees))
    return lambda *arguments: multiply(turn, function(*arguments))


def with_term(*extra):
    """The product plus each (output, factor, component of q, component of p)."""
    terms = [
        [*line, *(t[1:] for t in extra if t[0] == output)] for output, line in enumerate(TERMS)
    ]
    return product(terms)

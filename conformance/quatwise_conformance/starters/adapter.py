"""A Quatwise adapter. Replace the body with a call into your library, and convert nothing.

Add any of these that your library has; each returns a flat sequence of numbers:
rotate(q, v), inverse(q), from_axis_angle(axis, radians), to_axis_angle(q), to_matrix(q),
from_matrix(m), from_euler(angles), to_euler(q), slerp(q, p, t), between(a, b), normalize(q),
angle_between(q, p), from_rotation_vector(v), to_rotation_vector(q), exp(q), log(q), power(q, t),
look_rotation(forward, up).

To check overloads and calls in place too, give a list of functions, one for each form:
multiply = [by_operator, in_place].
"""


def multiply(q: tuple[float, ...], p: tuple[float, ...]) -> tuple[float, ...]:
    return (
        q[3] * p[0] + q[0] * p[3] + q[1] * p[2] - q[2] * p[1],
        q[3] * p[1] - q[0] * p[2] + q[1] * p[3] + q[2] * p[0],
        q[3] * p[2] + q[0] * p[1] - q[1] * p[0] + q[2] * p[3],
        q[3] * p[3] - q[0] * p[0] - q[1] * p[1] - q[2] * p[2],
    )

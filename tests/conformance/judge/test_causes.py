"""The search for a relation names causes that are in no catalogue, and never a false one."""

import math
from collections import Counter

import pytest

import mutants
import plain_library as plain
import textbook as right
from quatwise_conformance.spec.operations import OPERATIONS
from support import check
from textbook import conjugate, cross, dot, library, multiply, unit


def whole_angle_in_the_sine(axis, radians):
    return [*(c * math.sin(radians) for c in axis), math.cos(radians / 2)]


def axis_not_scaled(a, b):
    if abs(dot(a, b)) > 0.999999:
        return right.between(a, b)
    return [*unit(cross(a, b)), math.sqrt((1 + dot(a, b)) / 2)]


def shifted(a, b):
    x, y, z, w = right.between(a, b)
    return y, z, w, x


def step_on_the_wrong_side(q, p, t):
    p = p if dot(q, p) >= 0 else [-c for c in p]
    return multiply(q, plain.power(multiply(p, conjugate(q)), t))


def side_not_normalized(forward, up):
    side = cross(forward, up)
    columns = side, cross(side, forward), [-c for c in forward]
    return plain.from_matrix([c for row in zip(*columns, strict=True) for c in row])


def one_sign_in_one_branch(m):
    x, y, z, w = plain.from_matrix(m)
    return (x, y, z, -w) if m[0] + m[4] + m[8] <= 0 and m[4] > max(m[0], m[8]) else (x, y, z, w)


def dot_without_w(q, p):
    return 2 * math.acos(min(abs(dot(q[:3], p[:3])), 1))


@pytest.mark.parametrize(
    ("name", "function", "cause"),
    [
        (
            "from_axis_angle",
            whole_angle_in_the_sine,
            "x, y and z are computed with the angle doubled",
        ),
        ("between", axis_not_scaled, "x, y and z have the extra factor 1/sin(θ/2)"),
        ("between", shifted, "in the wrong order: (y, z, w, x)"),
        ("slerp", step_on_the_wrong_side, "operands in the wrong order"),
        ("look_rotation", side_not_normalized, "side vector"),
        ("normalize", lambda q: [*unit(q)[:2], q[2], unit(q)[3]], "z is the input q.z, unchanged"),
        ("from_matrix", one_sign_in_one_branch, "m11 the largest"),
        ("inverse", [right.inverse, lambda q: (0, 0, 0, 1)], "always returns"),
        ("angle_between", dot_without_w, "q.w"),
        ("to_euler", lambda q: [*right.to_euler(q)[:2], 0], "the angle about z is always 0"),
    ],
)
def test_a_cause_is_found(name, function, cause):
    (fault,) = check(library(**{name: function}), only=name).faults
    assert cause in fault.message
    assert fault.explained


def test_noise_has_no_cause():
    def noisy(q):
        return [c + math.sin(1e6 * c) / 10 for c in right.inverse(q)]

    (fault,) = check(library(inverse=noisy), only="inverse").faults
    assert not fault.explained
    assert "no known explanation" in fault.message


@pytest.mark.slow
def test_most_mutants_get_a_cause_and_none_a_false_one():
    counts = Counter(
        mutants.judge(name, mutant).status
        for name in OPERATIONS
        for _, mutant in mutants.sample(name, 6, seed=0)
    )
    assert counts["false"] == 0
    assert counts["explained"] >= 0.8 * (counts.total() - counts["missed"]) > 80

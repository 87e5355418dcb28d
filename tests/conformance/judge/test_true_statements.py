"""Every statement of a report is true of the replies. A maintainer who meets a false one stops."""

import math

import numpy as np
import pytest
import yaml

import exact
import mutants
import quatwise_conformance
import textbook
import textbook_engine as engine
from quatwise_conformance.spec.operations import OPERATIONS
from support import check
from textbook import blend, cross, dot, unit
from true_reports import assert_examples_are_true

IDENTITY = (0, 0, 0, 1)


def fault_of(name, function, **options):
    (fault,) = check(engine.library(**{name: function}), only=name, **options).faults
    return fault


def look_that_gives_up(forward, up):
    sine = math.hypot(*cross(forward, up))
    return IDENTITY if 1e-9 < sine < math.radians(0.04) else engine.look_rotation(forward, up)


@pytest.mark.parametrize("random", [0, 2000])
def test_expected_is_the_right_answer_where_any_roll_would_pass(random):
    (example,) = fault_of("look_rotation", look_that_gives_up, random=random).examples
    right = exact.look_rotation(example.inputs["forward"], example.inputs["up"])
    assert exact.distance(right, example.expected, either_sign=True) < 1e-6
    (case,) = yaml.safe_load(example.yaml)
    assert exact.distance(right, case["expect"]["xyzw"], either_sign=True) < 1e-6


def between_that_gives_up(a, b, first=(math.nan,) * 4):
    if dot(a, b) > -1 + 1e-6:
        return textbook.between(a, b)
    return first if tuple(a) == (1, 0, 0) else IDENTITY


def test_one_other_reply_takes_away_always():
    message = fault_of("between", between_that_gives_up).message
    assert "it returns the identity" in message
    assert "NaN" in message
    assert "always" not in message


def test_always_stays_where_it_is_true():
    message = fault_of("between", lambda a, b: between_that_gives_up(a, b, IDENTITY)).message
    assert "it always returns the identity" in message


def test_only_goes_where_another_output_fails_too():
    def with_a_sum(q, p, spoils_x):
        x, y, z, w = textbook.multiply(q, p)
        if spoils_x and 0 < abs(q[3]) < 1e-4:
            x += 1
        return x, y, z, w + q[2] * p[2] - q[2] - p[2]

    assert fault_of("multiply", lambda q, p: with_a_sum(q, p, 0)).message.startswith("only w is")
    assert fault_of("multiply", lambda q, p: with_a_sum(q, p, 1)).message.startswith("w is wrong")


def axis_and_angle(q):
    """It takes the vector part for the axis below 0.5°."""
    sine = math.hypot(*q[:3])
    axis = q[:3] if sine < math.sin(math.radians(0.25)) else unit(q[:3])
    return [*axis, 2 * math.acos(max(-1, min(q[3], 1)))]


@pytest.mark.parametrize("random", [0, 5000])
def test_a_vector_part_for_an_axis_is_said_so(random):
    fault = fault_of("to_axis_angle", axis_and_angle, random=random)
    assert "the axis is not unit" in fault.message
    assert "always" not in fault.message


def rotation_vector_in_float32(q):
    """The length of its axis comes from w, which fades into noise near a whole turn."""
    *vector, w = np.float32(q)
    w = np.clip(w, -1, 1)
    sine = np.sqrt(1 - w * w) if abs(w) < 1 - 1e-5 else 1
    return (np.float32(vector) / sine * 2 * np.arccos(w)).tolist()


def returning_q_below(degrees):
    limit = math.cos(math.radians(degrees) / 2)
    return lambda q, t: q if abs(dot(q, q) - 1) < 1e-6 and q[3] > limit else engine.power(q, t)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "function", "reach"),
    [
        ("to_rotation_vector", rotation_vector_in_float32, "edge"),
        ("power", returning_q_below(1.1), "edge"),
        ("power", returning_q_below(1.2), "ordinary"),
    ],
)
def test_the_search_does_not_change_whether_ordinary_input_fails(name, function, reach):
    functions = textbook.in_float32(engine.library(**{name: function}))
    for random, seed in ((0, 0), (1000, 0), (5000, 0), (5000, 1), (30000, 2)):
        (fault,) = check(functions, only=name, random=random, seed=seed).faults
        assert fault.reach == reach


def test_a_between_that_arrives_by_a_half_turn():
    fault = fault_of("between", lambda a, b: [*unit(blend(a, 1, b, 1)), 0])
    assert fault.message.startswith("it arrives, but not by the shortest arc")


@pytest.mark.parametrize(
    "function",
    [
        lambda forward, up: textbook.between((0, 0, 1), forward),
        lambda forward, up: textbook.between((1, 0, 0), forward),
        lambda forward, up: engine.look_rotation(forward, (0, 0, 1)),
    ],
)
def test_a_look_that_ignores_up(function):
    assert fault_of("look_rotation", function).message.startswith("it ignores up")


def test_a_wrong_roll_is_not_called_ignoring_up():
    def rolled(forward, up):
        return engine.look_rotation(forward, blend(up, 1, (0.1, 0.2, 0.3), 1))

    message = fault_of("look_rotation", rolled).message
    assert "ignores" not in message
    assert "e-1" not in message


@pytest.mark.slow
@pytest.mark.parametrize("name", OPERATIONS)
def test_the_examples_of_mutants_are_true_and_reproduce(name, tmp_path):
    for _, mutant in mutants.sample(name, 3, seed=1):
        functions = mutants.library_with(name, mutant)
        result = check(functions, only=name, random=300)
        assert_examples_are_true(result.to_dict())
        for example in (example for fault in result.faults for example in fault.examples):
            (tmp_path / "case.yaml").write_text(f"version: 1\ncases:\n{example.yaml}\n")
            again = quatwise_conformance.check(functions, cases=tmp_path / "case.yaml")
            assert [case.status for case in again.cases] == ["failed"]

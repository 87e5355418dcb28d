import math
import subprocess
import sys
import tracemalloc
from collections import namedtuple

import numpy as np
import pyquaternion
import pytest
import quaternion
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import exact
import quatwise as qw

pytestmark = pytest.mark.usefixtures("kernel")

A, B = (math.sqrt(3) + 1) / 4, (math.sqrt(3) - 1) / 4
X90 = (math.sqrt(0.5), 0.0, 0.0, math.sqrt(0.5))
Y30 = (0.0, math.sin(math.pi / 12), 0.0, math.cos(math.pi / 12))
PRODUCTS = [qw.multiply, qw.multiply_dot_cross, qw.multiply_flipped]
UNARY = [qw.conjugate, qw.inverse, qw.normalize, qw.to_wxyz, qw.from_wxyz, qw.compose]
quaternions = st.tuples(*[st.floats(-100, 100)] * 4)


def sample(*shape):
    return np.random.default_rng(sum(shape)).normal(size=shape)


def peer_product(q, p):
    q, p = (quaternion.as_quat_array(np.roll(np.array(a, float), 1, axis=-1)) for a in (q, p))
    return np.roll(quaternion.as_float_array(q * p), -1, axis=-1)


def test_flagship_applies_the_right_operand_first():
    assert_allclose(qw.multiply(X90, Y30), (A, B, B, A))
    assert_allclose(qw.multiply_dot_cross(X90, Y30), (A, B, B, A))
    assert_allclose(qw.rotate((A, B, B, A), (0, 0, 1)), (0.5, -math.sqrt(3) / 2, 0), atol=1e-15)


def test_flipped_formula_applies_the_left_operand_first():
    assert_allclose(qw.multiply_flipped(X90, Y30), (A, B, -B, A))
    assert_allclose(qw.rotate((A, B, -B, A), (0, 0, 1)), (0, -1, 0), atol=1e-15)


@given(quaternions, quaternions)
def test_every_path_matches_the_exact_product(q, p):
    bound = 1e-15 * math.hypot(*q) * math.hypot(*p) + 1e-300
    for result in (
        qw.multiply(q, p),
        qw.multiply(np.array(q), np.array(p)),
        qw.multiply([q] * 9, [p] * 9)[8],
        qw.multiply(q, [p] * 9)[8],
        qw.multiply([q] * 9, p)[8],
        qw.multiply_dot_cross(q, p),
        qw.multiply_flipped(p, q),
    ):
        assert exact.distance(exact.multiply(q, p), result) <= bound


def test_compose_applies_the_last_first():
    assert_allclose(qw.compose((0, 0, 1, 0), X90, Y30), (-B, A, A, -B))
    assert qw.compose(X90) == X90
    assert qw.compose() == (0, 0, 0, 1)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((), (20_000,)),
        ((20_000,), (1,)),
        ((1, 1), (7,)),
        ((300, 1), (1, 200)),
        ((2, 1), (3, 2, 9000)),
        ((700_001,), (700_001,)),
        ((0,), ()),
        ((3, 0), (1,)),
    ],
)
def test_broadcasting(left, right):
    q, p = sample(*left, 4), sample(*right, 4)[..., ::-1]
    assert_allclose(qw.multiply(q, p), peer_product(q, p), atol=1e-13, strict=True)
    sandwich = peer_product(peer_product(q, p * (1, 1, 1, 0)), q * (-1, -1, -1, 1))
    assert_allclose(qw.rotate(q, p[..., :3]), sandwich[..., :3], atol=1e-12, strict=True)


def test_four_quaternions_in_a_list_are_a_batch():
    rows = sample(4, 4)
    for batch in (list(rows), rows.tolist(), tuple(map(tuple, rows))):
        assert_allclose(qw.multiply(batch, (1, 2, 3, 4)), peer_product(rows, (1, 2, 3, 4)))


@pytest.mark.parametrize("shape", [(4,), (50, 4)])
def test_float32_stays_float32(shape):
    q = sample(*shape).astype(np.float32)
    results = [f(q) for f in UNARY] + [f(q, p) for f in PRODUCTS for p in (q, X90)]
    results += [qw.rotate(q, (1, 2, 3)), qw.from_axis_angle(q[..., :3], 1.0), qw.slerp(q, X90, 0.5)]
    results += [qw.to_matrix(q), qw.from_matrix(qw.to_matrix(q)), *qw.to_axis_angle(q)]
    results += [qw.to_euler(q), qw.from_euler(q[..., :3]), qw.between(q[..., :3], (1, 0, 0))]
    results += [qw.convert(q, "unity", "blender")]
    assert {result.dtype for result in results} == {np.dtype(np.float32)}
    assert qw.multiply(q, q.astype(float)).dtype == np.float64


@pytest.mark.parametrize(
    "disguise",
    [
        lambda a: a.astype(np.int8),
        lambda a: a.astype(np.uint8),
        lambda a: a.astype(">f8"),
        np.asfortranarray,
        lambda a: np.repeat(a, 2, axis=-1)[:, ::2],
    ],
)
def test_odd_arrays_work_and_are_never_changed(disguise):
    plain = np.arange(80.0, 120.0).reshape(10, 4)
    odd = disguise(plain)
    odd.flags.writeable = False
    for function in UNARY:
        assert_allclose(function(odd), function(plain))
        assert not np.shares_memory(function(odd), odd)
    for product in PRODUCTS:
        assert_allclose(product(odd, odd), product(plain, plain))
    assert_array_equal(odd, plain)


def test_plain_sequences_give_plain_floats():
    assert repr(qw.multiply((1, 0, 0, 0), [0, 1, 0, 0])) == "(0.0, 0.0, 1.0, 0.0)"
    assert repr(qw.to_axis_angle((0, 0, 0, 1))) == "((1.0, 0.0, 0.0), 0.0)"


@pytest.mark.parametrize("scale", [1e-200, 1e200, 1e-300, 1e300])
def test_extreme_magnitudes(scale):
    q = np.array([1, 2, 2, 4]) * scale
    assert_allclose(qw.normalize(q), (0.2, 0.4, 0.4, 0.8), rtol=1e-15)
    assert_allclose(qw.inverse(q), np.array([-0.04, -0.08, -0.08, 0.16]) / scale, rtol=1e-15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qw.multiply((1, 2, 3), X90), r"q must have shape \(..., 4\), not \(3,\)"),
        (lambda: qw.multiply(np.ones(4), np.ones(5)), "p must have shape"),
        (lambda: qw.multiply_flipped(X90, 1.0), "p must have shape"),
        (lambda: qw.multiply(np.ones((2, 4)), np.ones((3, 4))), "do not broadcast"),
        (lambda: qw.rotate(X90, X90), r"v must have shape \(..., 3\)"),
        (lambda: qw.from_axis_angle((0, 0, 0), 1), "axis is zero"),
        (lambda: qw.inverse((0, 0, 0, 0)), "cannot invert a zero"),
        (lambda: qw.normalize([X90, (0, 0, 0, 0)]), r"normalize a zero quaternion \(at index \[1"),
        (lambda: qw.to_matrix((0, 0, 0, 0)), "no rotation"),
        (lambda: qw.from_matrix(2 * np.eye(3)), "scale or shear"),
        (lambda: qw.from_matrix(-np.eye(3)), "reflection"),
        (lambda: qw.from_matrix(np.eye(4)), "must have shape"),
        (lambda: qw.from_euler((1, 2, 3), "xxy"), "sequence must be"),
        (lambda: qw.between((1, 0, 0), (0, 0, 0)), "b is zero"),
    ],
)
def test_errors_say_what_is_wrong(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "foreign",
    [
        pyquaternion.Quaternion(),
        [pyquaternion.Quaternion()] * 4,
        [X90, pyquaternion.Quaternion()],
        quaternion.one,
        np.array([quaternion.one]),
        namedtuple("Rotation", "w x y z")(1, 0, 0, 0),
    ],
)
def test_wxyz_objects_are_never_misread(foreign):
    calls = [lambda f=f: f(foreign, X90) for f in PRODUCTS]
    calls += [lambda f=f: f(foreign) for f in (qw.inverse, qw.to_wxyz, qw.to_matrix, qw.compose)]
    calls += [lambda: qw.rotate(foreign, (1, 0, 0)), lambda: qw.convert(foreign, "ros", "unity")]
    for call in calls:
        with pytest.raises(TypeError, match="from_wxyz"):
            call()


def test_layouts():
    mathutils = pytest.importorskip("mathutils")
    for foreign in (
        mathutils.Quaternion(),
        [mathutils.Quaternion()] * 4,
        [X90, mathutils.Quaternion()],
    ):
        test_wxyz_objects_are_never_misread(foreign)
    assert qw.from_wxyz(mathutils.Quaternion((4, 1, 2, 3))) == (1, 2, 3, 4)
    assert qw.to_wxyz((1, 2, 3, 4)) == (4, 1, 2, 3)


@pytest.mark.parametrize("shapes", [((10**6,), (10**6,)), ((), (10**6,)), ((1000, 1), (1, 1000))])
def test_no_temporary_grows_with_the_input(shapes):
    q, p = (np.ones((*shape, 4)) for shape in shapes)
    tracemalloc.start()
    result = qw.multiply(q, p)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 1.1 * result.nbytes


def test_importing_the_library_loads_nothing_of_blender_or_the_runner():
    code = "import sys, quatwise; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"bpy", "mathutils", "yaml", "quatwise_conformance"} & set(loaded)

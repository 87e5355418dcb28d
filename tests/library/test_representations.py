"""Matrices, angles and arcs, against mathutils, SciPy and a 60-digit reference."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation, Slerp

import exact
import quatwise as qw

FEW_ULPS = 4 * np.finfo(float).eps
RANDOM = np.random.default_rng(5)
Q = Rotation.random(40, random_state=1).as_quat()
P = Rotation.random(40, random_state=2).as_quat()
V, U = RANDOM.normal(size=(2, 40, 3))
T = RANDOM.uniform(size=40)
SEQUENCES = ["".join(s) for s in itertools.product("xyz", repeat=3) if s[0] != s[1] != s[2]]


def assert_same_rotation(a, b, within):
    a, b = np.asarray(a), np.asarray(b)
    assert np.minimum(abs(a - b).max(axis=-1), abs(a + b).max(axis=-1)).max() <= within


@pytest.mark.slow
def test_within_a_few_ulps_of_the_exact_value():
    axes, angles = qw.to_axis_angle(Q)
    matrices = np.array([np.reshape(exact.floats(exact.to_matrix(q)), (3, 3)) for q in Q])
    directions = V / np.linalg.norm(V, axis=1, keepdims=True)
    for ours, reference, arguments in [
        (qw.inverse(Q), exact.inverse, [Q]),
        (qw.rotate(Q, directions), exact.rotate, [Q, directions]),
        (qw.from_axis_angle(V, 6 * T), exact.from_axis_angle, [V, 6 * T]),
        (axes, lambda q: exact.to_axis_angle(q)[0], [Q]),
        (angles[:, None], lambda q: exact.to_axis_angle(q)[1:], [Q]),
        (qw.to_matrix(Q).reshape(-1, 9), lambda q: list(exact.to_matrix(q)), [Q]),
        (qw.from_matrix(matrices), lambda q: q * np.sign(q[3]), [Q]),
        (qw.from_euler(V), exact.from_euler, [V]),
        (qw.slerp(Q, P, T), exact.slerp, [Q, P, T]),
        (qw.between(V, U), exact.between, [V, U]),
    ]:
        for result, *row in zip(ours, *arguments, strict=True):
            assert exact.distance(reference(*row), result) <= FEW_ULPS


@pytest.mark.slow
@pytest.mark.parametrize("intrinsic", [False, True])
@pytest.mark.parametrize("sequence", SEQUENCES)
def test_euler_sequences(sequence, intrinsic):
    scipy_name = sequence.upper() if intrinsic else sequence
    ours = qw.from_euler(V, sequence, intrinsic=intrinsic)
    assert_same_rotation(ours, Rotation.from_euler(scipy_name, V).as_quat(), 1e-15)
    angles = qw.to_euler(Q, sequence, intrinsic=intrinsic)
    assert_allclose(angles, Rotation.from_quat(Q).as_euler(scipy_name), atol=1e-13)

    locks = (0, np.pi) if sequence[0] == sequence[2] else (-np.pi / 2, np.pi / 2)
    for lock, offset in itertools.product(locks, (0, 1e-15, 1e-12, 1e-8, 1e-4)):
        q = exact.floats(exact.from_euler((0.3, lock + offset, -1.1), sequence, intrinsic))
        angles = qw.to_euler(q, sequence, intrinsic=intrinsic)
        again = exact.from_euler(angles, sequence, intrinsic)
        assert exact.distance(again, q, either_sign=True) <= FEW_ULPS
        assert offset or abs(angles[2]) < 1e-15


def test_agrees_with_scipy():
    rotations = Rotation.from_quat(Q)
    axes, angles = qw.to_axis_angle(Q)
    assert_allclose(axes * angles[:, None], rotations.as_rotvec(), atol=1e-14)
    assert_allclose(qw.to_matrix(3 * Q), rotations.as_matrix(), atol=1e-15)
    assert_same_rotation(qw.from_matrix(rotations.as_matrix().reshape(-1, 9)), Q, 1e-15)
    path = Slerp([0, 1], Rotation.from_quat([Q[0], P[0]]))(T).as_quat()
    assert_same_rotation(qw.slerp(Q[0], P[0], T), path, 1e-15)


def test_agrees_with_mathutils():
    mathutils = pytest.importorskip("mathutils")
    for q, p, v, u, t in zip(Q, P, V, U, T, strict=True):
        their_q, their_p = (mathutils.Quaternion(np.roll(a, 1)) for a in (q, p))
        assert_allclose(qw.to_matrix(q), their_q.to_matrix(), atol=1e-6)
        for ours, theirs in [
            (qw.inverse(q), their_q.inverted()),
            (qw.from_matrix(their_q.to_matrix()), their_q),
            (qw.from_axis_angle(v, t), mathutils.Quaternion(v, t)),
            (qw.from_axis_angle(*their_q.to_axis_angle()), their_q),
            (qw.from_euler(v), mathutils.Euler(v).to_quaternion()),
            (q, mathutils.Euler(qw.to_euler(q)).to_quaternion()),
            (qw.slerp(q, p, t), their_q.slerp(their_p, t)),
            (qw.between(v, u), mathutils.Vector(v).rotation_difference(u)),
        ]:
            assert_same_rotation(ours, np.roll(theirs, -1), 2e-6)


@pytest.mark.parametrize("angle", [1e-8, 1e-20, 1e-200])
def test_tiny_angles_keep_all_their_digits(angle):
    assert qw.to_axis_angle((0, angle / 2, 0, 1)) == ((0, 1, 0), pytest.approx(angle, 1e-15, 0))
    assert qw.to_euler((0, angle / 2, 0, 1))[1] == pytest.approx(angle, 1e-15, 0)


@pytest.mark.parametrize("gap", [0, 1e-17, 1e-16, 1e-15, 1e-14, 1e-10, 1e-5])
def test_between_nearly_opposite_directions(gap):
    targets = -3 * V + gap * U
    turned = Rotation.from_quat(qw.between(V, targets)).apply(V)
    assert_allclose(np.cross(turned, targets), 0, atol=1e-13)
    assert (np.sum(turned * targets, axis=1) > 0).all()

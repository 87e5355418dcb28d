"""Products and rotations against other libraries. Each gets its input ready in its own types."""

from __future__ import annotations

import statistics
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import mathutils
import numpy as np
import pyquaternion
import quaternion
import rowan
from pytransform3d.batch_rotations import batch_concatenate_quaternions
from scipy.spatial.transform import Rotation

import quatwise
from measuring import Job, duration, peak_bytes, race, table, times

SIZES = (10**3, 10**4, 10**5, 10**6, 10**7)


def single() -> None:
    q, p = (0.1, 0.2, 0.3, 0.9), (0.5, -0.5, 0.1, 0.7)
    calls: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "mathutils `q @ p`": ("q @ p", mathutils.Quaternion),
        "quatwise, tuples": ("multiply(q, p)", tuple),
        "quatwise, two arrays of shape (4,)": ("multiply(q, p)", np.array),
        "pyquaternion": ("q * p", pyquaternion.Quaternion),
    }
    # Statements, not functions: a wrapping call would double mathutils' time.
    timers = {
        name: timeit.Timer(
            code, globals={"q": make(q), "p": make(p), "multiply": quatwise.multiply}
        )
        for name, (code, make) in calls.items()
    }
    rounds = [[timer.timeit(10_000) / 10_000 for timer in timers.values()] for _ in range(31)]
    seconds = [statistics.median(column) for column in zip(*rounds, strict=True)]
    rows = (
        [name, duration(t), times(t / seconds[0])] for name, t in zip(timers, seconds, strict=True)
    )
    table("One product", ["", "time", "against mathutils"], rows)


def _unit(count: int, seed: int, dtype: type) -> Any:
    q = np.random.default_rng(seed).normal(size=(count, 4))
    return (q / np.linalg.norm(q, axis=1, keepdims=True)).astype(dtype)


def _products(count: int, dtype: type, one: bool) -> dict[str, Job]:
    many, p = _unit(count, 1, dtype), _unit(count, 2, dtype)
    q = many[0] if one else many
    their_q, their_p = (quaternion.as_quat_array(factor.astype(float)) for factor in (q, p))
    scipy_q, scipy_p = Rotation.from_quat(q), Rotation.from_quat(p)
    return {
        "quatwise": partial(quatwise.multiply, q, p),
        "a + b": lambda: many + p,
        "numpy-quaternion": lambda: their_q * their_p,
        "SciPy": lambda: scipy_q * scipy_p,
        "rowan": partial(rowan.multiply, q, p),
        "pytransform3d": partial(batch_concatenate_quaternions, np.broadcast_to(q, p.shape), p),
    }


def _rotations(count: int, dtype: type, one: bool) -> dict[str, Job]:
    many, v = _unit(count, 1, dtype), _unit(count, 2, dtype)[:, :3].copy()
    q = many[0] if one else many
    array_q, scipy_q = quaternion.as_quat_array(q.astype(float)), Rotation.from_quat(q)
    return {
        "quatwise": partial(quatwise.rotate, q, v),
        "numpy-quaternion": partial(quaternion.rotate_vectors, array_q, v)
        if one
        else lambda: quaternion.as_vector_part(
            array_q * quaternion.from_vector_part(v) * array_q.conj()
        ),
        "SciPy": partial(scipy_q.apply, v),
        "rowan": partial(rowan.rotate, q, v),
    }


def _compare(
    title: str,
    make: Callable[[int, type, bool], dict[str, Job]],
    sizes: tuple[int, ...],
    dtypes: tuple[type, ...],
) -> None:
    peers = list(make(1, float, False))[1:]

    def rows() -> Iterator[list[str]]:
        for one, dtype in ((one, dtype) for one in (False, True) for dtype in dtypes):
            previous = None
            for count in sizes:
                jobs = make(count, dtype, one)
                seconds = race(jobs, rounds=3 if count > 10**6 else 9, calls=max(1, 10**5 // count))
                ours, memory = (
                    seconds["quatwise"],
                    peak_bytes(jobs["quatwise"]) / np.asarray(jobs["quatwise"]()).nbytes,
                )
                yield [
                    f"{'one by many' if one else 'pairs'}, {dtype.__name__}",
                    f"1e{len(str(count)) - 1}",
                    duration(ours),
                    times(ours / previous) if previous else "",
                    f"{memory:.2f}×",
                    *(times(ours / seconds[peer]) for peer in peers),
                ]
                previous = ours

    table(title, ["", "count", "quatwise", "growth", "memory", *peers], rows())


def products() -> None:
    _compare("Arrays of products", _products, SIZES, (np.float64, np.float32))


def vectors() -> None:
    _compare("Rotating vectors", _rotations, SIZES[2:4], (np.float64,))

"""transforms3d. It has no slerp and no shortest arc."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
from transforms3d import euler, quaternions

Numbers = Sequence[float]
__version__ = version("transforms3d")


def multiply(q: Numbers, p: Numbers) -> Any:
    return quaternions.qmult(q, p)


def rotate(q: Numbers, v: Numbers) -> Any:
    return quaternions.rotate_vector(v, q)


def inverse(q: Numbers) -> Any:
    return quaternions.qinverse(q)


def from_axis_angle(axis: Numbers, radians: float) -> Any:
    return quaternions.axangle2quat(axis, radians)


def to_axis_angle(q: Numbers) -> Any:
    return quaternions.quat2axangle(q)


def to_matrix(q: Numbers) -> Any:
    return quaternions.quat2mat(q)


def from_matrix(m: Numbers) -> Any:
    return quaternions.mat2quat(np.reshape(m, (3, 3)))


def from_euler(angles: Numbers) -> Any:
    return euler.euler2quat(*angles)


def to_euler(q: Numbers) -> Any:
    return euler.quat2euler(q)


def exp(q: Numbers) -> Any:
    return quaternions.qexp(q)


def log(q: Numbers) -> Any:
    return quaternions.qlog(q)


def power(q: Numbers, t: float) -> Any:
    return quaternions.qpow(q, t)

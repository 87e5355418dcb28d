"""transforms3d. It has no slerp and no shortest arc."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np
from transforms3d import euler, quaternions

Numbers = Sequence[float]
__version__ = version("transforms3d")
NAMES = {
    "multiply": "quaternions.qmult",
    "rotate": "quaternions.rotate_vector",
    "inverse": "quaternions.qinverse",
    "from_axis_angle": "quaternions.axangle2quat",
    "to_axis_angle": "quaternions.quat2axangle",
    "to_matrix": "quaternions.quat2mat",
    "from_matrix": "quaternions.mat2quat",
    "from_euler": "euler.euler2quat",
    "to_euler": "euler.quat2euler",
    "exp": "quaternions.qexp",
    "log": "quaternions.qlog",
    "power": "quaternions.qpow",
}


def multiply(q: Numbers, p: Numbers) -> object:
    return quaternions.qmult(q, p)


def rotate(q: Numbers, v: Numbers) -> object:
    return quaternions.rotate_vector(v, q)


def inverse(q: Numbers) -> object:
    return quaternions.qinverse(q)


def from_axis_angle(axis: Numbers, radians: float) -> object:
    return quaternions.axangle2quat(axis, radians)


def to_axis_angle(q: Numbers) -> object:
    return quaternions.quat2axangle(q)


def to_matrix(q: Numbers) -> object:
    return quaternions.quat2mat(q)


def from_matrix(m: Numbers) -> object:
    return quaternions.mat2quat(np.reshape(m, (3, 3)))


def from_euler(angles: Numbers) -> object:
    return euler.euler2quat(*angles)


def to_euler(q: Numbers) -> object:
    return euler.quat2euler(q)


def exp(q: Numbers) -> object:
    return quaternions.qexp(q)


def log(q: Numbers) -> object:
    return quaternions.qlog(q)


def power(q: Numbers, t: float) -> object:
    return quaternions.qpow(q, t)

"""SciPy's Rotation."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

Numbers = Sequence[float]
__version__ = version("scipy")
NAMES = {
    "multiply": "Rotation * Rotation",
    "rotate": "Rotation.apply",
    "inverse": "Rotation.inv",
    "from_axis_angle": "Rotation.from_rotvec",
    "to_axis_angle": "Rotation.as_rotvec, magnitude",
    "to_matrix": "Rotation.as_matrix",
    "from_matrix": "Rotation.from_matrix",
    "from_euler": "Rotation.from_euler",
    "to_euler": "Rotation.as_euler",
    "slerp": "Slerp",
    "between": "Rotation.align_vectors",
    "normalize": "Rotation.from_quat",
    "angle_between": "Rotation.inv, magnitude",
    "from_rotation_vector": "Rotation.from_rotvec",
    "to_rotation_vector": "Rotation.as_rotvec",
    "power": "Rotation ** float",
}


def multiply(q: Numbers, p: Numbers) -> object:
    return (Rotation.from_quat(q) * Rotation.from_quat(p)).as_quat()


def rotate(q: Numbers, v: Numbers) -> object:
    return Rotation.from_quat(q).apply(v)


def inverse(q: Numbers) -> object:
    return Rotation.from_quat(q).inv().as_quat()


def from_axis_angle(axis: Numbers, radians: float) -> object:
    return Rotation.from_rotvec(np.multiply(axis, radians)).as_quat()


def to_axis_angle(q: Numbers) -> object:
    turn = Rotation.from_quat(q)
    return turn.as_rotvec() / (turn.magnitude() or 1), turn.magnitude()


def to_matrix(q: Numbers) -> object:
    return Rotation.from_quat(q).as_matrix()


def from_matrix(m: Numbers) -> object:
    return Rotation.from_matrix(np.reshape(m, (3, 3))).as_quat()


def from_euler(angles: Numbers) -> object:
    return Rotation.from_euler("xyz", angles).as_quat()


def to_euler(q: Numbers) -> object:
    return Rotation.from_quat(q).as_euler("xyz")


def slerp(q: Numbers, p: Numbers, t: float) -> object:
    return Slerp([0, 1], Rotation.from_quat([q, p]))(t).as_quat()


def between(a: Numbers, b: Numbers) -> object:
    return Rotation.align_vectors([b], [a])[0].as_quat()


def normalize(q: Numbers) -> object:
    return Rotation.from_quat(q).as_quat()


def angle_between(q: Numbers, p: Numbers) -> object:
    return (Rotation.from_quat(q).inv() * Rotation.from_quat(p)).magnitude()


def from_rotation_vector(v: Numbers) -> object:
    return Rotation.from_rotvec(v).as_quat()


def to_rotation_vector(q: Numbers) -> object:
    return Rotation.from_quat(q).as_rotvec()


def power(q: Numbers, t: float) -> object:
    return (Rotation.from_quat(q) ** t).as_quat()

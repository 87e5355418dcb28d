"""pyquaternion. It reads Euler angles but cannot be built from them."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np
from pyquaternion import Quaternion

Numbers = Sequence[float]
__version__ = version("pyquaternion")
NAMES = {
    "multiply": "Quaternion * Quaternion",
    "rotate": "Quaternion.rotate",
    "inverse": "Quaternion.inverse",
    "from_axis_angle": "Quaternion(axis=, radians=)",
    "to_axis_angle": "Quaternion.axis, radians",
    "to_matrix": "Quaternion.rotation_matrix",
    "from_matrix": "Quaternion(matrix=)",
    "to_euler": "Quaternion.yaw_pitch_roll",
    "slerp": "Quaternion.slerp",
    "normalize": "Quaternion.normalised",
    "angle_between": "Quaternion.distance",
    "exp": "Quaternion.exp",
    "log": "Quaternion.log",
    "power": "Quaternion ** float",
}


def multiply(q: Numbers, p: Numbers) -> object:
    return (Quaternion(q) * Quaternion(p)).elements


def rotate(q: Numbers, v: Numbers) -> object:
    return Quaternion(q).rotate(v)


def inverse(q: Numbers) -> object:
    return Quaternion(q).inverse.elements


def from_axis_angle(axis: Numbers, radians: float) -> object:
    return Quaternion(axis=axis, radians=radians).elements


def to_axis_angle(q: Numbers) -> object:
    return Quaternion(q).axis, Quaternion(q).radians


def to_matrix(q: Numbers) -> object:
    return Quaternion(q).rotation_matrix


def from_matrix(m: Numbers) -> object:
    return Quaternion(matrix=np.reshape(m, (3, 3))).elements


def to_euler(q: Numbers) -> object:
    return Quaternion(q).yaw_pitch_roll


def slerp(q: Numbers, p: Numbers, t: float) -> object:
    return Quaternion.slerp(Quaternion(q), Quaternion(p), t).elements


def normalize(q: Numbers) -> object:
    return Quaternion(q).normalised.elements


def angle_between(q: Numbers, p: Numbers) -> object:
    return Quaternion.distance(Quaternion(q), Quaternion(p))


def exp(q: Numbers) -> object:
    return Quaternion.exp(Quaternion(q)).elements


def log(q: Numbers) -> object:
    return Quaternion.log(Quaternion(q)).elements


def power(q: Numbers, t: float) -> object:
    return (Quaternion(q) ** t).elements

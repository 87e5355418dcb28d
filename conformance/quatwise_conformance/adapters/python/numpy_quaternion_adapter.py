"""numpy-quaternion. It has no shortest arc between two vectors."""

from collections.abc import Sequence
from importlib.metadata import version

import numpy as np
import quaternion
from quaternion import quaternion as quat

Numbers = Sequence[float]
__version__ = version("numpy-quaternion")
NAMES = {
    "multiply": "quaternion * quaternion",
    "rotate": "rotate_vectors",
    "inverse": "quaternion.inverse",
    "from_axis_angle": "from_rotation_vector",
    "to_axis_angle": "as_rotation_vector",
    "to_matrix": "as_rotation_matrix",
    "from_matrix": "from_rotation_matrix",
    "from_euler": "from_euler_angles",
    "to_euler": "as_euler_angles",
    "slerp": "slerp_evaluate",
    "normalize": "quaternion.normalized",
    "angle_between": "rotation_intrinsic_distance",
    "from_rotation_vector": "from_rotation_vector",
    "to_rotation_vector": "as_rotation_vector",
    "exp": "quaternion.exp",
    "log": "quaternion.log",
    "power": "quaternion ** float",
}


def _product(q: Numbers, p: Numbers) -> object:
    return (quat(*q) * quat(*p)).components


def _product_in_place(q: Numbers, p: Numbers) -> object:
    result = quat(*q)
    result *= quat(*p)
    return result.components


multiply = [_product, _product_in_place]


def rotate(q: Numbers, v: Numbers) -> object:
    return quaternion.rotate_vectors(quat(*q), v)


def inverse(q: Numbers) -> object:
    return quat(*q).inverse().components


def from_axis_angle(axis: Numbers, radians: float) -> object:
    return quaternion.from_rotation_vector(np.multiply(axis, radians)).components


def to_axis_angle(q: Numbers) -> object:
    vector = quaternion.as_rotation_vector(quat(*q))
    radians = np.linalg.norm(vector)
    return vector / (radians or 1), radians


def to_matrix(q: Numbers) -> object:
    return quaternion.as_rotation_matrix(quat(*q))


def from_matrix(m: Numbers) -> object:
    return quaternion.from_rotation_matrix(np.reshape(m, (3, 3))).components


def from_euler(angles: Numbers) -> object:
    return quaternion.from_euler_angles(angles).components


def to_euler(q: Numbers) -> object:
    return quaternion.as_euler_angles(quat(*q))


def slerp(q: Numbers, p: Numbers, t: float) -> object:
    return quaternion.slerp_evaluate(quat(*q), quat(*p), t).components


def normalize(q: Numbers) -> object:
    return quat(*q).normalized().components


def angle_between(q: Numbers, p: Numbers) -> object:
    return quaternion.rotation_intrinsic_distance(quat(*q), quat(*p))


def from_rotation_vector(v: Numbers) -> object:
    return quaternion.from_rotation_vector(v).components


def to_rotation_vector(q: Numbers) -> object:
    return quaternion.as_rotation_vector(quat(*q))


def exp(q: Numbers) -> object:
    return quat(*q).exp().components


def log(q: Numbers) -> object:
    return quat(*q).log().components


def power(q: Numbers, t: float) -> object:
    return (quat(*q) ** t).components

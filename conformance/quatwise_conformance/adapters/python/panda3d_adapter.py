"""Panda3D's Quat. Its heading, pitch and roll are in degrees.

Its angle_rad compares the forward vectors alone, so it is not angle_between.
"""

from collections.abc import Sequence
from importlib.metadata import version
from math import degrees
from math import radians as to_radians
from typing import Any

from panda3d.core import Mat3, Quat, Vec3, look_at

Numbers = Sequence[float]
__version__ = version("panda3d")
NAMES = {
    "multiply": "Quat * Quat",
    "rotate": "Quat.xform",
    "inverse": "Quat.invert_from",
    "from_axis_angle": "Quat.set_from_axis_angle_rad",
    "to_axis_angle": "Quat.get_axis_normalized, get_angle_rad",
    "to_matrix": "Quat.extract_to_matrix",
    "from_matrix": "Quat.set_from_matrix",
    "from_euler": "Quat.set_hpr",
    "to_euler": "Quat.get_hpr",
    "normalize": "Quat.normalize",
    "power": "Quat ** float",
    "look_rotation": "look_at",
}


def _set(method: Any, *arguments: Any) -> Any:
    q = Quat()
    method(q, *arguments)
    return q


def _product(q: Numbers, p: Numbers) -> object:
    return Quat(*q) * Quat(*p)


def _product_in_place(q: Numbers, p: Numbers) -> object:
    result = Quat(*q)
    result *= Quat(*p)
    return result


multiply = [_product, _product_in_place]


def rotate(q: Numbers, v: Numbers) -> object:
    return Quat(*q).xform(Vec3(*v))


def inverse(q: Numbers) -> object:
    return _set(Quat.invert_from, Quat(*q))


def from_axis_angle(axis: Numbers, radians: float) -> object:
    return _set(Quat.set_from_axis_angle_rad, radians, Vec3(*axis))


def to_axis_angle(q: Numbers) -> object:
    return Quat(*q).get_axis_normalized(), Quat(*q).get_angle_rad()


def to_matrix(q: Numbers) -> object:
    m = Mat3()
    Quat(*q).extract_to_matrix(m)
    return m


def from_matrix(m: Numbers) -> object:
    return _set(Quat.set_from_matrix, Mat3(*m))


def from_euler(angles: Numbers) -> object:
    return _set(Quat.set_hpr, Vec3(*map(degrees, angles)))


def to_euler(q: Numbers) -> object:
    return map(to_radians, Quat(*q).get_hpr())


def normalize(q: Numbers) -> object:
    result = Quat(*q)
    result.normalize()
    return result


def power(q: Numbers, t: float) -> object:
    return Quat(*q) ** t


def look_rotation(forward: Numbers, up: Numbers) -> object:
    return _set(look_at, Vec3(*forward), Vec3(*up))

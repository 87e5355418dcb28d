"""PyGLM's single-precision quat."""

from collections.abc import Sequence
from importlib.metadata import version

from pyglm import glm

Numbers = Sequence[float]
__version__ = version("pyglm")
NAMES = {
    "multiply": "quat * quat",
    "rotate": "quat * vec3",
    "inverse": "glm.inverse",
    "from_axis_angle": "glm.angleAxis",
    "to_axis_angle": "glm.axis, angle",
    "to_matrix": "glm.mat3_cast",
    "from_matrix": "glm.quat_cast",
    "from_euler": "glm.quat(vec3)",
    "to_euler": "glm.eulerAngles",
    "slerp": "glm.slerp",
    "between": "glm.quat(vec3, vec3)",
    "normalize": "glm.normalize",
    "exp": "glm.exp",
    "log": "glm.log",
    "power": "glm.pow",
    "look_rotation": "glm.quatLookAt",
}


def _product(q: Numbers, p: Numbers) -> object:
    return glm.quat(*q) * glm.quat(*p)


def _product_in_place(q: Numbers, p: Numbers) -> object:
    result = glm.quat(*q)
    result *= glm.quat(*p)
    return result


multiply = [_product, _product_in_place]


def rotate(q: Numbers, v: Numbers) -> object:
    return glm.quat(*q) * glm.vec3(v)


def inverse(q: Numbers) -> object:
    return glm.inverse(glm.quat(*q))


def from_axis_angle(axis: Numbers, radians: float) -> object:
    return glm.angleAxis(radians, glm.vec3(axis))


def to_axis_angle(q: Numbers) -> object:
    return glm.axis(glm.quat(*q)), glm.angle(glm.quat(*q))


def to_matrix(q: Numbers) -> object:
    return glm.mat3_cast(glm.quat(*q))


def from_matrix(m: Numbers) -> object:
    return glm.quat_cast(glm.mat3(*m))


def from_euler(angles: Numbers) -> object:
    return glm.quat(glm.vec3(angles))


def to_euler(q: Numbers) -> object:
    return glm.eulerAngles(glm.quat(*q))


def slerp(q: Numbers, p: Numbers, t: float) -> object:
    return glm.slerp(glm.quat(*q), glm.quat(*p), t)


def between(a: Numbers, b: Numbers) -> object:
    return glm.quat(glm.vec3(a), glm.vec3(b))  # type: ignore[call-overload]


def normalize(q: Numbers) -> object:
    return glm.normalize(glm.quat(*q))


def exp(q: Numbers) -> object:
    return glm.exp(glm.quat(*q))


def log(q: Numbers) -> object:
    return glm.log(glm.quat(*q))


def power(q: Numbers, t: float) -> object:
    return glm.pow(glm.quat(*q), t)


def look_rotation(forward: Numbers, up: Numbers) -> object:
    return glm.quatLookAt(glm.vec3(forward), glm.vec3(up))

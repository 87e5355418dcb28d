"""Component orders and axes of other programs, and conversion between them."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field
from typing import Any, Literal, SupportsIndex, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (
    Array,
    Indexable,
    Plain,
    Quaternion,
    exact_quarter_turns,
    like,
    quaternions,
    result_type,
    snapped,
    vectors,
)
from .algebra import compose, conjugate
from .matrix import from_matrix

# Whose axes are meant. A rotation takes a body's, a camera's or a bone's to its parent's.
Axes = Literal["world", "body", "camera", "bone"]
_SAME = "x, y, z"


@overload
def to_wxyz(q: Plain) -> Quaternion: ...
@overload
def to_wxyz(q: ArrayLike) -> Array: ...
def to_wxyz(q: ArrayLike) -> Quaternion | Array:
    """Reorder our (x, y, z, w) as (w, x, y, z), ready for mathutils.Quaternion."""
    return like(quaternions(q, "q")[..., [3, 0, 1, 2]], q)


@overload
def from_wxyz(q: Array) -> Array: ...
@overload
def from_wxyz(q: Indexable) -> Quaternion: ...
@overload
def from_wxyz(q: ArrayLike) -> Array: ...
def from_wxyz(q: Any) -> Quaternion | Array:
    """Reorder (w, x, y, z), such as a mathutils.Quaternion, as our (x, y, z, w)."""
    return like(vectors(q, "q", 4)[..., [1, 2, 3, 0]], q)


@dataclass(frozen=True)
class Convention:
    """A component order, and what Blender's (x, y, z) becomes: Convention("xyzw", "x, z, -y").

    `axes` is for the world, and for a body unless `body_axes` is given. A camera and a bone have
    the body's axes unless they are given too. With `inverse`, it stores world to body.
    """

    layout: str
    axes: str = _SAME
    body_axes: str | None = field(default=None, kw_only=True)
    inverse: bool = field(default=False, kw_only=True)
    # These say nothing of an ordinary body, so they do not make two conventions differ.
    camera_axes: str | None = field(default=None, kw_only=True, compare=False)
    bone_axes: str | None = field(default=None, kw_only=True, compare=False)
    always_camera: bool = field(default=False, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if self.layout not in ("xyzw", "wxyz"):
            raise ValueError(f"layout must be 'xyzw' or 'wxyz', not {self.layout!r}")
        given = filter(None, (self.body_axes, self.camera_axes, self.bone_axes))
        if len({np.linalg.det(_axis_map(axes)) > 0 for axes in (self.axes, *given)}) > 1:
            raise ValueError("the world's axes and the local ones must have the same handedness")

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """A preset's copy is that preset, since equal presets differ in their Euler angles."""
        for name, preset in PRESETS.items():
            if preset is self:
                return lookup, (name,)
        return super().__reduce_ex__(protocol)

    def axis_map(self, whose: Axes = "world") -> Array:
        """The 3×3 matrix that takes coordinates in Blender's axes to coordinates in these."""
        local_axes = {"camera": self.camera_axes, "bone": self.bone_axes}.get(whose)
        return _axis_map(
            self.axes if whose == "world" else local_axes or self.body_axes or self.axes
        )

    def from_blender(self, own: Axes = "body", parents: Axes = "world") -> Array:
        """The 4×4 matrix that takes Blender's rotation, as xyzw, to the numbers stored here."""
        # Negating both of two mirrors makes them rotations, and leaves outer · r · innerᵀ as it is.
        outer_map, inner_map = self.axis_map(parents), self.axis_map(own)
        outer = from_matrix(outer_map * np.linalg.det(outer_map))
        inner = from_matrix(inner_map * np.linalg.det(inner_map))
        images = compose(outer, np.eye(4), conjugate(inner))
        if self.inverse:
            images = conjugate(images)
        images = exact_quarter_turns(images)
        return (to_wxyz(images) if self.layout == "wxyz" else images).T


@functools.lru_cache(maxsize=64)
def _axis_map(axes: str) -> Array:
    text = re.sub(r"[\s,;()]", "", axes.lower().replace("\u2212", "-"))
    terms = re.findall(r"[+-]?.", text)
    if sorted(term[-1] for term in terms) != ["x", "y", "z"]:
        raise ValueError(f"axes must name x, y and z once each, such as 'x, z, -y', not {axes!r}")
    matrix = np.zeros((3, 3))
    for row, term in enumerate(terms):
        matrix[row, "xyz".index(term[-1])] = -1 if term.startswith("-") else 1
    matrix.flags.writeable = False  # every caller gets this same array
    return matrix


def axes_in_words(axis_map: Array, minus: str = "-") -> str:
    """Such as "x, z, -y"."""
    names = ["xyz"[np.abs(row).argmax()] for row in axis_map]
    signs = [minus if row.sum() < 0 else "" for row in axis_map]
    return ", ".join(sign + name for sign, name in zip(signs, names, strict=True))


_OPTICAL = "x, -y, -z"
_Y_UP = Convention("xyzw", "x, z, -y", camera_axes=_SAME, bone_axes=_SAME)
PRESETS = {
    "blender": Convention("wxyz"),
    "mujoco": Convention("wxyz"),
    "ros": Convention("xyzw", camera_axes=_OPTICAL),
    "gltf": _Y_UP,
    "godot": _Y_UP,
    "threejs": _Y_UP,
    "unity": Convention("xyzw", "-x, z, -y", camera_axes="x, y, -z", bone_axes="-x, y, z"),
    "unreal": Convention("xyzw", "x, -y, z", camera_axes="-z, x, y"),
    "colmap": Convention("wxyz", body_axes=_OPTICAL, inverse=True, always_camera=True),
    "opencv": Convention("xyzw", body_axes=_OPTICAL, always_camera=True),
    "arkit": _Y_UP,
    "px4": Convention("wxyz", "y, x, -z", body_axes="x, -y, -z", camera_axes="-z, x, -y"),
}


@overload
def convert(
    q: Plain, source: str | Convention, target: str | Convention, camera: bool = ...
) -> Quaternion: ...
@overload
def convert(
    q: ArrayLike, source: str | Convention, target: str | Convention, camera: bool = ...
) -> Array: ...
def convert(
    q: ArrayLike, source: str | Convention, target: str | Convention, camera: bool = False
) -> Quaternion | Array:
    """The rotation q, given in the source's layout and axes, in the target's layout and axes.

    A `camera` keeps the way it looks and the way that is up, whichever local axes those are.
    """
    source, target = lookup(source), lookup(target)
    stored = vectors(q, "q", 4) if source.layout == "wxyz" else quaternions(q, "q")
    return like(transformed(stored, conversion(source, target, camera).astype(result_type(q))), q)


def conversion(source: Convention, target: Convention, camera: bool = False) -> Array:
    """The 4×4 matrix that takes the source's stored numbers to the target's."""
    whose: Axes = "camera" if camera or source.always_camera or target.always_camera else "body"
    matrix = target.from_blender(whose) @ source.from_blender(whose).T
    return snapped(matrix, 1e-15)


def transformed(rows: Array, matrix: Array) -> Array:
    """matrix @ row for each row. A mere reordering is exact, and keeps a NaN in its own place."""
    if np.count_nonzero(matrix) > len(matrix):
        return rows @ matrix.T + 0.0  # adding zero turns -0.0 into 0.0
    reordered = rows.take(np.abs(matrix).argmax(axis=1), axis=-1)
    result = reordered.astype(np.result_type(rows, matrix), copy=False)
    result *= matrix.sum(axis=1)
    result += 0.0
    return result


def lookup(convention: str | Convention) -> Convention:
    if isinstance(convention, Convention):
        return convention
    try:
        return PRESETS[str(convention).lower()]
    except KeyError:
        raise ValueError(
            f"unknown convention {convention!r}; the presets are {', '.join(PRESETS)}"
        ) from None

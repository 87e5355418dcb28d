"""A match as a small JSON file, and as a convention."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..._arrays import Array
from ...conventions import PRESETS, Axes, Convention
from ..angles import DEGREES, RADIANS, AngleForm
from ..decoding import decode, numbers_at
from .alignment import Body, Placement, Timing
from .result import Match, Side
from .story import REORDER

FORMAT_VERSION = 2
_MOST_BYTES = 2**16


@dataclass(frozen=True)
class Fitted(Convention):
    """What a match found. It knows nothing of cameras or bones beyond the pairs that it saw."""

    matrix: Array = field(kw_only=True, compare=False)
    world: Array = field(kw_only=True, compare=False)

    def axis_map(self, whose: Axes = "world") -> Array:
        return self.world

    def from_blender(self, own: Axes = "body", parents: Axes = "world") -> Array:
        return self.matrix


@dataclass(frozen=True)
class Saved:
    story: str
    matrix: Array
    world: Array
    sides: tuple[Side, Side]
    # From version 2 on, for two recordings.
    placement: Placement | None = None
    timing: Timing | None = None

    def conventions(self, a_layout: str | None = None) -> tuple[Convention, Convention]:
        """A, taken as having Blender's axes, and B. `a_layout` overrides the story's guess."""
        a, b = self.sides
        held = "xyzw" if a.is_labelled else a_layout or a.layout
        matrix = REORDER[b.layout] @ REORDER[b.held_as].T @ self.matrix @ REORDER[held]
        return Convention(a_layout or a.layout), Fitted(b.layout, matrix=matrix, world=self.world)


def as_text(found: Match) -> str:
    sides = {
        name: {
            "labelled": side.is_labelled,
            "layout": side.layout,
            "angles": side.angles and vars(side.angles),
            "camera": side.camera,
        }
        for name, side in zip("ab", found.sides, strict=True)
    }
    rounded = {
        name: (np.round(getattr(found, name), 12) + 0.0).tolist() for name in ("matrix", "world")
    }
    entries = {"version": FORMAT_VERSION, "story": found.story[0], **sides, **rounded}
    if placement := found.placement:
        entries["placement"] = {
            name: np.asarray(getattr(placement, name)).tolist()
            for name in ("world", "scale", "translation", "lever_arm")
        } | {"layout": placement.body.layout, "inverse": placement.body.is_inverse}
    if found.timing:
        entries["timing"] = vars(found.timing)
    return (
        "{\n"
        + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in entries.items())
        + "\n}\n"
    )


def read_text(path: str | Path) -> str:
    """Raises ValueError, as `parse` does."""
    try:
        with open(path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise ValueError(f"larger than the limit of {_MOST_BYTES // 1024} KiB for a saved match")
    return decode(data)


def parse(text: str) -> Saved:
    try:
        entries = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        entries = None
    if not isinstance(entries, dict) or "version" not in entries:
        raise ValueError("not a saved match; write one with quatwise match --save")
    if entries["version"] not in (1, FORMAT_VERSION):
        raise ValueError(
            f"this Quatwise reads versions 1 and {FORMAT_VERSION}, not {entries['version']!r:.20}"
        )
    matrices = _orthogonal(entries, "matrix", 4), _orthogonal(entries, "world", 3)
    sides = _side(entries, "a"), _side(entries, "b")
    story = str(entries.get("story", ""))[:200]
    return Saved(story, *matrices, sides, _placement(entries), _timing(entries))


def _numbers(entries: Any, key: str, shape: tuple[int, ...] = ()) -> Array:
    values = numbers_at(entries, key)
    if values.shape != shape or not (np.abs(values) < 1e18).all():
        raise ValueError(f'"{key}" must be {f"{shape[0]} numbers" if shape else "a number"}')
    return values


def _placement(entries: dict[str, Any]) -> Placement | None:
    if (own := entries.get("placement")) is None:
        return None
    scale, vectors = float(_numbers(own, "scale")), ("translation", "lever_arm")
    if scale <= 0 or own.get("layout") not in ("xyzw", "wxyz"):
        raise ValueError('"placement" needs a "scale" above zero and a "layout", xyzw or wxyz')
    translation, lever_arm = (_numbers(own, key, (3,)) for key in vectors)
    body = Body(own["layout"], bool(own.get("inverse")))
    return Placement(_orthogonal(own, "world", 3), scale, translation, lever_arm, body)


def _timing(entries: dict[str, Any]) -> Timing | None:
    if (own := entries.get("timing")) is None:
        return None
    rate, offset = (float(_numbers(own, key)) for key in ("rate", "offset"))
    if rate <= 0:
        raise ValueError('"rate" must be above zero')
    first, second = map(int, _numbers(own, "epochs", (2,)))
    return Timing(rate, offset, (first, second))


def _orthogonal(entries: dict[str, Any], key: str, size: int) -> Array:
    matrix = numbers_at(entries, key)
    if (
        matrix.shape != (size, size)
        or not np.abs(matrix).max() <= 1.001
        or not np.allclose(matrix @ matrix.T, np.eye(size), atol=1e-3)
    ):
        raise ValueError(f'"{key}" must be an orthogonal {size}×{size} matrix')
    return matrix


def _side(entries: dict[str, Any], key: str) -> Side:
    own = entries.get(key)
    if (
        not isinstance(own, dict)
        or own.get("layout") not in ("xyzw", "wxyz")
        or not isinstance(own.get("labelled"), bool)
    ):
        raise ValueError(f'"{key}" needs "labelled", true or false, and a "layout", xyzw or wxyz')
    if own.get("camera") not in (None, *PRESETS):
        raise ValueError(f'the "camera" of "{key}" must be a preset')
    angles = _angles(own["angles"], key) if own.get("angles") else None
    return Side(own["labelled"], own["layout"], angles, own.get("camera"))


def _angles(own: Any, key: str) -> AngleForm:
    try:
        form = AngleForm(
            own["sequence"], tuple(map(int, own["places"])), tuple(own["signs"]), own["unit"]
        )
        is_sound = (
            re.fullmatch(r"([xyz])(?!\1)([xyz])(?!\2)[xyz]", form.sequence)
            and sorted(form.places) == [0, 1, 2]
            and [abs(sign) for sign in form.signs] == [1, 1, 1]
            and form.unit in (DEGREES, RADIANS)
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        is_sound = False
    if not is_sound:
        raise ValueError(f'the "angles" of "{key}" are damaged')
    return form

"""Quaternions as text: read what people paste, and write a line of each target's code."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise

MOST_CHARACTERS = 10_000

CODE = {
    "blender": "Quaternion(({0}, {1}, {2}, {3}))",
    "mujoco": 'quat="{0} {1} {2} {3}"',
    "ros": "Quaternion(x={0}, y={1}, z={2}, w={3})",
    "gltf": '"rotation": [{0}, {1}, {2}, {3}]',
    "godot": "Quaternion({0}, {1}, {2}, {3})",
    "threejs": "new THREE.Quaternion({0}, {1}, {2}, {3})",
    "unity": "new Quaternion({0}f, {1}f, {2}f, {3}f)",
    "unreal": "FQuat({0}, {1}, {2}, {3})",
}

_NUMBER = r"(?<![\w.])([-+]?(?:{digits})(?:e[-+]?\d+)?)(?:_?f(?:32|64)?|d)?(?![\w.])"
_WITH_POINT = re.compile(_NUMBER.format(digits=r"\d+(?:\.\d*)?|\.\d+"))
_WITH_COMMA = re.compile(_NUMBER.format(digits=r"\d+(?:,\d+)?"))
# x, _x, qx, q.x, rot_x, pose.orientation.x
_LABEL = re.compile(r"(?<![\w.])(?:[a-z_][\w.]*[._]|[_q])?([xyzw])(?![\w.])")
_SEPARATOR = re.compile(r"""[\s,;:=|"']*""")


def write(values: Sequence[float], preset: str | None = None) -> str:
    """The numbers in the order given: plain, or as a line of a preset's code."""
    # Seven places are all that Blender's float32 rotations hold.
    spelled = [f"{round(value, 7) + 0.0:.7f}".rstrip("0") for value in values]
    spelled = [f"{number}0" if number.endswith(".") else number for number in spelled]
    return CODE[preset].format(*spelled) if preset else ", ".join(spelled)


def read(text: str, layout: str) -> tuple[float, ...]:
    """Find four numbers and return them in `layout`, which is also assumed if they have no labels.

    Nothing is evaluated. Raises ValueError with a message for the person who pasted.
    """
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"the text is longer than {MOST_CHARACTERS:,} characters")
    text = re.sub("[\u2212\u2013]", "-", text.lower())
    text = re.sub(r"(?m)^[ \t]*-[ \t]+(?=-?[\d.])", "", text)  # the dashes of a YAML list
    text = re.sub(r"np\.float\d+\(([^()]*)\)", r"\1", text)
    text = re.sub(r"\s(?://|#\s).*|---", "", text)  # comments, and the line that ends a ROS message
    if re.search(r"(?<![a-z])(nan|inf|infinity)(?![a-z])|∞|\.#", text):
        raise ValueError("the text has NaN or infinity in it")
    values = _four_numbers(text)
    if not all(map(math.isfinite, values)):
        raise ValueError("a number is too large")
    if not any(values):
        raise ValueError("all four numbers are zero, which is no rotation")
    order = _stated_order(text) or layout
    return tuple(values[order.index(name)] for name in layout)


def _four_numbers(text: str) -> list[float]:
    counts = []
    for pattern in (_WITH_POINT, _WITH_COMMA):
        found = list(pattern.finditer(text))
        gaps = [_LABEL.sub("", text[a.end() : b.start()]) for a, b in pairwise(found)]
        if pattern is _WITH_COMMA and "," in gaps:
            continue
        # With commas of two sorts and no point anywhere, some of them are decimal commas.
        if (
            pattern is _WITH_POINT
            and "," in gaps
            and set(gaps) != {","}
            and not re.search(r"\d\.|\.\d", text)
        ):
            continue
        counts.append(len(found))
        if len(found) == 4:
            around = text[: found[0].start()].rstrip()[-1:] + text[found[3].end() :].lstrip()[:1]
            if set(around) & set("-+*/") or not all(map(_SEPARATOR.fullmatch, gaps)):
                raise ValueError("expected four plain numbers; expressions are not worked out")
            return [float(match[1].replace(",", ".")) for match in found]
    if not counts or (counts[0] != 4 and "," in text and len(_WITH_POINT.findall(text)) == 4):
        raise ValueError("cannot tell decimal commas from separators; write numbers with a point")
    raise ValueError(f"a quaternion has four numbers, and the text has {counts[0]}")


def _stated_order(text: str) -> str | None:
    # A name before an assignment, as in `var x = Quaternion(...)`, is no label.
    labels = "".join(_LABEL.findall(re.sub(r"^[^\d=]*=\s*(?=[a-z(\[{<])", "", text)))
    if sorted(labels) == list("wxyz"):
        return labels
    if labels:
        raise ValueError(f"the labels are {', '.join(labels)}; expected x, y, z and w once each")
    named = set(re.findall(r"xyzw|wxyz", text))
    return named.pop() if len(named) == 1 else None

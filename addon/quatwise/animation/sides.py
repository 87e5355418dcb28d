"""Left and right in a skeleton: the names of partners, and the plane between them."""

from __future__ import annotations

import re

import numpy as np

from .._arrays import Array, snapped

_SIDE = re.compile(
    r"Left|Right|(?<![A-Z])(?:LEFT|RIGHT)|(?<![a-zA-Z])(?:left|right)"
    r"|(?<![a-zA-Z])[lrLR](?![a-zA-Z])|(?<![a-zA-Z])[lrLR](?=[A-Z][a-z])|(?<=[a-z])[LR](?![a-zA-Z])"
)
_NUMBER = re.compile(r"_\d+$")
_OTHER = {"l": "r", "r": "l", "left": "right", "right": "left"}


def has_a_side(name: str) -> bool:
    return bool(_SIDE.search(name))


def partners(names: list[str]) -> dict[str, str]:
    """Only for the names that have one."""
    # Some exporters number every bone, as in LeftHand_011 and RightHand_08.
    stems = [_NUMBER.sub("", name) for name in names]
    if len(set(stems)) == len(names) and stems != names:
        full = dict(zip(stems, names, strict=True))
        return {full[stem]: full[other] for stem, other in partners(stems).items()}
    known = set(names)
    found: dict[str, str] = {}
    for name in names:
        matches = list(_SIDE.finditer(name))
        options = [name[: m.start()] + _other_side(m) + name[m.end() :] for m in reversed(matches)]
        # As in LeftHand.L, a name may give its side twice.
        for option in (*options, _SIDE.sub(_other_side, name)):
            if option in known and option != name:
                found.setdefault(name, option)
    return {name: other for name, other in found.items() if found.get(other) == name}


def _other_side(match: re.Match[str]) -> str:
    other = _OTHER[match[0].lower()]
    return other.upper() if match[0].isupper() else other.title() if match[0].istitle() else other


def plane(points: Array, opposite: Array) -> tuple[Array, float]:
    """The normal of the plane between pairs of points, and its distance from the origin."""
    across = points - opposite
    lengths = np.linalg.norm(across, axis=1, keepdims=True)
    across = (across / np.maximum(lengths, 1e-30))[lengths[:, 0] > 1e-3 * lengths.max()]
    normal = np.linalg.eigh(across.T @ across)[1][:, -1]
    # A few bones that stand askew must not tilt it.
    for _ in range(20):
        misses = np.linalg.norm(np.cross(across, normal), axis=1)
        weighted = across / (misses + 1e-6)[:, None]
        normal = np.linalg.eigh(weighted.T @ across)[1][:, -1]
    normal = snapped(normal, 1e-4)
    normal /= np.linalg.norm(normal)
    return normal, float(np.median((points + opposite) @ normal) / 2)

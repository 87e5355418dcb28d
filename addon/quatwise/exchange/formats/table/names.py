"""The words of a column's name, and the columns whose names differ in one component."""

from __future__ import annotations

import re

UNIT = re.compile(r"\[[^\]\d]*\]|\([^)]*\)|\[[^\]]*\^[^\]]*\]")
# Between the parts of a name that come from different rows of the header.
STACKED = "\x1f"
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-zµμ]+|\d+")
_GLUED = re.compile(r"(q|quat|quaternion|rot|r|rv|rvec|rotvec|t|p|pos|position)([xyzw])")
ROTATION = {"q", "quat", "quaternion", "rot", "rotation", "r", "orientation", "ori", "element"}
POSITION = {"p", "t", "tvec", "pos", "position", "translation", "trans", "loc", "location"}
# The components of one vector or quaternion: the rest of their names, and a column for each.
Family = tuple[frozenset[str], dict[str, int]]


def words_of(name: str) -> list[str]:
    words: list[str] = []
    for word in map(str.lower, _WORD.findall(UNIT.sub(" ", name))):
        words += glued.groups() if (glued := _GLUED.fullmatch(word)) else [word]
    return words


def families(words: list[list[str]], components: str) -> list[Family]:
    found: list[Family] = []
    latest: dict[frozenset[str], dict[str, int]] = {}
    for column, own in enumerate(words):
        if places := [i for i, word in enumerate(own) if len(word) == 1 and word in components]:
            component, key = own[places[-1]], frozenset(own[: places[-1]] + own[places[-1] + 1 :])
            if component in latest.get(key, component):
                latest[key] = {}
                found.append((key, latest[key]))
            latest[key][component] = column
    return found


def numbered(words: list[list[str]], size: int) -> list[Family]:
    """Those counted from 0 or from 1, with x, y, z and w in place of the numbers."""
    return [
        (key, dict(zip("xyzw", map(own.__getitem__, sorted(own)), strict=False)))
        for key, own in families(words, "01234")
        if "".join(sorted(own)) in ("0123"[:size], "1234"[:size])
        and (size == 4 or (key and not key & {"variance", "covariance"}))
    ]

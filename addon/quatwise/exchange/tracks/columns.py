"""Find which columns of a table hold the rotation, the position and the time."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from .track import TrackError

_UNIT = re.compile(r"\[[^\]\d]*\]|\([^)]*\)|\[[^\]]*\^[^\]]*\]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-zµμ]+|\d+")
_GLUED = re.compile(r"(q|quat|quaternion|rot|r|t|p|pos|position)([xyzw])")
_ROTATION = {"q", "quat", "quaternion", "rot", "rotation", "r", "orientation", "ori", "element"}
_POSITION = {"p", "t", "pos", "position", "translation", "trans", "loc", "location"}
_TIME = {
    "t",
    "ts",
    "time",
    "times",
    "timestamp",
    "timestamps",
    "stamp",
    "sec",
    "secs",
    "seconds",
    "millis",
    "micros",
    "ms",
    "us",
    "ns",
    "datetime",
    "zeit",
}
_NANOSECONDS = {"nanosec", "nsec", "nsecs", "nanoseconds"}
_COUNT = {"counter", "count", "frame", "packet", "sample", "index", "seq"}
ROLES = ("time", "x", "y", "z", "qx", "qy", "qz", "qw")
# The components of one vector or quaternion: the rest of their names, and a column for each.
Family = tuple[frozenset[str], dict[str, int]]


@dataclass(frozen=True)
class Columns:
    # As x, y, z, w if labelled; else four or three in the order written.
    rotation: list[int]
    is_labelled: bool = True
    position: list[int] = field(default_factory=list)
    time: int | None = None
    # The second half of a time in two columns.
    nanoseconds: int | None = None
    count: int | None = None

    @property
    def numeric(self) -> list[int]:
        rest = [column for column in (self.nanoseconds, self.count) if column is not None]
        return [*self.rotation, *self.position, *rest]


TUM = Columns([4, 5, 6, 7], position=[1, 2, 3], time=0)


def words_of(name: str) -> list[str]:
    words: list[str] = []
    for word in map(str.lower, _WORD.findall(_UNIT.sub(" ", name))):
        words += glued.groups() if (glued := _GLUED.fullmatch(word)) else [word]
    return words


def has_a_rotation(names: list[str]) -> bool:
    words = list(map(words_of, names))
    return bool(_rotations(words, _families(words, "xyzw")))


def find(names: list[str], option: str = "") -> Columns | None:
    """What the user's option leaves open is found from the names. None if there is no rotation."""
    words, given = list(map(words_of, names)), _given(option, names)
    families = _families(words, "xyzw")
    found = _rotations(words, families)
    if "qw" in given:
        rotation = [given[role] for role in ROLES[4:]]
        found = [
            (
                next((k for k, own, _ in found if set(own) == set(rotation)), frozenset()),
                rotation,
                True,
            )
        ]
    if not found:
        return None
    if len(found) > 1:
        choices = (
            ",".join(f"q{a}={i + 1}" for a, i in zip("xyzw", own, strict=False))
            for _, own, _ in found[:3]
        )
        raise TrackError(
            f"it has {len(found)} rotations ({' or '.join(choices)})", option="columns"
        )
    ((key, rotation, is_labelled),) = found
    others = [family for family in families if set(family[1].values()).isdisjoint(rotation)]
    position = [given[axis] for axis in "xyz"] if "x" in given else _position(key, others)
    if "time" in given:
        return Columns(rotation, is_labelled, position, given["time"])
    taken = {*rotation, *(column for _, own in families if len(own) > 2 for column in own.values())}
    return Columns(rotation, is_labelled, position, *_clock(words, taken))


def _clock(words: list[list[str]], taken: set[int]) -> tuple[int | None, int | None, int | None]:
    """The columns of the time, of its nanoseconds, and of a count in its place."""

    def first(wanted: set[str]) -> int | None:
        return next(
            (i for i, own in enumerate(words) if i not in taken and wanted & set(own)), None
        )

    time, nanoseconds = first(_TIME), first(_NANOSECONDS)
    if time is None or time == nanoseconds:
        return nanoseconds, None, first(_COUNT) if nanoseconds is None else None
    return time, nanoseconds if {"sec", "secs", "seconds"} & set(words[time]) else None, None


def _families(words: list[list[str]], components: str) -> list[Family]:
    families: list[Family] = []
    latest: dict[frozenset[str], dict[str, int]] = {}
    for column, own in enumerate(words):
        if places := [i for i, word in enumerate(own) if len(word) == 1 and word in components]:
            component, key = own[places[-1]], frozenset(own[: places[-1]] + own[places[-1] + 1 :])
            if component in latest.get(key, component):
                latest[key] = {}
                families.append((key, latest[key]))
            latest[key][component] = column
    return families


def _rotations(
    words: list[list[str]], families: list[Family]
) -> list[tuple[frozenset[str], list[int], bool]]:
    if labelled := [
        (key, [own[c] for c in "xyzw"], True) for key, own in families if len(own) == 4
    ]:
        return labelled
    numbered = [
        (key, [own[digit] for digit in sorted(own)], False)
        for key, own in _families(words, "01234")
        if key & _ROTATION and "".join(sorted(own)) in ("0123", "1234")
    ]
    angles = [
        i
        for i, own in enumerate(words)
        if {"roll", "pitch", "yaw"} & set(own) and not {"rate", "speed"} & set(own)
    ]
    return numbered or ([(frozenset(), angles, False)] if len(angles) == 3 else [])


def _position(rotation_key: frozenset[str], families: list[Family]) -> list[int]:
    """The vector that is named like the rotation; or else the only one that is named a position."""
    vectors = [(key, own) for key, own in families if own.keys() == set("xyz")]
    alike = [(key, own) for key, own in vectors if key - _POSITION == rotation_key - _ROTATION]
    named = [(key, own) for key, own in vectors if key & _POSITION or not key]
    for candidates in ([pair for pair in alike if pair in named], alike, named):
        if len(candidates) == 1:
            return [candidates[0][1][axis] for axis in "xyz"]
    return []


def _given(option: str, names: list[str]) -> dict[str, int]:
    given = {}
    for pair in filter(str.strip, option.split(",")):
        role, _, column = (part.strip() for part in pair.partition("="))
        if role.lower() not in ROLES:
            raise TrackError(f"{role[:40]!r} is none of {', '.join(ROLES)}", option="columns")
        given[role.lower()] = _column(column, names)
    for roles in (ROLES[1:4], ROLES[4:]):
        if 0 < len(given.keys() & roles) < len(roles):
            raise TrackError(f"name all of {', '.join(roles)}, or none", option="columns")
    if len(set(given.values())) < len(given):
        raise TrackError("one column is named twice", option="columns")
    return given


def _column(spelled: str, names: list[str]) -> int:
    if spelled.isdecimal() and 1 <= int(spelled) <= len(names):
        return int(spelled) - 1
    for column, name in enumerate(names):
        if spelled and spelled.lower() in (name.lower(), _UNIT.sub("", name).strip().lower()):
            return column
    raise TrackError(
        f"there is no column {spelled[:40]!r} among its {len(names)}", option="columns"
    )

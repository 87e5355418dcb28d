"""How a package holds quaternions, vectors and matrices."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .languages import Language
from .probing import Entry, Job, Package

_CLASS_NAMES = {
    "quaternion": r"L?Quat(ernion)?[fd]?|d?quat|quaternion|Rotation|UnitQuaternion",
    "vector": r"L?Vec(tor)?3[fd]?|d?vec3|Vector",
    "matrix": r"L?Mat(rix)?([34]{1,2}|[34]x[34])?[fd]?|d?mat[34](x[34])?",
    "angles": r"Euler",
}
_COMPONENT_NAMES = (
    ("x", "y", "z", "w"),
    ("w", "x", "y", "z"),
    ("real", "i", "j", "k"),
    ("r", "i", "j", "k"),
    ("a", "b", "c", "d"),
    ("q0", "q1", "q2", "q3"),
)
# A constructor that normalizes would hand the functions another input than the one requested.
_NORMALIZING_KEYWORDS = ("normalize", "normalise", "versor")
# Each class multiplies the calls to try.
_MOST_CLASSES = 4
# A unit quaternion and a rotation with no symmetry, since constructors may normalize.
_QUATERNION = [0.1, 0.3, 0.5, 0.65**0.5]
_MATRIX = [0.36, 0.48, -0.8, -0.8, 0.6, 0.0, 0.48, 0.64, 0.6]


class Style(NamedTuple):
    """How the package holds a quaternion: from the numbers q, and back from the value q."""

    # None for plain arrays.
    holder: Entry | None
    wrap: str
    unwrap: str


def classes(entries: list[Entry], kind: str) -> list[Entry]:
    every = [entry for entry in entries if entry.members is not None]
    found = [entry for entry in every if re.fullmatch(_CLASS_NAMES[kind], entry.name)]
    if kind == "quaternion" and not found:
        found = list(filter(_acts_as_a_quaternion, every))
    return found[:_MOST_CLASSES]


def _acts_as_a_quaternion(entry: Entry) -> bool:
    members = set(entry.members or ())
    has_conjugate = any(member.startswith("conj") for member in members)
    return entry.mentions_quaternions and has_conjugate and members >= set("xyzw")


def styles(package: Package, prelude: str, entries: list[Entry]) -> list[Style]:
    """For each class, one that gives back the numbers that went in; then plain arrays."""
    candidates = list(_candidate_styles(package.language, entries))
    round_trips = [re.sub(r"\bq\b", f"({style.wrap})", style.unwrap) for style in candidates]
    verdicts = _give_back(package, prelude, round_trips, "q", _QUATERNION)
    by_class: dict[str, Style] = {}
    for style, works in zip(candidates, verdicts, strict=True):
        if works and style.holder:
            by_class.setdefault(style.holder.path, style)
    return [*by_class.values(), Style(None, package.language.array.format("q"), "_numbers(q)")]


def _candidate_styles(language: Language, entries: list[Entry]) -> Iterator[Style]:
    unwraps = [f"[{', '.join(f'q.{name}' for name in names)}]" for names in _COMPONENT_NAMES]
    unwraps.append("[q[0], q[1], q[2], q[3]]")
    for holder in classes(entries, "quaternion"):
        members, new = holder.members or {}, language.new.format(holder.path)
        wraps = [f"{new}({language.spread.format('q')})", f"{new}(q)"]
        for keyword in holder.signature.parameters or ():
            if language.has_keywords and keyword in _NORMALIZING_KEYWORDS:
                wraps = [f"{wrap[:-1]}, {keyword}=False)" for wrap in wraps] + wraps
        getters = []
        if "from_quat" in members:
            wraps.insert(0, f"{holder.path}.from_quat(q)")
            getters.append("q.as_quat()")
        for names in _COMPONENT_NAMES:
            sign = "=" if language.has_keywords else ": "
            fields = ", ".join(f"{name}{sign}q[{index}]" for index, name in enumerate(names))
            wraps.append(f"{new}({fields})" if language.has_keywords else f"{new}({{{fields}}})")
        for wrap in wraps:
            yield from (Style(holder, wrap, unwrap) for unwrap in (*getters, *unwraps))


def matrix_forms(package: Package, prelude: str, entries: list[Entry]) -> list[str]:
    """For each matrix class, an expression that stores the nine numbers m in their order."""
    language, candidates = package.language, []
    for matrix_class in classes(entries, "matrix"):
        new, members = language.new.format(matrix_class.path), matrix_class.members or {}
        makers = [new]
        if "FromArray" in members:
            makers.append(f"{matrix_class.path}.FromArray")
        makers += [f"{new}().{name}" for name in ("fromArray", "set") if name in members]
        for numbers in ("m", "_padded(m)", "_transposed(m)", "_padded(_transposed(m))"):
            for arguments in (language.spread.format(numbers), numbers):
                candidates += [(matrix_class.path, f"{maker}({arguments})") for maker in makers]
    round_trips = [f"_numbers({form})" for _, form in candidates]
    verdicts = _give_back(package, prelude, round_trips, "m", _MATRIX)
    by_class: dict[str, str] = {}
    for (path, form), works in zip(candidates, verdicts, strict=True):
        if works:
            by_class.setdefault(path, form)
    return list(by_class.values())


def _give_back(
    package: Package, prelude: str, expressions: list[str], name: str, numbers: list[float]
) -> list[bool]:
    if not expressions:
        return []
    jobs = [Job(text, name, text, name, len(numbers)) for text in expressions]
    return [
        bool(rows) and np.allclose(np.array(rows, float), numbers, atol=1e-6)
        for rows, _ in package.run(prelude, {name: [[numbers]] * 2}, jobs)
    ]

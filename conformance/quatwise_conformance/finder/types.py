"""How a package holds quaternions, vectors and matrices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .languages import PYTHON, Language
from .probing import Entry, Job, Package

_CLASS_NAMES = {
    "quaternion": r"(L|Unit|d)?[Qq]uat(ernion)?[fd]?|Rotation(3[dD]?)?|Rot3|SO3",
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
# A member that may give all four.
_COMPONENTS = re.compile(
    r"(as|to|get)?_?(q|quat(ernion)?|wxyz|xyzw|elements|components|coeffs|coord(inate)?s|point"
    r"|array|list|tuple|data|values)",
    re.IGNORECASE,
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
    # If so, it never holds the input that a function such as exp is tried on.
    normalizes: bool = False
    # Whether each array has to be a stack of them, here of one.
    is_stacked: bool = False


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
    round_trips = [
        (style.wrap, re.sub(r"(?<![\w.])q\b", f"({style.wrap})", style.unwrap))
        for style in candidates
    ]
    keeps_unit = _give_back(package, prelude, round_trips, "q", _QUATERNION)
    keeps_length = _give_back(package, prelude, round_trips, "q", [2 * c for c in _QUATERNION])
    by_class: dict[str, Style] = {}
    for style, works, is_exact in zip(candidates, keeps_unit, keeps_length, strict=True):
        if works and style.holder:
            by_class.setdefault(style.holder.path, style._replace(normalizes=not is_exact))
    arrays = [Style(None, package.language.array.format("q"), "_numbers(q)")]
    if package.language is PYTHON:
        arrays.append(Style(None, "_array([q])", "_numbers(q)", is_stacked=True))
    return [*by_class.values(), *arrays]


def _candidate_styles(language: Language, entries: list[Entry]) -> Iterator[Style]:
    for holder in classes(entries, "quaternion"):
        names: list[Sequence[str]] = list(_COMPONENT_NAMES)
        if len(holder.signature.parameters or ()) == 4:
            names.append(holder.signature.parameters or ())
        for wrap in _wraps(language, holder):
            yield from (Style(holder, wrap, unwrap) for unwrap in _unwraps(holder, names))


def _wraps(language: Language, holder: Entry) -> list[str]:
    """An array comes before a tuple, which a class may store and then fail to compute with."""
    new, array = language.new.format(holder.path), language.array.format
    wraps = [f"{new}({text})" for text in (language.spread.format("q"), array("q"), "q")]
    for keyword in holder.signature.parameters or ():
        if language.has_keywords and keyword in _NORMALIZING_KEYWORDS:
            wraps = [f"{wrap[:-1]}, {keyword}=False)" for wrap in wraps] + wraps
    makers = [name for name in holder.members or () if re.fullmatch(r"(?i)from_?quat\w*", name)]
    wraps = [f"{holder.path}.{maker}({array('q')})" for maker in makers] + wraps
    for names in _COMPONENT_NAMES:
        sign = "=" if language.has_keywords else ": "
        fields = ", ".join(f"{name}{sign}q[{index}]" for index, name in enumerate(names))
        wraps.append(f"{new}({fields})" if language.has_keywords else f"{new}({{{fields}}})")
    return [*wraps, f"{new}(q[0], {array('[q[1], q[2], q[3]]')})"]


def _unwraps(holder: Entry, component_names: list[Sequence[str]]) -> Iterator[str]:
    yield from (f"[{', '.join(f'q.{name}' for name in names)}]" for names in component_names)
    yield "[q[0], q[1], q[2], q[3]]"
    for name, signature in (holder.members or {}).items():
        if _COMPONENTS.fullmatch(name):
            yield f"_numbers(q.{name}{'' if signature.kind == 'property' else '()'})"
    yield from ("_numbers([q.real, q.imaginary])", "_numbers([q.scalar, q.vector])")


def matrix_forms(package: Package, prelude: str, entries: list[Entry]) -> dict[str, str]:
    """By the path of each matrix class, an expression that stores the numbers m in their order."""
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
        candidates += [
            (matrix_class.path, f"{new}({rows.format('m')})") for rows in language.nested
        ]
    round_trips = [(form, f"_numbers({form})") for _, form in candidates]
    verdicts = _give_back(package, prelude, round_trips, "m", _MATRIX)
    by_class: dict[str, str] = {}
    for (path, form), works in zip(candidates, verdicts, strict=True):
        if works:
            by_class.setdefault(path, form)
    return by_class


def _give_back(
    package: Package,
    prelude: str,
    round_trips: list[tuple[str, str]],
    name: str,
    numbers: list[float],
) -> list[bool]:
    """Each round trip is the call of a constructor, and the expression that undoes it."""
    jobs = [Job(made, name, text, name, len(numbers)) for made, text in round_trips]
    return [
        rows is not None
        and len(rows[0]) == len(numbers)
        and np.allclose(np.array(rows[0], float), numbers, atol=1e-6)
        for rows, _ in package.run(prelude, {name: [[numbers]] * 2}, jobs)
    ]

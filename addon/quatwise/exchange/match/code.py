"""Write a match as functions, each from a list of numbers to a list, in five languages."""

from __future__ import annotations

import itertools
import math
import re
from dataclasses import dataclass

import numpy as np

from ..._arrays import Array
from ...algebra import compose, rotate
from ..angles import AngleForm
from .alignment import Placement
from .result import Match

# Named values in order, and the expressions to return.
Body = tuple[list[tuple[str, str]], list[str]]


@dataclass(frozen=True)
class Language:
    title: str
    start: str
    assign: str
    give: str
    end: str = ""
    # What comes before sin, cos, atan2 and sqrt.
    maths: str = ""
    preamble: str = ""
    maths_preamble: str = ""
    names: tuple[str, str, str] = ("a_to_b", "b_to_a", "position_to_b")


LANGUAGES = {
    "python": Language(
        "Python",
        "def {name}(v):",
        "{} = {}",
        "return [{}]",
        maths="math.",
        maths_preamble="import math",
    ),
    "csharp": Language(
        "C#",
        "static double[] {name}(double[] v) {{",
        "var {} = {};",
        "return new[] {{ {} }};",
        "}",
        "System.Math.",
        names=("AToB", "BToA", "PositionToB"),
    ),
    "cpp": Language(
        "C++",
        "std::array<double, {gives}> {name}(std::array<double, {takes}> v) {{",
        "const double {} = {};",
        "return {{{}}};",
        "}",
        "std::",
        "#include <array>",
        "#include <cmath>",
    ),
    "javascript": Language(
        "JavaScript",
        "function {name}(v) {{",
        "const {} = {};",
        "return [{}];",
        "}",
        "Math.",
        names=("aToB", "bToA", "positionToB"),
    ),
    "gdscript": Language("GDScript", "func {name}(v):", "var {} = {}", "return [{}]"),
}


def write(found: Match, name: str) -> str:
    language = LANGUAGES[name]
    has_angles = any(side.angles for side in found.sides)
    lines = [language.preamble, language.maths_preamble if has_angles else ""]
    for function, which in zip(language.names, (found, found.reversed()), strict=False):
        lines += _function(
            language, function, _of_a_rotation(which), 3 if which.sides[0].angles else 4
        )
    if found.placement:
        lines += _function(language, language.names[2], _of_a_position(found.placement), 7)
    return "\n".join(filter(None, lines))


def _of_a_rotation(found: Match) -> Body:
    source, target = (side.angles for side in found.sides)
    values, inputs = _from_angles(source) if source else ([], [f"v[{i}]" for i in range(4)])
    results = [_sum(row, inputs) for row in found.matrix]
    if target:
        more, angles = _to_angles(target)
        values, results = [*values, *zip("xyzw", results, strict=True), *more], angles
    elif np.count_nonzero(found.matrix) > 4:
        values, results = (
            [*values, *((f"r{i}", e) for i, e in enumerate(results))],
            [f"r{i}" for i in range(4)],
        )
    return values, results


def _of_a_position(placement: Placement) -> Body:
    """From A's position and then its four numbers."""
    linear = placement.scale * placement.world
    pairs = list(itertools.combinations_with_replacement(range(4), 2))
    units = np.eye(4)

    def arm(stored: Array) -> Array:
        q = placement.body.rotations(stored[None])
        return (stored @ stored) * rotate(q, placement.lever_arm)[0]

    # The turned lever arm is quadratic in the four numbers.
    arms = [
        arm(units[i] + units[j]) - arm(units[i]) - arm(units[j]) if i != j else arm(units[i])
        for i, j in pairs
    ]
    factors = np.column_stack([linear, linear @ np.transpose(arms), placement.translation])
    terms = [*(f"v[{i}]" for i in range(3)), *(f"v[{i + 3}] * v[{j + 3}]" for i, j in pairs), "1.0"]
    sums = [_sum(row, terms).removesuffix(" * 1.0") for row in factors]
    return list(zip("xyz", sums, strict=True)), list("xyz")


def _function(language: Language, name: str, formulas: Body, takes: int) -> list[str]:
    values, results = formulas

    def called(match: re.Match[str]) -> str:
        return language.maths + (match[0].capitalize() if language.title == "C#" else match[0])

    body = [language.assign.format(*value) for value in values] + [
        language.give.format(", ".join(results))
    ]
    body = [re.sub(r"\b(sin|cos|atan2|sqrt)(?=\()", called, line) for line in body]
    start = language.start.format(name=name, takes=takes, gives=len(results))
    if not values:
        return [" ".join(filter(None, (start, *body, language.end)))]
    indent = "\t" if language.title == "GDScript" else "    "
    return [start, *(indent + line for line in body), language.end]


def _sum(factors: Array, terms: list[str]) -> str:
    parts = [
        f"{'-' if factor < 0 else '+'} {'' if abs(factor) == 1 else f'{abs(factor):.9f} * '}{term}"
        for factor, term in zip(np.round(factors, 9).tolist(), terms, strict=True)
        if factor
    ]
    return re.sub("^- ", "-", " ".join(parts).removeprefix("+ "))


def _from_angles(form: AngleForm) -> Body:
    values = []
    for turn, place in enumerate(form.places):
        half = f"v[{place}] * {float(form.factors[place] / 2)!r}"
        values += [(f"s{turn}", f"sin({half})"), (f"c{turn}", f"cos({half})")]
    # Each turn is its cosine times 1 plus its sine times a unit; multiply the three out.
    choices = list(itertools.product("sc", repeat=3))
    units = [{"s": np.eye(4)["xyz".index(axis)], "c": np.eye(4)[3]} for axis in form.sequence]
    products = np.array(
        [compose(*(units[turn][which[turn]] for turn in (2, 1, 0))) for which in choices]
    )
    terms = [
        " * ".join(f"{letter}{turn}" for turn, letter in enumerate(which)) for which in choices
    ]
    values += [(f"q{i}", _sum(column, terms)) for i, column in enumerate(products.T)]
    return values, [f"q{i}" for i in range(4)]


def _to_angles(form: AngleForm) -> Body:
    """From x, y, z and w, by the same half sum and half difference as `to_euler`."""
    first, middle, last = list(form.sequence)
    (third,) = set("xyz") - {first, middle}
    hand = 1 if first + middle in "xyzx" else -1
    if first == last:
        parts, tilt, hand_of_last = ["w", first, middle, f"{hand} * {third}"], 0.0, 1
    else:
        sided = f"{hand} * {third}"
        parts = [f"w - {middle}", f"{sided} + {first}", f"w + {middle}", f"{sided} - {first}"]
        tilt, hand_of_last = math.pi / 2, hand
    values = [*zip("abcd", parts, strict=True), ("total", "atan2(b, a)"), ("apart", "atan2(d, c)")]
    by_turn = [
        "atan2(sin(total - apart), cos(total - apart))",
        f"(2 * atan2(sqrt(c * c + d * d), sqrt(a * a + b * b)) - {tilt!r})",
        "atan2(sin(total + apart), cos(total + apart))",
    ]
    factors = np.array([1, 1, hand_of_last]) / form.factors[list(form.places)]
    values += [(f"t{turn}", f"{by_turn[turn]} * {float(factors[turn])!r}") for turn in range(3)]
    return values, [f"t{turn}" for turn in np.argsort(form.places)]

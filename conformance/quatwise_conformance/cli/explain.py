"""`quatwise explain`: one product, worked out as a teacher would."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

import quatwise

from ..errors import QuatwiseError
from ..reading import fields
from ..reading.document import BadValueError
from ..render.terminal import Item, line, table
from ..render.words import rounded
from ..spec.kinds import QUATERNION
from ..spec.reference import TABLE

_UNITS = (("i", "bold red"), ("j", "bold green"), ("k", "bold blue"), ("", ""))
_SCALAR_FIRST = (3, 0, 1, 2)
_FORMS = '"x 90", "1,1,0 45", "z 1.57rad", "xyzw 0 0 0 1" or "wxyz 1 0 0 0"'
Parts = list[str | tuple[str, str]]


def read_rotation(text: str) -> list[float]:
    words = re.split(r"[\s,]+", re.sub(r"[()\[\]:=]", " ", text.lower()).strip())
    try:
        if words[0] in ("xyzw", "wxyz"):
            q = QUATERNION.read({words[0]: words[1:]})
            if not 1e-100 < max(map(abs, q)) < 1e100:
                raise BadValueError("it is zero, or too small or large to show")
            return q
        if len(words) > 1 and words[-1].isalpha():
            words[-2:] = ["".join(words[-2:])]
        angle = re.fullmatch(r"(.*?)(°|deg|degrees|rad|radians)?", words[-1])
        # Four numbers with the same separator throughout may be a quaternion in either layout.
        if not angle or (len(words), text.count(",")) not in ((2, 0), (2, 1), (4, 2)):
            raise BadValueError("it is neither an axis and angle nor a tagged quaternion")
        unit = "radians" if (angle[2] or "").startswith("rad") else "degrees"
        return fields.turn({"axis": words[0] if len(words) == 2 else words[:3], unit: angle[1]})
    except BadValueError as error:
        raise QuatwiseError(
            f"cannot read the rotation {text!r}: {error}\nWrite it as {_FORMS}."
        ) from None


def explain(q_text: str, p_text: str) -> Iterator[Item]:
    q, p = read_rotation(q_text), read_rotation(p_text)
    qp, pq = quatwise.multiply(q, p), quatwise.multiply(p, q)
    yield line(f"q = {q_text} = ", *_sum(q))
    yield line(f"p = {p_text} = ", *_sum(p))

    yield from _step("1. Multiply out q·p, keeping q's unit on the left of p's")
    yield _grid(lambda a, b: [_number(q[a] * p[b]), " ", _UNITS[a], _UNITS[b]])

    yield from _step("2. Reduce by i² = j² = k² = ijk = −1")
    for name, pairs in (("in order", ("ij", "jk", "ki")), ("reversed", ("ji", "kj", "ik"))):
        rules: Parts = []
        for a, b in (["ijk".index(letter) for letter in pair] for pair in pairs):
            sign, c = _reduced(a, b)
            rules += ["   ", _UNITS[a], _UNITS[b], " = " + ("−" if sign < 0 else " "), _UNITS[c]]
        yield line(name, *rules)
    yield _grid(
        lambda a, b: [_number(q[a] * p[b] * _reduced(a, b)[0]), " ", _UNITS[_reduced(a, b)[1]]]
    )
    yield line("sum: q·p = ", *_sum(qp))

    yield from _step("3. The same, with dot and cross products")
    qv, pv = np.array(q[:3]), np.array(p[:3])
    parts = " + ".join(rounded(v, 4) for v in (q[3] * pv, p[3] * qv, np.cross(qv, pv)))
    *vector, scalar = quatwise.multiply_dot_cross(q, p)
    yield line("vector = q.w p.v + p.w q.v + q.v × p.v")
    yield line(f"       = {parts}")
    yield line(f"       = {rounded(vector, 4)}")
    yield line(f"scalar = q.w p.w − q.v · p.v = {q[3] * p[3]:.4f} − ({qv @ pv:.4f}) = {scalar:.4f}")

    yield from _step("4. Both orders")
    rows = [
        [name, *(rounded(order(r), 4) for r in (qp, pq))]
        for name, order in (("xyzw", tuple), ("wxyz", quatwise.to_wxyz))
    ]
    turned = [quatwise.rotate(quatwise.normalize(r), np.eye(3)) for r in (qp, pq)]
    rows += [
        [f"{axis} goes to", *(rounded(t[i], 4) for t in turned)] for i, axis in enumerate("xyz")
    ]
    yield table(["", "q·p: p first, then q", "p·q: q first, then p"], rows, left=3)
    apart = np.degrees(quatwise.angle_between(qp, pq))
    if apart < 1e-9:
        yield line("Here both orders give the same rotation.")
    else:
        yield line(f"They are {apart:.4g}° apart. The flipped formula, with p.v × q.v, gives p·q.")


def _step(heading: str) -> Iterator[Item]:
    yield line()
    yield line((heading, "bold"))


def _reduced(a: int, b: int) -> tuple[float, int]:
    c = int(np.abs(TABLE[a, b]).argmax())
    return TABLE[a, b, c], c


def _number(value: float) -> tuple[str, str]:
    return f"{round(value, 4) + 0.0:+.4f}", "" if round(value, 4) else "dim"


def _sum(q: Sequence[float]) -> Parts:
    return [part for c in _SCALAR_FIRST for part in (_number(q[c]), _UNITS[c], " ")]


def _grid(cell: Callable[[int, int], Parts]) -> Item:
    rows = [
        [line(f"q.{'xyzw'[a]} ", _UNITS[a]), *(line(*cell(a, b)) for b in _SCALAR_FIRST)]
        for a in _SCALAR_FIRST
    ]
    return table(
        ["", *(f"p.{'xyzw'[b]} {_UNITS[b][0]}".ljust(10) for b in _SCALAR_FIRST)], rows, left=5
    )

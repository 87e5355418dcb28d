"""The ways in which a package's functions might be called for an operation."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..spec.operations import Operation
from . import names
from .languages import Language
from .probing import Entry

_CLASSES = {
    "quaternion": r"L?Quat(ernion)?[fd]?|d?quat|quaternion|Rotation|UnitQuaternion",
    "vector": r"L?Vec(tor)?3[fd]?|d?vec3|Vector",
    "matrix": r"L?Mat(rix)?([34]{1,2}|[34]x[34])?[fd]?|d?mat[34](x[34])?",
    "angles": r"Euler",
}
_PARAMETERS = {"from_axis_angle": ("axis", "radians"), "from_matrix": ("m",), "between": ("a", "b")}
_KEYWORDS = {"from_axis_angle": ("axis", "angle"), "from_matrix": ("matrix",)}


class Style(NamedTuple):
    """How the package holds a quaternion: from the numbers q, and back from the value q."""

    holder: Entry | None
    wrap: str
    unwrap: str


class Call(NamedTuple):
    expression: str
    clarity: int
    # Whether the arguments are in the usual order, and nothing is written in place.
    is_plain: bool


def classes(entries: list[Entry], kind: str) -> list[Entry]:
    fitting = (own for own in entries if own.members is not None)
    return [own for own in fitting if re.fullmatch(_CLASSES[kind], own.name)][:4]


def styles(language: Language, entries: list[Entry]) -> Iterator[Style]:
    spread = language.spread.format("q")
    unwraps = ["[q.x, q.y, q.z, q.w]", "[q.w, q.x, q.y, q.z]", "[q[0], q[1], q[2], q[3]]"]
    for holder in classes(entries, "quaternion"):
        members, new = holder.members or (), language.new.format(holder.path)
        wraps = [f"{holder.path}.{own}(q)" for own in members if own == "from_quat"]
        getters = [f"q.{own}()" for own in members if own == "as_quat"]
        for wrap in (*wraps, f"{new}({spread})", f"{new}(q)"):
            yield from (Style(holder, wrap, unwrap) for unwrap in (*getters, *unwraps))
    yield Style(None, language.array.format("q"), "_numbers(q)")


def parameters(operation: Operation) -> list[str]:
    return list(_PARAMETERS.get(operation.name, operation.arguments))


class Calls:
    def __init__(self, language: Language, entries: list[Entry], style: Style) -> None:
        self.language, self.style = language, style
        self.functions = [
            own
            for own in entries
            if own.members is None and (style.holder or own.mentions_quaternions)
        ]
        self.classes = {kind: classes(entries, kind) if style.holder else [] for kind in _CLASSES}

    def of(self, operation: Operation) -> Iterator[Call]:
        size, name = operation.result.size, operation.name
        is_quaternion = size == 4 and name != "to_axis_angle"
        unpacked = "_components({})" if is_quaternion else "_numbers({})" + "[0]" * (size == 1)
        forms = [
            self._forms(*pair, name)
            for pair in zip(parameters(operation), operation.groups, strict=True)
        ]
        for arguments in itertools.product(*forms):
            for call in self._calls(operation, list(arguments), is_quaternion):
                yield call._replace(expression=unpacked.format(call.expression))

    def _new(self, kind: str, arguments: str = "") -> list[str]:
        return [f"{self.language.new.format(own.path)}({arguments})" for own in self.classes[kind]]

    def _forms(self, name: str, size: int, operation: str) -> list[str]:
        language = self.language
        spread = language.spread.format(name)
        if size == 9:
            padded = f"_padded({name})"
            loaded = [
                f"{owner}.{loader}({padded})"
                for own, new in zip(self.classes["matrix"], self._new("matrix"), strict=True)
                for owner, loader in ((own.path, "FromArray"), (new, "fromArray"))
                if loader in (own.members or ())
            ]
            made = [
                *self._new("matrix", spread),
                *self._new("matrix", language.spread.format(padded)),
            ]
            return [language.nested.format(name), language.array.format(name), *made, *loaded]
        if size == 3:
            more = [spread, *self._new("angles", spread)] if operation == "from_euler" else []
            return [language.array.format(name), *self._new("vector", spread), *more]
        return [f"_quaternion({name})" if size == 4 else name]

    def _targets(self, size: int, is_quaternion: bool) -> list[str]:
        """What a result might be written into."""
        if is_quaternion:
            return ["_quaternion([0, 0, 0, 1])"]
        made = self._new("matrix") if size == 9 else [*self._new("vector"), *self._new("angles")]
        return [self.language.array.format([0] * size), *made] if size > 1 else []

    def _calls(
        self, operation: Operation, arguments: list[str], is_quaternion: bool
    ) -> Iterator[Call]:
        name, sizes, holder = operation.name, operation.groups, self.style.holder
        targets = self._targets(operation.result.size, is_quaternion)
        if self.language.has_operators and holder:
            for sign in names.OPERATORS.get(name, ()):
                yield Call(f" {sign} ".join(arguments), 1 + (name == "multiply"), True)
        if self.language.has_operators and holder and name in _KEYWORDS:
            listed = ", ".join(map("{}={}".format, _KEYWORDS[name], arguments))
            yield Call(f"{holder.path}({listed})", 1, True)
        if name == "to_axis_angle":
            yield from self._axis_and_angle(arguments[0])
        # Arguments of one kind keep their order, since swapping them would change the convention.
        orders = [arguments] + [arguments[::-1]] * (len(set(sizes)) == len(sizes) == 2)
        orders += [arguments[2:] + arguments[:2]] * (len(sizes) == 3)
        if name.endswith("euler"):  # any sequence will do, since the check finds which it is
            orders += [['"xyz"', *arguments], [*arguments, '"xyz"']]
        callees = [(own.path, own.name) for own in self.functions]
        owners = [own for kind in ("vector", "matrix", "angles") for own in self.classes[kind]]
        members = {m for own in owners for m in own.members or () if "quat" in m.lower()}
        if holder:
            members |= set(holder.members or ())
            callees += [(f"{holder.path}.{own}", own) for own in holder.members or ()]
            callees.append((self.language.new.format(holder.path), "quaternion"))
        for order in orders:
            is_plain, listed = order is arguments, ", ".join(order)
            for callee, own in callees:
                if clarity := names.clarity(name, own):
                    yield Call(f"{callee}({listed})", clarity, is_plain)
                    if len(order) == 1 and is_quaternion:
                        yield Call(
                            self.language.written.format(listed, f"{callee}(out)"), clarity, False
                        )
                    for target, places in itertools.product(targets, ("out, {}", "{}, out")):
                        call = f"{callee}({places.format(listed)})"
                        yield Call(self.language.written.format(target, call), clarity, False)
            for member in sorted(members):
                if clarity := names.clarity(name, member):
                    for text, is_direct in self._of_a_member(member, order, targets):
                        yield Call(text, clarity, is_plain and is_direct)

    def _axis_and_angle(self, q: str) -> Iterator[Call]:
        """Many libraries give the two apart."""
        members = (self.style.holder and self.style.holder.members) or ()

        def ways(pattern: str) -> Iterator[str]:
            fits = re.compile(f"(get_?)?{pattern}", re.IGNORECASE).fullmatch
            yield from (f"{own.path}({q})" for own in self.functions if fits(own.name))
            yield from (f"{q}.{own}{call}" for own in filter(fits, members) for call in ("", "()"))

        for axis, angle in itertools.product(
            ways("axis(_?normalized)?"), ways("(angle|radians)(_?rad)?")
        ):
            yield Call(f"[{axis}, {angle}]", 1, True)

    def _of_a_member(
        self, member: str, order: list[str], targets: list[str]
    ) -> Iterator[tuple[str, bool]]:
        first, rest, written = order[0], ", ".join(order[1:]), self.language.written
        if first[0] not in '*."':
            yield f"{first}.{member}({rest})", True
            yield from [(f"{first}.{member}", True)] * (not rest)
            yield written.format(first, f"out.{member}({rest})"), False
            for target in targets:
                yield (
                    written.format(target, f"{first}.{member}({', '.join([*order[1:], 'out'])})"),
                    False,
                )
        for target in targets:
            yield written.format(target, f"out.{member}({', '.join(order)})"), False

"""The ways in which a package's functions might be called for an operation."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..spec.operations import Operation
from ..spec.operations.names import Clarity, clarity
from .languages import Language
from .probing import Entry, Signature
from .signatures import OUT, Argument, asks_for
from .types import Style, classes

_PARAMETERS = {"from_axis_angle": ("axis", "radians"), "from_matrix": ("m",), "between": ("a", "b")}
_CONSTRUCTOR_KEYWORDS: dict[str, list[tuple[str, ...]]] = {
    "from_axis_angle": [("axis", "angle")],
    "from_matrix": [("matrix",), ("dcm",)],
    "from_euler": [("rpy",), ("euler",)],
}
_OPERATORS = {
    "multiply": ("{} * {}", "{} @ {}"),
    "rotate": ("{} * {}", "{} @ {}"),
    "power": ("{} ** {}",),
    "inverse": ("1 / {}", "~{}"),
}
# Any sequence will do, since the check finds which it is.
_SEQUENCE = Argument('"xyz"', 0)


class Call(NamedTuple):
    # As its user would look it up; empty for a constructor or an operator.
    function: str
    expression: str
    clarity: Clarity
    # Whether its signature asks for these arguments, or else they are in the usual order.
    is_as_declared: bool
    # Whether the function belongs to the quaternion's class or module, and so is no namesake.
    is_of_quaternions: bool = False
    # The call before its result is unpacked.
    bare: str = ""


def parameters(operation: Operation) -> list[str]:
    return list(_PARAMETERS.get(operation.name, operation.arguments))


def _listed(arguments: Sequence[Argument]) -> str:
    return ", ".join(argument.text for argument in arguments)


class Calls:
    def __init__(
        self, language: Language, entries: list[Entry], style: Style, matrix_forms: list[str]
    ) -> None:
        self.language, self.holder = language, style.holder
        self.matrix_forms = matrix_forms if style.holder else []
        self.functions = [
            entry
            for entry in entries
            if entry.members is None and (style.holder or entry.mentions_quaternions)
        ]
        self.classes = {
            kind: classes(entries, kind) if style.holder else []
            for kind in ("vector", "matrix", "angles")
        }

    def for_operation(self, operation: Operation) -> Iterator[Call]:
        if _gives_a_quaternion(operation):
            # A method of the class may still return a plain array.
            unpackings = ["_components({})", "_numbers({})"] if self.holder else ["_components({})"]
        elif operation.result.size == 1:
            unpackings = ["_numbers({})[0]"]
        elif operation.name == "to_axis_angle":
            unpackings = ["_numbers({})", "_axis_first(_numbers({}))"]
        else:
            unpackings = ["_numbers({})"]
        pairs = zip(parameters(operation), operation.groups, strict=True)
        forms = [self._forms(name, size, operation) for name, size in pairs]
        for arguments in itertools.product(*forms):
            for call in self._calls(operation, list(arguments)):
                for unpacking in unpackings:
                    unpacked = unpacking.format(call.expression)
                    yield call._replace(expression=unpacked, bare=call.expression)

    def _new(self, kind: str, arguments: str = "") -> list[str]:
        return [f"{self.language.new.format(cls.path)}({arguments})" for cls in self.classes[kind]]

    def _forms(self, name: str, size: int, operation: Operation) -> list[Argument]:
        array, spread = self.language.array.format, self.language.spread.format(name)
        if size == 9:
            plain = [self.language.nested.format(name), array(name), array(f"_padded({name})")]
            return [Argument(text, size) for text in (*plain, *self.matrix_forms)]
        if size != 3:
            return [Argument(f"_quaternion({name})" if size == 4 else name, size)]
        forms = [Argument(text, size) for text in (array(name), *self._new("vector", spread))]
        if operation.name.startswith("from_"):
            forms.append(Argument(spread, size, width=3))
        if operation.name == "from_euler":
            forms += [Argument(text, size) for text in self._new("angles", spread)]
        return forms

    def _targets(self, operation: Operation) -> list[str]:
        """What a result might be written into."""
        size = operation.result.size
        if _gives_a_quaternion(operation):
            return ["_quaternion([0.0, 0.0, 0.0, 1.0])"]
        if size == 1:
            return []
        if size == 9:
            return [self.language.array.format([0.0] * 9), *self._new("matrix")]
        return [self.language.array.format([0.0] * 3), *self._new("vector"), *self._new("angles")]

    def _calls(self, operation: Operation, arguments: list[Argument]) -> Iterator[Call]:
        if self.language.has_keywords and self.holder:
            yield from self._operator_and_constructor_calls(operation, self.holder, arguments)
        if operation.name == "to_axis_angle":
            yield from self._axis_and_angle(arguments[0].text)
        for order in _orders(operation, arguments):
            is_usual = order is arguments
            for path, name, signature, is_ours in self._callees():
                if level := clarity(operation.name, name):
                    forms = self._function_calls(operation, path, signature, order, is_usual)
                    label = name if name != "quaternion" else ""
                    yield from (Call(label, text, level, fits, is_ours) for text, fits in forms)
            for name, signature, is_ours in self._members():
                if level := clarity(operation.name, name):
                    forms = self._member_calls(operation, name, signature, order, is_usual)
                    yield from (Call(name, text, level, fits, is_ours) for text, fits in forms)

    def _callees(self) -> Iterator[tuple[str, str, Signature, bool]]:
        for entry in self.functions:
            is_ours = not self.holder and "quat" in entry.path.lower()
            yield entry.path, entry.name, entry.signature, is_ours
        for holder, name, signature in self._class_members():
            yield f"{holder.path}.{name}", name, signature, holder is self.holder
        if self.holder:
            new = self.language.new.format(self.holder.path)
            yield new, "quaternion", self.holder.signature, True

    def _members(self) -> Iterator[tuple[str, Signature, bool]]:
        for holder, name, signature in self._class_members():
            yield name, signature, holder is self.holder

    def _class_members(self) -> Iterator[tuple[Entry, str, Signature]]:
        """All of the quaternion's, and those of other classes that speak of quaternions."""
        if not self.holder:
            return
        others = [entry for entries in self.classes.values() for entry in entries]
        for holder in (self.holder, *others):
            for name, signature in (holder.members or {}).items():
                if holder is self.holder or "quat" in name.lower():
                    yield holder, name, signature

    def _operator_and_constructor_calls(
        self, operation: Operation, holder: Entry, arguments: list[Argument]
    ) -> Iterator[Call]:
        if any(argument.width > 1 for argument in arguments):
            return
        texts = [argument.text for argument in arguments]
        level = Clarity.CLEAR if operation.name == "multiply" else Clarity.LIKELY
        for template in _OPERATORS.get(operation.name, ()):
            yield Call("", template.format(*texts), level, True)
        for keywords in _CONSTRUCTOR_KEYWORDS.get(operation.name, ()):
            listed = ", ".join(map("{}={}".format, keywords, texts))
            yield Call("", f"{holder.path}({listed})", Clarity.LIKELY, True)
        if operation.name in ("exp", "log"):
            yield Call("", f"np.{operation.name}({texts[0]})", level, True)

    def _axis_and_angle(self, q: str) -> Iterator[Call]:
        """Many libraries give the two apart."""
        members = list(self.holder.members or ()) if self.holder else []

        def ways(pattern: str) -> Iterator[str]:
            fits = re.compile(f"(get_?)?{pattern}", re.IGNORECASE).fullmatch
            yield from (f"{entry.path}({q})" for entry in self.functions if fits(entry.name))
            for member in filter(fits, members):
                yield from (f"{q}.{member}", f"{q}.{member}()")

        angles = list(ways("(angle|radians)(_?rad)?"))
        for axis, angle in itertools.product(ways("axis(_?normalized)?"), angles):
            yield Call("", f"[{axis}, {angle}]", Clarity.LIKELY, True)

    def _function_calls(
        self,
        operation: Operation,
        path: str,
        signature: Signature,
        order: list[Argument],
        is_usual: bool,
    ) -> Iterator[tuple[str, bool]]:
        def fits(arguments: list[Argument]) -> bool:
            return signature.kind == "function" and asks_for(signature, arguments, is_usual)

        yield f"{path}({_listed(order)})", fits(order)
        if len(order) == 1 and _gives_a_quaternion(operation):
            yield self.language.written.format(order[0].text, f"{path}(out)"), False
        for target in self._targets(operation):
            for arguments in ([OUT, *order], [*order, OUT]):
                call = f"{path}({_listed(arguments)})"
                yield self._written(operation, target, call), fits(arguments)

    def _member_calls(
        self,
        operation: Operation,
        member: str,
        signature: Signature,
        order: list[Argument],
        is_usual: bool,
    ) -> Iterator[tuple[str, bool]]:
        def fits(arguments: list[Argument]) -> bool:
            return signature.kind == "method" and asks_for(signature, arguments, is_usual)

        first, *rest = order
        targets, written = self._targets(operation), self.language.written.format
        if first.width == 1 and first.size > 1:
            is_quaternion = first.size == 4
            yield f"{first.text}.{member}({_listed(rest)})", is_quaternion and fits(rest)
            if not rest:
                yield f"{first.text}.{member}", is_quaternion and signature.kind == "property"
            yield written(first.text, f"out.{member}({_listed(rest)})"), False
            for target in targets:
                call = f"{first.text}.{member}({_listed([*rest, OUT])})"
                yield self._written(operation, target, call), is_quaternion and fits([*rest, OUT])
        is_a_setter = operation.name.startswith("from_")
        for target in targets:
            yield written(target, f"out.{member}({_listed(order)})"), is_a_setter and fits(order)
            if is_a_setter:
                yield f"{target}.{member}({_listed(order)})", False

    def _written(self, operation: Operation, target: str, call: str) -> str:
        if operation.name == "to_axis_angle":
            return self.language.written_and_returned.format(target, call)
        return self.language.written.format(target, call)


def _gives_a_quaternion(operation: Operation) -> bool:
    return operation.result.size == 4 and operation.name != "to_axis_angle"


def _orders(operation: Operation, arguments: list[Argument]) -> Iterator[list[Argument]]:
    """Arguments of one kind keep their order, since swapping them would change the convention."""
    yield arguments
    if len(arguments) == 2 and arguments[0].size != arguments[1].size:
        yield arguments[::-1]
    if len(arguments) == 3:
        yield [arguments[2], *arguments[:2]]
    if operation.name.endswith("euler"):
        yield [_SEQUENCE, *arguments]
        yield [*arguments, _SEQUENCE]

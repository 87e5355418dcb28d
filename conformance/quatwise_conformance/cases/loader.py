"""Load a case file into one batch of arrays for each operation."""

from __future__ import annotations

import gc
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import QuatwiseError
from ..reading import document, fields
from ..reading.decoding import decode
from ..reading.document import BadValueError
from ..resources import project_file
from ..spec.operations import OPERATIONS, Arguments, Operation
from ..spec.reference import Array

FORMAT_VERSION = 1
MOST_BYTES = 64 * 2**20


@dataclass(frozen=True, slots=True)
class Case:
    id: str
    description: str
    operation: Operation
    arguments: list[float]
    expected: list[float]
    tolerance: float | None
    line: int


@dataclass(frozen=True)
class Batch:
    """Inputs and expected results for one operation. Generated inputs have no `cases`."""

    operation: Operation
    arguments: Arguments
    expected: Array
    cases: list[Case] | None = None
    # From the random search, whose failures are worth shrinking.
    searched: bool = False

    @classmethod
    def generated(cls, operation: Operation, arguments: Arguments, searched: bool = False) -> Batch:
        return cls(operation, arguments, operation.reference(*arguments), searched=searched)

    def __len__(self) -> int:
        return len(self.expected)

    def take(self, rows: Any) -> Batch:
        indices = np.arange(len(self))[rows]
        cases = None if self.cases is None else [self.cases[i] for i in indices]
        arguments = tuple(values[indices] for values in self.arguments)
        return Batch(self.operation, arguments, self.expected[indices], cases, self.searched)


def load(path: str | Path | None = None) -> list[Case]:
    """Read a case file, by default the bundled one."""
    path = Path(path) if path else project_file("cases.yaml")
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise QuatwiseError(f"{path}: cannot read the case file: {error.strerror}") from None
    if len(data) > MOST_BYTES:
        raise QuatwiseError(f"{path}: larger than the limit of {MOST_BYTES // 2**20} MiB")
    collecting = gc.isenabled()
    gc.disable()  # nothing here is cyclic, and scanning millions of nodes would double the time
    try:
        # Web pages indent with no-break spaces, and old DOS tools end a file with Ctrl-Z.
        return _cases(document.parse(decode(data, str(path)).replace("\xa0", " ").rstrip("\x1a")))
    except BadValueError as error:
        raise QuatwiseError(f"{path}:{error.line or 1}: {error}") from None
    finally:
        if collecting:
            gc.enable()


def batches(cases: list[Case]) -> dict[Operation, Batch]:
    grouped: dict[Operation, list[Case]] = {}
    for case in cases:
        grouped.setdefault(case.operation, []).append(case)
    return {
        operation: Batch(
            operation,
            operation.split(np.array([case.arguments for case in group])),
            np.array([case.expected for case in group]),
            group,
        )
        for operation, group in grouped.items()
    }


def _cases(root: Any) -> list[Case]:
    if not isinstance(root, dict):
        raise BadValueError("a case file starts with 'version: 1' and then 'cases:', a list")
    fields.field(root, "version", _version)
    fields.allow_keys(root, ("version", "cases", "anchors", "$schema"))
    nodes = root.get("cases")
    if not isinstance(nodes, document.Sequence) or not nodes:
        line = fields.line_of(root, "cases")
        raise BadValueError("no cases: 'cases:' must be a list of at least one", line)
    cases: dict[str, Case] = {}
    for node, line in zip(nodes, nodes.lines, strict=True):
        try:
            case = _case(node, line)
        except BadValueError as error:
            raise BadValueError(str(error), error.line or line) from None
        if case.id in cases:
            first = cases[case.id].line
            raise BadValueError(f"the id {case.id!r} is repeated (first on line {first})", line)
        cases[case.id] = case
    return list(cases.values())


def _version(node: Any) -> None:
    if fields.number(node) != FORMAT_VERSION:
        raise BadValueError(f"this Quatwise reads version {FORMAT_VERSION}, not {node}")


def _case(node: Any, line: int) -> Case:
    if not isinstance(node, dict):
        raise BadValueError("a case is a mapping with id, op, its arguments and expect")
    common = ("id", "description", "op", "expect", "tolerance")
    if "op" not in node:  # perhaps it is only misspelled
        fields.allow_keys(node, dict.fromkeys([*common, *_ALL_ARGUMENTS]))
    operation = fields.field(node, "op", _operation)
    fields.allow_keys(node, (*common, *operation.arguments))
    arguments = []
    for name, kind in operation.arguments.items():
        arguments += fields.field(node, name, kind.read_argument)
    return Case(
        fields.field(node, "id", _id),
        fields.field(node, "description", fields.text) if "description" in node else "",
        operation,
        arguments,
        fields.field(node, "expect", operation.result.read),
        fields.field(node, "tolerance", _tolerance) if "tolerance" in node else None,
        line,
    )


_ALL_ARGUMENTS = [name for operation in OPERATIONS.values() for name in operation.arguments]


def _id(node: Any) -> str:
    if not (name := fields.text(node)):
        raise BadValueError("must not be empty")
    return name


def _operation(node: Any) -> Operation:
    name = fields.text(node).lower()
    if name not in OPERATIONS:
        raise BadValueError(fields.unknown("operation", name, OPERATIONS))
    return OPERATIONS[name]


def _tolerance(node: Any) -> float:
    if (tolerance := fields.number(node)) < 0:
        raise BadValueError("must not be negative")
    return tolerance

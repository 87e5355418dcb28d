"""Read and write a baseline file."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import yaml

from ...cases.loader import read_operation
from ...errors import QuatwiseError
from ...reading import document, fields, files
from ...reading.document import BadValueError
from ...report import ONLY_ERRORS
from ...spec.operations import Operation
from .. import expectation

T = TypeVar("T")
# Version 3 is from before small turns counted. Version 2 also lacks operations and seed. Version 1
# also lacks percent_wrong and notes, and has one region for even and uneven scales.
FORMAT_VERSION = 4
# Before version 3, a wrong term of rotate or to_matrix was a cause of its own.
_WRONG_TERM = re.compile(r"([xyz]|element \d): the term ")
# Before version 4, some faults of these were given other causes.
_REWORDED = ("to_axis_angle", "to_rotation_vector", "between", "exp", "log", "look_rotation")
NO_NUMBER = "no number"
_HEADER = """\
# Known faults, for quatwise check --baseline. Written by --write-baseline, which keeps each reason.
# Each request is the worst one found in its region, and is sent again to see what has changed.
"""
_CONVENTION_VALUES = expectation.VALUES | {"normalizes": ("true", "false")}


@dataclass(frozen=True)
class Witness:
    """The worst input of a region, in the implementation's own numbers."""

    region: str
    # None for NaN or an error reply.
    degrees: float | None
    request: list[float]
    # Kept where the fault is everywhere, since only the reply then tells it from another.
    reply: list[float] | None = None
    # Of the fixed inputs in its region.
    percent_wrong: float | None = None

    @property
    def key(self) -> tuple[str, bool]:
        return self.region, self.degrees is not None


@dataclass(frozen=True)
class Entry:
    """The faults of one operation."""

    reason: str = ""
    causes: list[str] = field(default_factory=list)
    witnesses: list[Witness] = field(default_factory=list)
    # Listed only for --fail-on note.
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Baseline:
    # Only what was observed, as lower-case text.
    convention: dict[str, str] = field(default_factory=dict)
    entries: dict[Operation, Entry] = field(default_factory=dict)
    version: int = FORMAT_VERSION
    # Those that the implementation offered.
    operations: frozenset[Operation] = frozenset()
    # Of the random search, if one was run.
    seed: int | None = None


def load(path: str | Path) -> Baseline:
    return files.read(Path(path), "baseline", _baseline)


def load_to_rewrite(path: Path) -> Baseline:
    """A damaged file is refused and not replaced, since its reasons would be lost."""
    try:
        return load(path) if path.is_file() and path.stat().st_size else Baseline()
    except QuatwiseError as error:
        raise QuatwiseError(f"{error}\nOnly a sound baseline is written over.") from None


def as_text(baseline: Baseline) -> str:
    lines = [
        f"version: {FORMAT_VERSION}",
        "convention:" if baseline.convention else "convention: {}",
    ]
    for key, value in sorted(baseline.convention.items()):
        lines.append(f"  {key}: {_quoted(value) if key == 'euler_signs' else value}")
    if baseline.seed is not None:
        lines.append(f"seed: {baseline.seed}")
    names = ", ".join(sorted(operation.name for operation in baseline.operations))
    lines.append(f"operations: [{names}]")
    lines.append("faults:" if baseline.entries else "faults: []")
    for operation in sorted(baseline.entries, key=lambda operation: operation.name):
        entry = baseline.entries[operation]
        lines += [f"  - operation: {operation.name}", f"    reason: {_quoted(entry.reason)}"]
        if entry.causes:
            lines.append("    causes:")
            lines += [f"      - {_quoted(cause)}" for cause in sorted(entry.causes)]
        if entry.notes:
            lines.append("    notes:")
            lines += [f"      - {_quoted(note)}" for note in sorted(entry.notes)]
        if entry.witnesses:
            lines.append("    regions:")
        for witness in sorted(entry.witnesses, key=lambda witness: witness.key):
            degrees = NO_NUMBER if witness.degrees is None else f"{witness.degrees:.3g}"
            lines += [
                # In ASCII, so that no editor's code page can spoil the name.
                f"      - region: {witness.region.replace('±', '+-')}",
                f"        degrees: {degrees}",
                f"        request: {witness.request}",
            ]
            if witness.percent_wrong is not None:
                lines.insert(-1, f"        percent_wrong: {witness.percent_wrong:.3g}")
            if witness.reply:
                lines.append(f"        reply: {witness.reply}")
    return _HEADER + "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=10**9).strip()


def _baseline(root: object) -> Baseline:
    if not isinstance(root, dict):
        raise BadValueError("a baseline starts with 'version:'; write one with --write-baseline")
    version = fields.require_version(root, FORMAT_VERSION)
    fields.allow_keys(root, ("version", "convention", "seed", "operations", "faults"))
    convention = fields.field(root, "convention", _convention)
    entries = fields.field(root, "faults", _entries)
    if version < 3:
        offered = list(entries)
    else:
        offered = fields.field(root, "operations", lambda names: _items(names, read_operation))
    for operation, entry in entries.items():
        causes = [cause for cause in entry.causes if not _is_outdated(cause, operation, version)]
        entries[operation] = replace(entry, causes=causes)
    seed = fields.optional(root, "seed", _seed, None)
    return Baseline(convention, entries, version, frozenset(offered), seed)


def _seed(node: object) -> int:
    if not re.fullmatch(r"-?\d{1,100}", text := fields.text(node)):
        raise BadValueError("expected a whole number")
    return int(text)


def _is_outdated(cause: str, operation: Operation, version: int) -> bool:
    """The reply that such an entry keeps still tells its fault from another."""
    if version < 3 and operation.name in ("rotate", "to_matrix"):
        return bool(_WRONG_TERM.match(cause))
    return version < 4 and operation.name in _REWORDED and not stands_alone(cause)


def stands_alone(cause: str) -> bool:
    """A broken law or a case at fault has no region; other causes explain a region's failures."""
    return cause.startswith(("law ", "case ", "more cases", "degrees in ", "batches", ONLY_ERRORS))


def _convention(node: object) -> dict[str, str]:
    if not isinstance(node, dict):
        raise BadValueError("expected lines such as 'layout: xyzw'")
    fields.allow_keys(node, _CONVENTION_VALUES)
    values = {key: fields.field(node, key, fields.text).lower() for key in node}
    for key, value in values.items():
        if value not in _CONVENTION_VALUES[key]:
            cause = fields.unknown(key, value, _CONVENTION_VALUES[key])
            raise BadValueError(cause, fields.line_of(node, key))
    return values


def _entries(node: object) -> dict[Operation, Entry]:
    entries: dict[Operation, Entry] = {}

    def read(item: object) -> None:
        fields.allow_keys(item, ("operation", "reason", "causes", "notes", "regions"))
        operation = fields.field(item, "operation", read_operation)
        if operation in entries:
            raise BadValueError(f"{operation.name} is listed twice")
        entries[operation] = entry = Entry(
            fields.optional(item, "reason", fields.text, ""),
            fields.optional(item, "causes", lambda causes: _items(causes, fields.text), []),
            fields.optional(item, "regions", lambda regions: _witnesses(regions, operation), []),
            fields.optional(item, "notes", lambda notes: _items(notes, fields.text), []),
        )
        if not (entry.causes or entry.witnesses or entry.notes):
            raise BadValueError(f"{operation.name} has neither 'regions' nor 'causes'")

    _items(node, read)
    return entries


def _witnesses(node: object, operation: Operation) -> list[Witness]:
    def read(item: object) -> Witness:
        fields.allow_keys(item, ("region", "degrees", "percent_wrong", "request", "reply"))
        return Witness(
            fields.field(item, "region", fields.text).replace("+-", "±"),
            fields.field(item, "degrees", _degrees),
            fields.field(item, "request", partial(fields.numbers, count=sum(operation.groups))),
            fields.optional(
                item, "reply", partial(fields.numbers, count=operation.result.size), None
            ),
            fields.optional(item, "percent_wrong", fields.number, None),
        )

    return _items(node, read)


def _degrees(node: object) -> float | None:
    return None if node == NO_NUMBER else fields.number(node)


def _items(node: object, read: Callable[[object], T]) -> list[T]:
    """Read each item of a list. One whose last item was deleted is left with no value at all."""
    if node == "":
        return []
    if not isinstance(node, document.Sequence):
        raise BadValueError("expected a list, each item starting with '- '")
    values = []
    for item, line in zip(node, node.lines, strict=True):
        try:
            values.append(read(item))
        except BadValueError as error:
            raise BadValueError(str(error), error.line or line) from None
    return values

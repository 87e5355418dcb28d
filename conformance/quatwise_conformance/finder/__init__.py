"""Write an adapter for a package, from what its functions are called and what they do."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import QuatwiseError
from ..judge.detect import fitting, probes
from ..spec.convention import Choices
from ..spec.operations import OPERATIONS, Operation
from ..transport.protocol import Replies
from . import calls, probing
from .calls import Call, Style
from .languages import JAVASCRIPT, LANGUAGES, Language
from .probing import Entry, Job

_PROBE = [0.1, 0.3, 0.5, 0.65**0.5]
_MOST_STYLES = 3


class Choice(NamedTuple):
    call: Call
    is_confirmed: bool


@dataclass(frozen=True)
class Adapter:
    text: str
    chosen: dict[str, Choice]


def find(language_name: str, package: str) -> Adapter:
    if not (language := LANGUAGES.get(language_name)):
        raise QuatwiseError(f"--for is for {' and '.join(LANGUAGES)}")
    if not re.fullmatch(r"@?\w[\w./-]*" if language is JAVASCRIPT else r"\w+(\.\w+)*", package):
        raise QuatwiseError(f"--for: {package!r} is not a name that {language_name} can import")
    search = _Search(language, package, probing.inventory(language, package))
    found = search.by_style()
    # Of two that find as much, a class is what the package's users would take.
    style = max(found, key=lambda own: sum(1 + 2 * c.is_confirmed for c in found[own].values()))
    if not found[style]:
        raise QuatwiseError(
            f"found no quaternion maths in {package}; leave out --for, for a starter"
        )
    return Adapter(search.adapter(style, found[style]), found[style])


@dataclass(frozen=True)
class _Search:
    language: Language
    package: str
    entries: list[Entry]

    def _opening(self, used_in: str | None = None) -> str:
        modules = {own.module for own in self.entries if used_in is None or own.path in used_in}
        imports = (self.language.imports.format(own) for own in sorted(modules or {self.package}))
        return "\n".join([*imports, self.language.helpers])

    def _styles(self) -> list[Style]:
        """Those that give back the numbers that went in, one for each class."""
        styles = list(calls.styles(self.language, self.entries))
        jobs = [
            Job("q", re.sub(r"\bq\b", f"({s.wrap})", s.unwrap), [[_PROBE]] * 2, 4) for s in styles
        ]
        results = probing.results(self.language, self.package, self._opening(), jobs)
        working: dict[str | None, Style] = {}
        for style, rows in zip(styles, results, strict=True):
            if rows and np.allclose(np.array(rows[0], float), _PROBE, atol=1e-6):
                working.setdefault(style.holder.path if style.holder else None, style)
        return [*list(working.values())[:-1][:_MOST_STYLES], styles[-1]]

    def _wrappers(self, style: Style, suffix: str = "") -> str:
        pairs = (("_quaternion", style.wrap), ("_components", style.unwrap))
        return "\n".join(
            self.language.function.format(name + suffix, "q", text) for name, text in pairs
        )

    def by_style(self) -> dict[Style, dict[str, Choice]]:
        styles = self._styles()
        tried, jobs = [], []
        for number, style in enumerate(styles):
            possible = calls.Calls(self.language, self.entries, style)
            for operation in OPERATIONS.values():
                inputs, parameters = _inputs(operation), ", ".join(calls.parameters(operation))
                for call in possible.of(operation):
                    text = re.sub(
                        r"\b_(quaternion|components)\(", rf"_\g<1>{number}(", call.expression
                    )
                    tried.append((number, operation, call))
                    jobs.append(Job(parameters, text, inputs, operation.result.size))
        wrappers = (self._wrappers(style, str(number)) for number, style in enumerate(styles))
        prelude = "\n".join([self._opening(), *wrappers])
        results = probing.results(self.language, self.package, prelude, jobs)
        answered: list[dict[Operation, list[tuple[Call, Replies]]]] = [{} for _ in styles]
        for (number, operation, call), rows in zip(tried, results, strict=True):
            if rows:
                answered[number].setdefault(operation, []).append((call, _replies(operation, rows)))
        return dict(zip(styles, map(_chosen, answered), strict=True))

    def adapter(self, style: Style, chosen: dict[str, Choice]) -> str:
        language, parts = self.language, [self._wrappers(style)]
        for name, (call, is_confirmed) in chosen.items():
            if not is_confirmed:
                doubt = (
                    "Chosen by its name alone: it gives other results than any known convention."
                )
                parts.append(f"{language.comment} {doubt}")
            parameters = ", ".join(calls.parameters(OPERATIONS[name]))
            parts.append(language.operation.format(name, parameters, call.expression))
        body = "\n".join(parts)
        sizes = json.dumps({name: list(OPERATIONS[name].groups) for name in chosen})
        title = (
            f"{language.comment} A Quatwise adapter for {self.package}. It only calls and unpacks."
        )
        text = "\n".join(
            [title, self._opening(body), body, language.ending.replace("SIZES", sizes)]
        )
        return text.rstrip() + "\n"


def _inputs(operation: Operation) -> list[list[Any]]:
    groups = np.split(probes.ordinary(operation), np.cumsum(operation.groups)[:-1], axis=1)
    columns = [(own if own.shape[1] > 1 else own[:, 0]).tolist() for own in groups]
    return [list(row) for row in zip(*columns, strict=True)]


def _replies(operation: Operation, rows: list[list[float]]) -> Replies:
    size = operation.result.size
    return Replies.of(np.array([row if len(row) == size else [None] * size for row in rows], float))


def _rank(option: tuple[Call, Replies]) -> tuple[int, bool, int]:
    call, _ = option
    return -call.clarity, not call.is_plain, len(call.expression)


def _chosen(answered: dict[Operation, list[tuple[Call, Replies]]]) -> dict[str, Choice]:
    """In the order of the operations, so that the product has shown the layout to the others."""
    chosen: dict[str, Choice] = {}
    observed: Choices = {}
    for operation, options in answered.items():
        options.sort(key=_rank)
        distinct = {
            replies.rows.round(4).tobytes(): (call, replies) for call, replies in reversed(options)
        }
        ranked = sorted(distinct.values(), key=_rank)
        with np.errstate(all="ignore"):
            fits = [
                (call, fitting.recognise(operation, replies, observed)) for call, replies in ranked
            ]
        usable = [
            (call, fit)
            for call, fit in fits
            if fit
            and fit.angle_unit == "radians"
            and all(
                getattr(fit, key) == value
                for key, value in observed.items()
                if key in operation.choices
            )
        ]
        clear = [call for call, fit in fits if call.clarity == 2 and call.is_plain and not fit]
        # A right function under a vague name must not hide a wrong one under the clear name.
        if usable and (not clear or usable[0][0].clarity == 2):
            call, fit = usable[0]
            chosen[operation.name] = Choice(call, True)
            for key in {"layout", "matrix_order", "euler"} & set(operation.choices):
                observed.setdefault(key, getattr(fit, key))
        elif clear:
            chosen[operation.name] = Choice(clear[0], False)
    return chosen

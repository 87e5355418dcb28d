"""Lists a package's names, or tries expressions on it. Its argument is a scratch folder."""

from __future__ import annotations

import contextlib
import importlib
import inspect
import json
import os
import pkgutil
import re
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

_MATHS = re.compile(r"quat|rot|transform|euler|angle|math|core|spatial|algebra|vector|matri|geom")


def _modules(name: str, depth: int = 2) -> Iterator[tuple[str, ModuleType]]:
    module = importlib.import_module(name)
    yield name, module
    for found in pkgutil.iter_modules(getattr(module, "__path__", ()) if depth else ()):
        is_likely = _MATHS.search(found.name) or found.name in name
        if is_likely and not re.search("^_|test|plot|visual", found.name):
            with contextlib.suppress(Exception):
                yield from _modules(f"{name}.{found.name}", depth - 1)


def _signature(kind: str, member: Any) -> tuple[str, list[str] | None, int]:
    try:
        parameters = list(inspect.signature(member).parameters.values())
    except (TypeError, ValueError):
        return kind, None, 0
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return kind, None, 0
    named = [parameter for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD]
    if kind == "method":
        named = named[1:]
    required = sum(parameter.default is parameter.empty for parameter in named)
    return kind, [parameter.name for parameter in named], required


def _members(holder: type) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name in dir(holder):
        if name.startswith("_"):
            continue
        member = getattr(holder, name, None)
        if isinstance(inspect.getattr_static(holder, name, None), (staticmethod, classmethod)):
            members[name] = _signature("function", member)
        elif callable(member):
            members[name] = _signature("method", member)
        else:
            members[name] = ("property", [], 0)
    return members


def _inventory(package: str) -> list[dict[str, Any]]:
    entries, seen = [], set()
    for path, module in _modules(package):
        for name, member in sorted(vars(module).items()):
            if name.startswith("_") or not callable(member) or (name, id(member)) in seen:
                continue
            seen.add((name, id(member)))
            words = f"{path} {name} {module.__doc__} {member.__doc__}".lower()
            entries.append({
                "module": path,
                "path": f"{path}.{name}",
                "name": name,
                "signature": _signature("function", member),
                "members": _members(member) if inspect.isclass(member) else None,
                "mentions_quaternions": "quat" in words,
            })  # fmt: skip
    return entries


def _call(function: Any, arguments: list[Any]) -> Any:
    return function(*(tuple(value) if isinstance(value, list) else value for value in arguments))


def _rows(job: dict[str, Any], function: Any) -> list[list[float]] | None:
    rows = []
    for arguments in job["inputs"]:
        try:
            result = _call(function, arguments)
            rows.append(list(map(float, result)) if job["size"] > 1 else [float(result)])
        except Exception:
            rows.append([])
        if len(rows) == 2 and all(len(row) != job["size"] for row in rows):
            return None
    return rows


def _error(job: dict[str, Any], function: Any) -> str:
    message = ""
    for arguments in job["inputs"][:2]:
        try:
            _call(function, arguments)
        except Exception as error:
            message = f"{type(error).__name__}: {error}"
        else:
            return ""
    return message


def _result(job: dict[str, Any], names: dict[str, Any]) -> tuple[list[list[float]] | None, str]:
    head = f"lambda {job['parameters']}: "
    rows = _rows(job, eval(head + job["expression"], names))
    if rows or not job["bare_call"]:
        return rows, ""
    return None, _error(job, eval(head + job["bare_call"], names))


def main() -> None:
    sys.path[0], sys.dont_write_bytecode = os.getcwd(), True
    os.chdir(sys.argv[1])
    request = json.loads(Path("request.json").read_text("utf-8"))
    warnings.simplefilter("ignore")
    answer: object
    if "jobs" in request:
        names: dict[str, Any] = {}
        exec(request["prelude"], names)
        answer = [_result(job, names) for job in request["jobs"]]
    else:
        answer = _inventory(request["package"])
    Path("answer.json").write_text(json.dumps(answer), "utf-8")


if __name__ == "__main__":
    main()

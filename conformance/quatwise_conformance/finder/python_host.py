"""Lists a package's names, or tries expressions on it. It runs as a script, in a scratch folder."""

from __future__ import annotations

import contextlib
import importlib
import inspect
import json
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


def _inventory(package: str) -> list[dict[str, Any]]:
    entries, seen = [], set()
    for path, module in _modules(package):
        for name, member in sorted(vars(module).items()):
            if name.startswith("_") or not callable(member) or (name, id(member)) in seen:
                continue
            seen.add((name, id(member)))
            words = f"{path} {name} {module.__doc__} {member.__doc__}".lower()
            entry = {"module": path, "path": f"{path}.{name}", "name": name}
            members = (
                [own for own in dir(member) if own[0] != "_"] if inspect.isclass(member) else None
            )
            entries.append(entry | {"members": members, "mentionsQuaternions": "quat" in words})
    return entries


def _results(job: dict[str, Any], names: dict[str, Any]) -> list[list[float]] | None:
    function, rows = eval(f"lambda {job['parameters']}: {job['expression']}", names), []
    for arguments in job["inputs"]:
        try:
            result = function(*(tuple(own) if isinstance(own, list) else own for own in arguments))
            rows.append([float(n) for n in result] if job["size"] > 1 else [float(result)])
        except Exception:
            rows.append([])
        if len(rows) == 2 and all(len(row) != job["size"] for row in rows):
            return None
    return rows


def main() -> None:
    request = json.loads(Path("request.json").read_text("utf-8"))
    sys.path[0], sys.dont_write_bytecode = request["folder"], True
    warnings.simplefilter("ignore")
    answer: object
    if "jobs" in request:
        names: dict[str, Any] = {}
        exec(request["prelude"], names)
        answer = [_results(job, names) for job in request["jobs"]]
    else:
        answer = _inventory(request["package"])
    Path("answer.json").write_text(json.dumps(answer), "utf-8")


if __name__ == "__main__":
    main()

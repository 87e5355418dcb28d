"""Lists a package's names, or tries expressions on it. Its argument is a scratch folder.

Each step is logged before it is taken, so that the log names the one that hangs or crashes.
"""

from __future__ import annotations

import faulthandler
import importlib
import inspect
import json
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

_MATHS = re.compile(r"quat|rot|transform|euler|angle|math|core|spatial|algebra|vector|matri|geom")
# Not the letters inside "equation" or "adequate".
_QUATERNIONS = re.compile(r"quat(?!ion|or|e\b|el|ed|es|ing)|so_?3(?!\d)|slerp", re.IGNORECASE)
# Importing a script would run it.
_NO_LIBRARY = re.compile(
    r"^_|test|plot|visual|example|demo|bench|script|^(cli|setup|main|docs?)$", re.IGNORECASE
)
# A copy of the library for one of these takes minutes to try. Its user can name it to --for.
_FRAMEWORKS = re.compile(r"jax|torch|tensorflow")
_OPERATORS = ("__mul__", "__matmul__", "__pow__", "__invert__", "__rtruediv__")
# A module may import a large framework, so it gets this many times as long as a call.
_IMPORT_PATIENCE = 3


class _Log:
    def __init__(self, file: TextIO, seconds: float) -> None:
        self.file, self.seconds = file, seconds

    def write(self, kind: str, value: object = None) -> None:
        print(json.dumps([kind, value]), file=self.file, flush=True)

    def restart_clock(self, patience: int = 1) -> None:
        """Unlike a signal or a Python thread, this also ends a loop in compiled code."""
        faulthandler.dump_traceback_later(patience * self.seconds, exit=True, file=2)


def _message(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _submodules(package: ModuleType, name: str) -> list[str]:
    """Those that may hold quaternion maths, with their parents. The files tell, unimported."""
    found = set()
    for folder in getattr(package, "__path__", ()):
        for file in Path(folder).rglob("*"):
            stem = file.name.split(".")[0]
            parts = [*file.relative_to(folder).parts[:-1], *[stem] * (stem != "__init__")]
            is_public = all(part.isidentifier() and not _NO_LIBRARY.search(part) for part in parts)
            if not parts or not is_public or _FRAMEWORKS.search(str(parts)) or not file.is_file():
                continue
            if file.suffix == ".py":
                is_likely = bool(_QUATERNIONS.search(f"{parts} {file.read_text('latin-1')}"))
            else:
                is_likely = file.suffix in (".so", ".pyd")
                is_likely &= bool(_QUATERNIONS.search(stem) or _MATHS.search(stem)) or stem in name
            if is_likely:
                found |= {".".join([name, *parts[: end + 1]]) for end in range(len(parts))}
    return sorted(found, key=lambda path: (path.count("."), path))


def _modules(name: str, skip: list[str], log: _Log) -> Iterator[tuple[str, ModuleType]]:
    package = importlib.import_module(name)
    yield name, package
    for path in _submodules(package, name):
        if any(f"{path}.".startswith(f"{skipped}.") for skipped in skip):
            continue
        log.write("begin", path)
        log.restart_clock(_IMPORT_PATIENCE)
        try:
            module = importlib.import_module(path)
        except BaseException as error:
            log.write("answer", {"name": path, "error": _message(error)})
            skip.append(path)
        else:
            yield path, module


def _signature(kind: str, member: Any) -> tuple[str, list[str] | None, int]:
    try:
        parameters = list(inspect.signature(member).parameters.values())
    except Exception:
        return kind, None, 0
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return kind, None, 0
    named = [parameter for parameter in parameters if parameter.kind < parameter.KEYWORD_ONLY]
    if kind == "method":
        named = named[1:]
    required = sum(parameter.default is parameter.empty for parameter in named)
    return kind, [parameter.name for parameter in named], required


def _is_static(name: str, member: Any) -> bool:
    """A function that takes no `self` works as a static method without being declared one."""
    if inspect.isfunction(member) and name not in _OPERATORS:
        parameters = _signature("function", member)[1]
        return parameters is not None and parameters[:1] != ["self"]
    return isinstance(member, (staticmethod, classmethod))


def _members(holder: type) -> dict[str, Any]:
    """Without what it inherits from an array or a tuple, such as a product number by number."""
    members: dict[str, Any] = {}
    for base in reversed(holder.__mro__):
        if base is not holder and base.__module__ in ("builtins", "numpy"):
            continue
        for name, member in vars(base).items():
            if not name.isidentifier() or (name.startswith("_") and name not in _OPERATORS):
                continue
            if _is_static(name, member):
                members[name] = _signature("function", getattr(holder, name))
            elif callable(member):
                members[name] = _signature("method", member)
            else:
                members[name] = ("property", [], 0)
    return dict(sorted(members.items()))


def _entry(package: str, module: str, path: str, member: Any, module_text: str) -> dict[str, Any]:
    try:
        own_text = f"{path} {member.__doc__}"
    except Exception:  # some decorators work out the text, and fail
        own_text = path
    return {
        "module": module,
        "path": path,
        "name": path.rpartition(".")[2],
        "label": path.removeprefix(f"{package}."),
        "signature": _signature("function", member),
        "members": _members(member) if inspect.isclass(member) else None,
        "mentions_quaternions": bool(_QUATERNIONS.search(f"{own_text} {module_text}")),
    }


def _is_borrowed(package: str, name: str, member: Any) -> bool:
    """Whether it is another library's. numpy-quaternion adds its own class to NumPy."""
    if str(getattr(member, "__module__", "")).startswith("scipy."):
        return package.split(".")[0] != "scipy"
    peers = [vars(sys.modules[peer]) for peer in ("math", "numpy") if peer in sys.modules]
    return not inspect.isclass(member) and any(peer.get(name) is member for peer in peers)


def _is_an_alias(name: str, member: Any, module: ModuleType) -> bool:
    own_name = member.__name__ if inspect.isclass(member) else name
    return own_name != name and own_name[0] != "_" and vars(module).get(own_name) is member


def _is_hidden(module: ModuleType) -> bool:
    """Whether it is private, or made by compiled code, so that no public file leads to it."""
    return "._" in f".{module.__name__}" or "__file__" not in vars(module)


def _names(path: str, module: ModuleType, depth: int = 2) -> Iterator[tuple[str, Any, ModuleType]]:
    """With those of the hidden modules that it offers."""
    for name, member in sorted(vars(module).items()):
        if name.startswith("_") or not name.isidentifier():
            continue
        if type(member) is not ModuleType:
            yield f"{path}.{name}", member, module
        elif depth and _QUATERNIONS.search(name) and _is_hidden(member):
            yield from _names(f"{path}.{name}", member, depth - 1)


def _list(package: str, skip: list[str], log: _Log) -> None:
    seen = set()
    for imported, module in _modules(package, skip, log):
        for path, member, owner in _names(imported, module):
            name = path.rpartition(".")[2]
            if path in skip or not callable(member) or (name, id(member)) in seen:
                continue
            seen.add((name, id(member)))
            log.write("begin", path)
            log.restart_clock()
            try:
                if not _is_borrowed(package, name, member) and not _is_an_alias(
                    name, member, owner
                ):
                    module_text = f"{owner.__doc__} {'slerp' * ('slerp' in vars(owner))}"
                    log.write("answer", _entry(package, imported, path, member, module_text))
            except BaseException as error:
                log.write("answer", {"name": path, "error": _message(error)})


def _call(function: Any, arguments: list[Any], log: _Log) -> Any:
    log.restart_clock()
    return function(*(tuple(value) if isinstance(value, list) else value for value in arguments))


def _rows(function: Any, inputs: list[Any], size: int, log: _Log) -> list[list[float]]:
    rows = []
    for arguments in inputs:
        try:
            result = _call(function, arguments, log)
            rows.append(list(map(float, result)) if size > 1 else [float(result)])
        except BaseException:
            rows.append([])
    return rows


def _error(function: Any, inputs: list[Any], log: _Log) -> str:
    message = ""
    for arguments in inputs[:2]:
        try:
            _call(function, arguments, log)
        except BaseException as error:
            *_, (frame, _) = traceback.walk_tb(error.__traceback__)
            if isinstance(error, TypeError) and frame.f_code.co_filename == "<string>":
                return ""  # the call was refused, so the function never ran
            message = _message(error)
        else:
            return ""
    return message


def _try(request: dict[str, Any], log: _Log) -> None:
    names: dict[str, Any] = {}
    exec(request["prelude"], names)
    known: dict[str, list[list[float]]] = {}
    for job in request["jobs"]:
        log.write("begin", job["function"])
        head, inputs = f"lambda {job['parameters']}: ", request["inputs"][job["inputs"]]
        function, size = eval(head + job["expression"], names), job["size"]
        first = _rows(function, inputs[:2], size, log)
        if any(len(row) == size for row in first):
            # A function may be slow, and most ways to call it give the same results.
            key = repr([job["function"], job["inputs"], first])
            if key not in known:
                known[key] = first + _rows(function, inputs[2:], size, log)
            log.write("answer", [known[key], ""])
        elif job["bare_call"]:
            log.write("answer", [None, _error(eval(head + job["bare_call"], names), inputs, log)])
        else:
            log.write("answer", [None, ""])


def main() -> None:
    sys.path[0], sys.dont_write_bytecode = os.getcwd(), True
    os.chdir(sys.argv[1])
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    request = json.loads(Path("request.json").read_text("utf-8"))
    warnings.simplefilter("ignore")
    with open("log.jsonl", "w", encoding="utf-8") as file:
        log = _Log(file, request["seconds"])
        if "jobs" in request:
            _try(request, log)
        else:
            _list(request["package"], request["skip"], log)
        log.write("end")
    os._exit(0)  # a thread that the package started would keep Python from ending


if __name__ == "__main__":
    main()

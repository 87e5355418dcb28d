"""Ask a package questions, in a process and a folder of its own, with a time limit."""

from __future__ import annotations

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import QuatwiseError
from ..transport import process
from .languages import JAVASCRIPT, Language

SECONDS = 30


class Entry(NamedTuple):
    """A function, or with `members` a class."""

    module: str
    path: str
    name: str
    members: tuple[str, ...] | None
    mentions_quaternions: bool


class Job(NamedTuple):
    parameters: str
    expression: str
    inputs: list[list[Any]]
    size: int


def inventory(language: Language, package: str) -> list[Entry]:
    entries = (Entry(*entry.values()) for entry in _ask(language, package, {}))
    return [
        own if own.members is None else own._replace(members=tuple(own.members)) for own in entries
    ]


def results(language: Language, package: str, prelude: str, jobs: list[Job]) -> list[Any]:
    """For each job, a row for each input, or None if it cannot be called so."""
    return _ask(language, package, {"prelude": prelude, "jobs": [job._asdict() for job in jobs]})


def _ask(language: Language, package: str, request: dict[str, Any]) -> Any:
    here = Path.cwd()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        host = shutil.copy(Path(__file__).with_name(language.host), folder)
        (folder / "request.json").write_text(
            json.dumps(request | {"package": package, "folder": str(here)}), "utf-8"
        )
        if language is JAVASCRIPT:
            places = (own / "node_modules" for own in (here, *here.parents))
            if not (installed := next((own for own in places if (own / package).exists()), None)):
                raise QuatwiseError(f"{package} is not installed here: npm install {package}")
            (folder / "node_modules").symlink_to(installed, target_is_directory=True)
        program = "node" if language is JAVASCRIPT else sys.executable
        outcome = process.run([program, str(host)], b"", SECONDS, 2**24, folder)
        if not (folder / "answer.json").exists():
            errors = re.findall(r"(?m)^\w*Error\b.*", outcome.stderr_tail.decode(errors="replace"))
            cause = errors[-1] if errors else f"it crashed, or took over {SECONDS} seconds"
            raise QuatwiseError(f"cannot look into {package}: {cause}")
        return json.loads((folder / "answer.json").read_text("utf-8"))

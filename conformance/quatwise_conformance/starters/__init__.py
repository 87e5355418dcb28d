"""Starter adapters for `quatwise init`."""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from pathlib import Path

from ..errors import QuatwiseError
from ..reading.fields import unknown


@dataclass(frozen=True)
class Starter:
    template: str
    # The commands that build and check it; {file} and {stem} are filled in.
    commands: tuple[str, ...]


_RUN_BUILT = "quatwise check --cmd './{stem}'"
STARTERS = {
    "python": Starter("adapter.py", ("quatwise check --python {file}",)),
    "javascript": Starter("adapter.mjs", ("quatwise check --cmd 'node {file}'",)),
    "c": Starter("adapter.c", ("cc {file} -o {stem}", _RUN_BUILT)),
    "cpp": Starter("adapter.cpp", ("c++ {file} -o {stem}", _RUN_BUILT)),
    "rust": Starter("adapter.rs", ("rustc {file} -o {stem}", _RUN_BUILT)),
    "csharp": Starter("Adapter.cs", ("mcs {file}", "quatwise check --cmd 'mono {stem}.exe'")),
    "gdscript": Starter(
        "adapter.gd", ("quatwise check --cmd 'godot3-server -s {file} {{requests}}'",)
    ),
    "gdscript4": Starter(
        "adapter4.gd", ("quatwise check --cmd 'godot --headless -s {file} -- {{requests}}'",)
    ),
}
_ALIASES = {"c++": "cpp", "c#": "csharp", "cs": "csharp", "js": "javascript", "py": "python"}


def write(language: str, output: Path | None) -> tuple[Path, list[str]]:
    """Write the starter, never over a file. Returns its path and the commands to run next."""
    starter = STARTERS.get(_ALIASES.get(language.lower(), language.lower()))
    if not starter:
        raise QuatwiseError(unknown("language", language, STARTERS))
    path = output or Path(starter.template)
    try:
        with path.open("xb") as file:
            file.write((Path(__file__).parent / starter.template).read_bytes())
    except OSError as error:
        raise QuatwiseError(
            f"cannot write {path}: {error.strerror}; choose another --output"
        ) from None
    names = {"file": shlex.quote(path.name), "stem": shlex.quote(path.stem)}
    commands = [command.format(**names) for command in starter.commands]
    return path, commands if path.parent == Path() else [
        f"cd {shlex.quote(str(path.parent))}",
        *commands,
    ]

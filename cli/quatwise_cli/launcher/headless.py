"""Run the add-on's character job in a Blender with no window and none of the user's settings."""

from __future__ import annotations

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import quatwise
from quatwise.exchange import inputs, saving
from quatwise_conformance.adapters.find_blender import WITHOUT_A_WINDOW, find_blender
from quatwise_conformance.errors import QuatwiseError

_SCRIPT = Path(__file__).with_name("character_host.py")
_STEP = "@quatwise step"
_LINES_SHOWN = 8


def _command(blender: str | None) -> list[str]:
    program = find_blender(blender)
    if not blender and importlib.util.find_spec("bpy"):
        return [sys.executable, str(_SCRIPT)]
    if not program:
        raise QuatwiseError("Blender was not found. Install it, or name it with --blender PATH")
    return [program, *WITHOUT_A_WINDOW, "--python", str(_SCRIPT)]


def run_character_job(
    job: dict[str, Any], blender: str | None, progress: Callable[[int], None]
) -> dict[str, Any]:
    command = _command(blender)
    output = Path(job["output"])
    inputs.add(command[0])
    saving.check([saving.File(output)])
    with tempfile.TemporaryDirectory(prefix="quatwise-") as name:
        folder = Path(name)
        draft, request, answer = folder / output.name, folder / "job.json", folder / "answer.json"
        job = job | {"output": str(draft), "add_on": quatwise.__file__, "answer": str(answer)}
        request.write_text(json.dumps(job), "utf-8")
        environment = os.environ | {"BLENDER_USER_RESOURCES": str(folder / "user")}
        last_lines = _run([*command, "--", str(request)], environment, progress)
        if not answer.exists():
            raise QuatwiseError("\n".join(["Blender stopped before it was done:", *last_lines]))
        result = json.loads(answer.read_text("utf-8"))
        if "refusal" in result:
            raise QuatwiseError(result["refusal"])
        saving.save(saving.File(output, [draft.read_bytes()]))
    return result


def _run(
    command: list[str], environment: dict[str, str], progress: Callable[[int], None]
) -> list[str]:
    try:
        process = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise QuatwiseError(f"cannot run {command[0]}: {error.strerror}") from None
    last_lines: deque[str] = deque(maxlen=_LINES_SHOWN)
    steps = 0
    with process:
        try:
            for line in process.stdout or ():
                if _STEP in line:
                    steps += 1
                    progress(steps)
                elif line.strip():
                    last_lines.append(line.rstrip())
        except BaseException:
            process.kill()
            raise
    return list(last_lines)

"""Run the command and the runner from tests, and find the tools that tests need."""

import functools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from quatwise_conformance.judge.plan import Plan
from quatwise_conformance.judge.runner import run
from quatwise_conformance.transport.implementation import Functions

ROOT = Path(__file__).parents[2]
QUATWISE = [sys.executable, "-m", "quatwise_conformance"]
_plan = functools.cache(Plan.of)


def quatwise(*arguments, **options):
    command = [*QUATWISE, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)
    assert "Traceback" not in result.stderr
    return result


def report(*arguments, **options):
    result = quatwise("check", *arguments, "--format", "json", **options)
    assert result.stdout, result.stderr
    parsed = json.loads(result.stdout)
    assert result.returncode == (parsed["verdict"] != "conforms")
    return parsed


def check(functions, **options):
    """As quatwise_conformance.check, without reading the cases again each time."""
    return run(Functions(functions), _plan(**options))


def notes(result):
    return " | ".join(finding.message for finding in result.findings if finding.severity == "note")


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def outside_the_venv(**more):
    """Debian's Blender takes its Python from PATH, so ours must not come first."""
    return os.environ | {"PATH": os.defpath} | {name: str(value) for name, value in more.items()}

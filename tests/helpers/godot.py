"""Find Godot 4 for the tests, and run GDScript in it."""

import json
import os

import pytest

from quatwise_conformance.adapters.find_godot import find_godot
from support import ROOT, finish, not_quick

UNPACKED = ROOT / ".godot4" / "godot"


def find():
    """The one that `make godot4` unpacks, or else the user's own, or None."""
    return str(UNPACKED) if UNPACKED.exists() else find_godot(4)


def program():
    not_quick("Godot 4")
    return find() or pytest.skip("needs Godot 4: make godot4")


def environment(folder):
    """Godot writes its settings and logs under the home folder, so this gives it another."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    return kept | {"HOME": str(folder)}


def run(folder, *arguments):
    """Run it without a window in a project's folder, which is made a project if it is none."""
    (folder / "project.godot").touch()
    command = [program(), "--headless", "--path", folder, *arguments]
    return finish(command, timeout=120, env=environment(folder))


def evaluate(folder, expressions, functions=""):
    """The value of each GDScript expression, by way of JSON. They may call those functions."""
    (folder / "evaluate.gd").write_text(
        f"extends SceneTree\n{functions}\nfunc _init():\n"
        f"\tprint('values ', JSON.stringify([{', '.join(expressions)}], '', true, true))\n"
        "\tquit()\n"
    )
    output = run(folder, "-s", "evaluate.gd").stdout
    assert "\nvalues " in output, output
    values = json.loads(output.partition("\nvalues ")[2].splitlines()[0])
    return dict(zip(expressions, values, strict=True))

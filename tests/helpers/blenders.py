"""Start real Blenders with the built zip and the pytest that runs these tests."""

import importlib.util
import os
from pathlib import Path

import pytest

from support import ROOT, finish, not_quick, outside_the_venv, program, quatwise

INSIDE = ROOT / "tests" / "blender"
# pytest and what it imports, all pure Python.
_LENT = (
    "pytest _pytest py pluggy iniconfig packaging pygments exceptiongroup tomli typing_extensions"
)


class Blenders:
    def __init__(self, folder):
        self.folder, self.archive = folder, folder / "quatwise.zip"
        assert quatwise("build-addon", "--output", self.archive).returncode == 0
        for name in ("user", "lent"):
            (folder / name).mkdir()
        for spec in filter(None, map(importlib.util.find_spec, _LENT.split())):
            source = (
                Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
            )
            (folder / "lent" / source.name).symlink_to(source)

    def attempt(self, *command):
        environment = outside_the_venv(
            PYTHONDONTWRITEBYTECODE=1,
            QUATWISE_ZIP=self.archive,
            QUATWISE_PYTEST=self.folder / "lent",
            BLENDER_USER_RESOURCES=self.folder / "user",
            QUATWISE_SHOTS=os.environ.get("QUATWISE_SHOTS", self.folder),
        )
        return finish(command, 1200, env=environment, cwd=self.folder)

    def run(self, *command):
        result = self.attempt(*command)
        assert result.returncode == 0, result.stdout
        return result.stdout

    def module(self, version):
        """The Python that has this version of the bpy module."""
        not_quick("Blender")
        folder = ROOT / f".venv-bpy-{version}"
        if not (folder / ".ready").exists():
            pytest.skip(f"needs: make bpy-{version}")
        python = folder / "bin" / "python"
        self._require("the bpy module does not load", python, "-c", "import bpy, os; os._exit(0)")
        return python

    def unpacked(self):
        """Blender 5 as a program, which the bpy module cannot stand in for: it has no window."""
        not_quick("Blender")
        path = ROOT / ".blender5" / "blender"
        return path if path.exists() else pytest.skip("needs: make blender5")

    def installed(self, blender=None):
        """The start of a command for that Blender or the machine's, which a failing script ends."""
        command = [
            blender or program("blender"),
            "--factory-startup",
            "-noaudio",
            "--python-exit-code",
            "1",
        ]
        imports = (
            "import os, sys; sys.path.append(os.environ['QUATWISE_PYTEST']); import numpy, pytest"
        )
        self._require(
            "this Blender cannot import NumPy (Debian: python3-numpy) and our pytest",
            *command, "--background", "--python-expr", imports,
        )  # fmt: skip
        return command

    def in_a_window(self, blender=None):
        command = self.installed(blender)
        program("xauth")
        screen = [program("xvfb-run"), "-a", "-s", f"-screen 0 1500x1100x24 -fbdir {self.folder}"]
        leave = ["--python-expr", "import os; os._exit(0)"]
        self._require("Blender cannot open a window here", *screen, *command, *leave)
        return [*screen, *command, "--enable-event-simulate", "-p", "0", "0", "1500", "1100"]

    def _require(self, lack, *command):
        if (result := self.attempt(*command)).returncode:
            pytest.skip(f"{lack}: {result.stdout.strip()[-200:]}")

"""Hatch's build hook: compile the optional C kernel, or carry on without it."""

from __future__ import annotations

import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        package = Path(self.root, "addon", "quatwise", "_evaluate")
        self.scratch = tempfile.TemporaryDirectory()
        try:
            built = _compiled(package / "_native.c", self.scratch.name)
        except Exception as error:  # compilers fail in many ways, and none may stop an install
            self.app.display_warning(f"No C kernel, so NumPy will do its work: {error}")
            return
        if version == "editable":
            (package / built.name).unlink(missing_ok=True)  # a running Python may have it mapped
            shutil.copy(built, package)
            return
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["force_include"][str(built)] = f"quatwise/_evaluate/{built.name}"
        build_data.update(pure_python=False, tag=f"cp310-abi3-{platform}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()


def _compiled(source: Path, folder: str) -> Path:
    from setuptools import Distribution, Extension

    # No flag names a processor. Without fused multiply-adds, it rounds as Python's floats do.
    flags = [] if sys.platform == "win32" else ["-O2", "-ffp-contract=off"]
    kernel = Extension("_native", [str(source)], py_limited_api=True, extra_compile_args=flags)
    command: Any = Distribution({"ext_modules": [kernel]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = folder
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath("_native"))
